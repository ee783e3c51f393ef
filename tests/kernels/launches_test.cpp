// Counts what a GPU would be asked to do, through Kokkos Tools.
#include <gtest/gtest.h>

#include <Kokkos_Core.hpp>
#include <set>

#include "mcmhd/model.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

struct Counts {
  std::int64_t launches = 0, fences = 0, allocations = 0, copied_bytes = 0;
  std::set<std::string> labels;
};

Counts counts;

void listen(bool on) {
  namespace tools = Kokkos::Tools::Experimental;
  const auto launch = +[](const char* label, std::uint32_t, std::uint64_t*) {
    ++counts.launches;
    counts.labels.insert(label);
  };
  const auto fence = +[](const char* label, std::uint32_t, std::uint64_t*) {
    // Kokkos itself fences around each kernel while a tool listens.
    if (std::string(label).find("Kokkos::Tools") == std::string::npos) ++counts.fences;
  };
  const auto allocate = +[](Kokkos::Tools::SpaceHandle, const char* label, const void*, std::uint64_t) {
    ++counts.allocations;
    counts.labels.insert(label);
  };
  const auto copy = +[](Kokkos::Tools::SpaceHandle, const char*, const void*, Kokkos::Tools::SpaceHandle, const char*,
                        const void*, std::uint64_t bytes) {
    counts.copied_bytes += static_cast<std::int64_t>(bytes);
    // A copy waits for the device, though not every Kokkos reports that as a fence.
    ++counts.fences;
  };
  tools::set_begin_parallel_for_callback(on ? launch : nullptr);
  tools::set_begin_parallel_reduce_callback(on ? launch : nullptr);
  tools::set_begin_parallel_scan_callback(on ? launch : nullptr);
  tools::set_begin_fence_callback(on ? fence : nullptr);
  tools::set_allocate_data_callback(on ? allocate : nullptr);
  tools::set_begin_deep_copy_callback(on ? copy : nullptr);
}

/// The samples are all alike, so that each needs the same iterations.
Counts count_run(int batch, int steps, const Overrides& overrides) {
  const Problem problem =
      config("sine", overrides + Overrides{"mesh.cells=[18,18]", "random.Y1=0.05", "random.Y2=0.05", "time.dt=0.0625",
                                           "time.end=" + std::to_string(steps / 16.0),
                                           "sampling.samples=" + std::to_string(batch),
                                           "sampling.batch=" + std::to_string(batch)});
  Job job = Job::ensemble_of(problem);
  // The pauses then do not depend on the clock.
  job.seconds_between_pauses = HUGE_VAL;
  // The first run lets Kokkos grow its own scratch.
  run_job(job);
  counts = {};
  listen(true);
  run_job(job);
  listen(false);
  return counts;
}

constexpr int more_steps = 4;

Counts cost_of_more_steps(int batch) {
  const Counts fewer = count_run(batch, 2, {}), more = count_run(batch, 2 + more_steps, {});
  return {more.launches - fewer.launches,
          more.fences - fewer.fences,
          more.allocations - fewer.allocations,
          more.copied_bytes - fewer.copied_bytes,
          {}};
}

TEST(Launches, TheCostOfAStepDoesNotGrowWithTheBatch) {
  const Counts one = cost_of_more_steps(2), many = cost_of_more_steps(12);
  EXPECT_GT(one.launches, 0);
  EXPECT_EQ(many.launches, one.launches);
  EXPECT_EQ(many.fences, one.fences);
  EXPECT_EQ(many.copied_bytes, one.copied_bytes);
  EXPECT_EQ(many.allocations, 0);
  EXPECT_LE(many.copied_bytes, 64 * more_steps);
}

TEST(Launches, EveryKernelAndAllocationHasALabel) {
  const Counts all = count_run(2, 2, {"output.history=true", "output.samples=true"});
  EXPECT_EQ(all.labels.count("mcmhd::release_solvers"), 1);
  EXPECT_EQ(all.labels.count("mcmhd::history"), 1);
  for (const std::string& label : all.labels)
    EXPECT_TRUE(label.rfind("mcmhd::", 0) == 0 || label.rfind("Kokkos::", 0) == 0) << label;
}

TEST(Launches, AModelKeepsItsMemoryBetweenCalls) {
  Model model(Case::load(config_path("sine"), {{"mesh.cells", "[8, 8]"}}));
  const auto allocates_solvers = [&](std::size_t points) {
    counts = {};
    listen(true);
    model.evaluate(std::vector(points, std::vector{0.1, 0.0}));
    listen(false);
    return counts.labels.count("mcmhd::solvers") != 0;
  };
  EXPECT_TRUE(allocates_solvers(3));
  EXPECT_FALSE(allocates_solvers(3));
  EXPECT_FALSE(allocates_solvers(2));
}

TEST(Launches, OnlyStiffStepsTakeTheFourierPreconditionersMemory) {
  EXPECT_EQ(count_run(2, 8, {}).labels.count("mcmhd::fourier"), 0);
  EXPECT_EQ(count_run(2, 2, {"physics.a=1e4", "initial.rho=2"}).labels.count("mcmhd::fourier"), 1);
}

TEST(Launches, AHistoryThatIsOffCostsNothing) {
  const Counts plain = count_run(2, 2, {});
  EXPECT_EQ(plain.labels.count("mcmhd::history") + plain.labels.count("mcmhd::last_state"), 0);
}

}  // namespace
}  // namespace mcmhd::test
