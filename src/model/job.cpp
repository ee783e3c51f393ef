#include "src/model/job.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"

namespace mcmhd {

Job::Job(const Problem& to_solve, Design points, bool history_by_default)
    : problem(to_solve), design(std::move(points)), history(to_solve.output.history.value_or(history_by_default)) {}

Job Job::ensemble_of(const Problem& problem) {
  const Sampling& sampling = problem.sampling;
  Job job(problem, drawn_design(problem, 0, sampling.target_error ? sampling.cap() : samples_asked_for(problem)));
  job.to_target = sampling.target_error.has_value();
  return job;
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
  const std::string cause = outcome.failure == Failure::not_finite
                                ? "its residual is not finite"
                                : fmt::format("Newton's method {} at a residual of {:.2g}, with a tolerance of {:g}",
                                              outcome.failure == Failure::stalled ? "stalled" : "ran out of iterations",
                                              outcome.residual, problem.tolerance);
  return fmt::format("{} failed in step {}, after t = {:g}, even in {} pieces: {}",
                     describe_sample(problem, design, sample), outcome.steps + 1, problem.time.time_at(outcome.steps),
                     1 << most_halvings, cause);
}

}  // namespace mcmhd
