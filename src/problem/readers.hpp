// Readers for the tables of a case.
#pragma once

#include <filesystem>

#include "src/problem/entry.hpp"
#include "src/problem/keys.hpp"

namespace mcmhd {

void read_mesh(const Entry& mesh, Problem& problem);

/// From the counts of its cells, and its spacing.
void set_sides(Problem& problem);
/// Once the boundaries and the order are known.
void read_spacing(const Entry& spacing, Problem& problem);

/// Refuses a key that the case has, though only an ideal gas has it.
void require_ideal_gas(const Entry& entry, const Grid& grid);

/// From `[boundary]` and `[walls]`.
void read_boundary_types(const Entry& root, Grid& grid);
Ends read_boundary_values(const Entry& root, const Grid& grid, const std::function<Formula(const Entry&)>& read);
/// Notes in the grid which ends need tables, once their formulas and the order are known.
void complete_boundaries(Problem& problem);

/// The problem has its mesh and the types of its boundaries already.
void read_data(const Entry& data, const DataSets& loaded, Problem& problem);

/// Beside the case file, or else in the working folder.
std::filesystem::path locate_data(const Entry& file, const std::string& case_name);

StepRule read_step_rule(const Entry& time);

/// The problem has its step rule and its scales already.
void read_time(const Entry& time, Problem& problem);

/// An entry of a list of times between 0 and the end.
double read_time_in_run(const Entry& time, const Entry& list, double end);

/// Refuses a name that expressions could not use.
void check_name(const Entry& entry, const std::string& name);

/// In the order of their names. The entries of a vector become variables of their own, named "Y[1]" and so on.
/// The problem has its mesh and the types of its boundaries already.
void read_random(const Entry& random, Problem& problem);

/// A positive number between two bounds.
double read_shape(const Entry& entry, double least, double most);

RandomField read_random_field(const std::string& name, const Entry& entry, Problem& problem);
/// The problem has its steps already.
void check_correlation_times(const Entry& random, Problem& problem);

/// The problem has its random variables and its other sampling keys already.
void read_points(const Entry& sampling, const DataSets& loaded, Problem& problem);

Sampling read_sampling(const Entry& sampling, bool has_accuracy, std::vector<std::string>& warnings);

std::optional<Stopping> read_stopping(const Entry& stopping);

/// Nothing if it lists neither sizes nor levels.
std::optional<StudyOptions> read_study(const Entry& study, const std::vector<int>& reference_cells, Method method);

/// The problem has its mesh, its times and its observables already.
void read_output(const Entry& output, Problem& problem);

/// The problem has all else already.
void read_accuracy(const Entry& root, Problem& problem);

void check_definition_names(const Entry& root);

/// The problem has its mesh, its data and its random variables already.
void read_formulas(const Entry& root, Problem& problem);

/// From the data at the cell centres: of a large mesh, at an even spread of them.
InitialScales measure_initial_scales(const Problem& problem);

/// Warns where the step or the artificial diffusion is plainly meant for other units.
void warn_of_units(const Entry& root, Problem& problem);

}  // namespace mcmhd
