#include "kernels/base/device.hpp"
#include "src/driver/driver.hpp"

namespace mcmhd {

Benchmark benchmark(const Case& mhd_case, int repeats) {
  if (repeats < 1) throw InputError("a benchmark needs at least one run");
  Problem problem = mhd_case.problem();
  problem.sampling.target_error.reset();
  Job job = problem.sampling.samples ? Job::ensemble_of(problem) : Job(problem, Design::median(problem.variables));
  job.timed = true;
  require_kokkos();
  const MemoryPlan memory = plan_memory(job, job.design.count(), Machine::this_one());

  std::vector<std::pair<Summary, Timing>> runs;
  for (int run = -1; run < repeats; ++run) {
    Job own = job;
    if (run < 0) own.design = job.design.leading(memory.batch);
    RunOptions options;
    options.returns_samples = options.mesh_error_if_cheap = false;
    Timing timing;
    const auto make = [&](const Problem&, const Machine& machine, Observer& observer) {
      return make_estimator_for(own, machine, observer);
    };
    const Summary summary = drive("run", problem, make, options, &timing).summary;
    if (run >= 0) runs.emplace_back(summary, timing);
  }
  std::sort(runs.begin(), runs.end(), [](const auto& a, const auto& b) { return a.first.seconds < b.first.seconds; });
  const auto& [middle, timing] = runs[repeats / 2];

  Benchmark result{middle.batch,
                   middle.samples,
                   middle.failed,
                   runs.front().first.seconds,
                   (middle.seconds + runs[(repeats - 1) / 2].first.seconds) / 2,
                   runs.back().first.seconds,
                   middle.newton_per_step,
                   middle.krylov_per_step};
  result.shares.front() = middle.seconds_initial_data / middle.seconds;
  for (int k = 0; k < phases; ++k)
    result.shares.at(1 + k) = timing.phase_shares[k] * middle.seconds_stepping / middle.seconds;
  result.shares.back() = middle.seconds_statistics / middle.seconds;
  result.working_bytes_per_cell = memory.slot_bytes / static_cast<double>(problem.grid.cells());
  result.sweeps_per_step = middle.sweeps_per_step;
  result.explicit_share = middle.explicit_share;
  return result;
}

}  // namespace mcmhd
