// Completes one sample's observables: at the times between its outputs, and those that are made from others.
#pragma once

#include "src/model/trajectory.hpp"

namespace mcmhd {

/// `observed` is [time][observable] at the problem's observed_times(), and has those of the box at the outputs. The
/// trajectory is empty if the problem needs none.
void complete_observables(const Problem& problem, const double* variables, const Trajectory& trajectory,
                          double* observed);

/// The value of a formula or a probability, from the `parameters`: the random variables, the time and the observables.
double derived_value(const ObservableFormula& observable, const std::vector<double>& parameters);

}  // namespace mcmhd
