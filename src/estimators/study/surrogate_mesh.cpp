#include "src/estimators/study/surrogate_mesh.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "mcmhd/error.hpp"
#include "mcmhd/result_tables.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {

SurrogateMesh::SurrogateMesh(Ensemble& ensemble) : ensemble_(ensemble), expansion_(ensemble) {
  ensemble_.goal = StudyOptions::least_surrogate_samples;
}

void SurrogateMesh::refuse(const std::string& cause) const {
  const Problem& problem = ensemble_.job().problem;
  throw InputError(fmt::format("{}: study.surrogate cannot serve the mesh of {} cells: {}", problem.name,
                               fmt::join(problem.cells(), " x "), cause));
}

std::vector<double> SurrogateMesh::at_end(const std::vector<double>& of_entries) const {
  const auto end = of_entries.begin() + ensemble_.job().entries();
  return {end - statistic_entries(ensemble_.job().problem.grid), end};
}

void SurrogateMesh::fit(Scheduler& scheduler) {
  if (surrogate_) return;
  ensemble_.find_moments(scheduler);
  if (const auto obstacle = expansion_.obstacle()) refuse(*obstacle + ". Leave it out");
  expansion_.fit(scheduler);
  const Problem& problem = ensemble_.job().problem;
  const std::vector<double> zeros(statistic_entries(problem.grid));
  const std::vector<QuantityNorms> norms =
      Distances({problem.grid, zeros, zeros}, problem.median_of(problem.physics[&Parameters::gamma]))
          .from_reference(
              {problem.grid, at_end(expansion_.coefficients()), at_end(expansion_.moments().validation_errors)});
  sizes_ = norms[0];
  validated_errors_ = norms[1];
  surrogate_ = expansion_.surrogate(problem.time.outputs.size() - 1);
}

Estimate SurrogateMesh::estimate(const Design& design, Index first, Index count) {
  const BasisValues at(expansion_.inputs(), design, consecutive(first, count));
  const std::vector<Term>& terms = expansion_.regression().terms;
  std::vector<double> centre;
  for (auto term = terms.begin() + 1; term != terms.end(); ++term) centre.push_back(mean_of(at.of(*term)));
  Estimate estimate{
      ensemble_.job().problem.grid, surrogate_.value().value(centre),
      std::move(surrogate_.value().moments(expansion_.surrogate_basis(at, centre), at.weights()).front())};
  add_multiple(estimate.mean, 1, at_end(expansion_.coefficients()));
  return estimate;
}

std::pair<double, std::string> SurrogateMesh::error_beside(const std::vector<StudyErrors::Row>& rows) const {
  std::pair<double, std::string> worst;
  for (int k = 0; k < quantities; ++k) {
    // No solve is better than that either.
    if (validated_errors_[k] <= ensemble_.job().problem.tolerance * sizes_[k]) continue;
    for (const StudyErrors::Row& row : rows) {
      const double ratio = validated_errors_[k] / smaller(mean_error(row, 0, k), mean_error(row, 1, k));
      if (row.repeats > 0 && !(ratio <= worst.first)) worst = {ratio, quantity_name(k)};
    }
  }
  return worst;
}

bool SurrogateMesh::grows_for(const std::vector<StudyErrors::Row>& rows) {
  const auto [ratio, quantity] = error_beside(rows);
  if (ratio <= most_error) return false;
  const Index next = ensemble_.goal + ensemble_.goal / 2;
  if (next > ensemble_.job().design.count()) {
    refuse(fmt::format(
        "after {} solves its validated error in {} is {:.2g} times the smallest error that it is to measure, and may "
        "be {} "
        "at most. Raise study.surrogate_samples; or where shocks defeat it, leave it out{}",
        ensemble_.goal, quantity, ratio, most_error,
        ensemble_.job().problem.coarsening == 1 ? ", or set study.resample = true, which solves the reference" : ""));
  }
  ensemble_.goal = next;
  surrogate_.reset();
  return true;
}

Archive SurrogateMesh::save() const {
  Archive saved = expansion_.save();
  saved.put("solves", ensemble_.goal);
  return saved;
}

void SurrogateMesh::restore(const Archive& saved) {
  saved.get("solves", ensemble_.goal);
  expansion_.restore(saved);
}

}  // namespace mcmhd
