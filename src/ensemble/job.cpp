#include "src/ensemble/job.hpp"

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"

namespace mcmhd {

Job::Job(const Problem& to_solve, Samples which, bool history_by_default)
    : problem(to_solve),
      samples(std::move(which)),
      history(to_solve.output.history.value_or(history_by_default)),
      shapes(shapes_for(hardware_kind())) {}

Job Job::ensemble_of(const Problem& problem) {
  const Sampling& sampling = problem.sampling;
  Job job(problem, Samples::drawn(problem, 0, sampling.target_error ? sampling.cap() : samples_asked_for(problem)));
  job.to_target = sampling.target_error.has_value();
  return job;
}

Index samples_asked_for(const Problem& problem) {
  if (!problem.sampling.samples)
    throw InputError(problem.name + ": sampling.samples is missing; an ensemble needs it, or sampling.target_error");
  return *problem.sampling.samples;
}

}  // namespace mcmhd
