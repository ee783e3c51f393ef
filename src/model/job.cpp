#include "src/model/job.hpp"

#include <fmt/format.h>

#include "kernels/time/substeps.hpp"
#include "mcmhd/error.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {

Job::Job(const Problem& to_solve, Design points, bool history_by_default)
    : problem(to_solve), design(std::move(points)), history(to_solve.output.history.value_or(history_by_default)) {}

Job Job::ensemble_of(const Problem& problem) {
  const Sampling& sampling = problem.sampling;
  Job job(problem, case_design(problem, sampling.target_error ? sampling.cap() : samples_asked_for(problem)));
  job.to_target = sampling.target_error.has_value();
  return job;
}

Index Job::entries() const { return statistic_entries(problem.grid) * static_cast<Index>(problem.time.outputs.size()); }

Index most_terms_for(Index samples) {
  // The fit takes samples * terms^2 operations.
  constexpr double most = 300, most_operations = 2e9;
  return smaller((samples + 1) / 3,
                 static_cast<Index>(smaller(most, std::sqrt(most_operations / static_cast<double>(samples)))));
}

Index Job::most_terms(Index samples) const {
  constexpr Index most_coefficients = Index{1} << 28;
  return smaller(most_terms_for(samples), larger<Index>(most_coefficients / entries(), 10));
}

Index Job::terms_per_pass() const {
  constexpr Index most_sums = Index{1} << 23;
  return larger<Index>(most_sums / entries(), 4);
}

double Job::work_of_one() const {
  double work = 0;
  for (int k = 0; k < meshes(); ++k) work += static_cast<double>(mesh(k).grid.cells()) * mesh(k).time.steps;
  return work;
}

Index samples_asked_for(const Problem& problem) {
  if (!problem.sampling.samples)
    throw InputError(problem.name + ": sampling.samples is missing; an ensemble needs it, or sampling.target_error");
  return *problem.sampling.samples;
}

std::string describe_failure(const Problem& problem, const Design& design, Index sample,
                             const SolverProgress& outcome) {
  const std::string failed =
      fmt::format("{} failed in step {}, after t = {:g}", describe_sample(problem, design, sample),
                  outcome.clock.steps + 1, problem.time.time_at(outcome.clock.now()));
  if (outcome.failure == Failure::no_stable_step)
    return fmt::format(
        "{}: {} explicit steps do not cross it, as it is too stiff or its density{} vanishes. time.integrator = "
        "\"auto\" "
        "takes implicit steps there",
        failed, most_explicit_steps, problem.grid.layout.has_energy ? " or pressure" : "");
  if (outcome.failure == Failure::no_pressure)
    return fmt::format("{}, even in {} pieces: its pressure does not stay positive{}", failed, 1 << most_halvings,
                       problem.forcing ? ". forcing.E may cool a cell by more than its internal energy" : "");
  const std::string cause = outcome.failure == Failure::not_finite
                                ? "its residual is not finite"
                                : fmt::format("Newton's method {} at a residual of {:.2g}, with a tolerance of {:g}",
                                              outcome.failure == Failure::stalled ? "stalled" : "ran out of iterations",
                                              outcome.residual, problem.tolerance);
  return fmt::format("{}, even in {} pieces: {}", failed, 1 << most_halvings, cause);
}

}  // namespace mcmhd
