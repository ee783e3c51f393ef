// Integrals and extremes over the box of expressions in the coordinates and the solution.
#pragma once

#include "kernels/reductions/integrands.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

/// The integrals of the leading slots: [slot][output][integrand]. They are NaN for a failed sample, and zero for one
/// that counts as zero.
///
/// The coordinates are those of the cell centres. grad u is constant on the boxes about the faces, so with it each cell
/// is taken in halves along every axis.
std::vector<double> integrate(const Space& space, const Integrands& integrands, const Snapshots& snapshots, int slots,
                              const std::vector<double>& variables, const std::vector<double>& times);

}  // namespace mcmhd
