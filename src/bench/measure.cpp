#include "src/bench/measure.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/runtime.hpp"
#include "src/ensemble/ensemble.hpp"

namespace mcmhd {
namespace {

struct PhaseKeeper : Observer {
  void timed(const Array<double, phases>& of_stepping) override { shares = of_stepping; }
  Array<double, phases> shares{};
};

template <int N>
void copy_text(const std::string& text, Array<char, N>& to) {
  to[static_cast<int>(text.copy(to.entries, N - 1))] = '\0';
}

Measurement measure_here(Problem problem, int repeats) {
  // It is the samples on the case's own mesh that are timed.
  problem.sampling.target_error.reset();

  Job job = problem.sampling.samples ? Job::ensemble_of(problem) : Job(problem, Samples::median(problem));
  job.timed = true;
  const Plan plan = make_plan(job);
  PhaseKeeper keeper;
  Job warm_up = job;
  warm_up.samples = job.samples.leading(plan.batch);
  run_ensemble(warm_up, make_plan(warm_up), keeper);

  std::vector<Summary> runs(repeats);
  for (Summary& run : runs) run = run_ensemble(job, plan, keeper).summary;
  std::sort(runs.begin(), runs.end(), [](const Summary& a, const Summary& b) { return a.seconds < b.seconds; });
  const Summary& middle = runs[repeats / 2];

  Measurement result{};
  result.threads = concurrency();
  result.batch = plan.batch;
  result.samples = middle.samples;
  result.failed = middle.failed;
  result.seconds = {runs.front().seconds, (middle.seconds + runs[(repeats - 1) / 2].seconds) / 2, runs.back().seconds};
  result.newton_per_step = middle.newton_per_step;
  result.krylov_per_step = middle.krylov_per_step;
  result.initial_data_share = middle.seconds_initial_data / middle.seconds;
  result.statistics_share = middle.seconds_statistics / middle.seconds;
  for (int k = 0; k < phases; ++k)
    result.stepping_shares[k] = keeper.shares[k] * middle.seconds_stepping / middle.seconds;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  result.peak_host_bytes = 1024.0 * static_cast<double>(usage.ru_maxrss);
  result.working_bytes_per_cell = plan.slot_bytes / static_cast<double>(problem.grid.cells());
  copy_text(device_name(), result.device);
  return result;
}

/// It is smaller than a pipe's atomic write.
struct Answer {
  enum { measured, bad_input, system_failed } outcome;
  Measurement measurement;
  Array<char, 2048> error;
};

Answer answer(const Problem& problem, int repeats, const std::vector<std::string>& kokkos_flags) {
  Answer result{};
  try {
    const Runtime runtime(kokkos_flags);
    result.measurement = measure_here(problem, repeats);
  } catch (const std::exception& error) {
    result.outcome = dynamic_cast<const InputError*>(&error) != nullptr ? Answer::bad_input : Answer::system_failed;
    copy_text(error.what(), result.error);
  }
  return result;
}

}  // namespace

Measurement measure(const Problem& problem, int repeats, std::optional<int> threads,
                    const std::vector<std::string>& kokkos_flags) {
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw SystemError(std::string("cannot start a measurement: ") + std::strerror(errno));
  if (child == 0) {
    if (threads) setenv("KOKKOS_NUM_THREADS", std::to_string(*threads).c_str(), 1);
    const Answer result = answer(problem, repeats, kokkos_flags);
    _exit(write(ends[1], &result, sizeof result) == sizeof result ? 0 : 1);
  }

  close(ends[1]);
  Answer result{};
  const bool answered = read(ends[0], &result, sizeof result) == sizeof result;
  close(ends[0]);
  waitpid(child, nullptr, 0);
  if (!answered) throw SystemError("a measurement was killed; it may have run out of memory");
  if (result.outcome == Answer::bad_input) throw InputError(result.error.entries);
  if (result.outcome == Answer::system_failed) throw SystemError(result.error.entries);
  return result.measurement;
}

}  // namespace mcmhd
