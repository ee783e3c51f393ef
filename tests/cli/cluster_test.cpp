// Launchers, shared file systems, memory limits and devices.
#include <gmock/gmock.h>

#include "kernels/base/device.hpp"
#include "src/driver/kokkos_flags.hpp"
#include "src/model/memory_plan.hpp"
#include "src/util/host_memory.hpp"
#include "tests/support/program.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Cluster = ProgramTest;

const std::string tiny_run = "mcmhd run $C/sine.toml -q --force --set 'mesh.cells=[4,4]' --set sampling.samples=2 ";

TEST_F(Cluster, TasksWithoutMpiAreToldHowToGetIt) {
  const std::string step = "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=4 SLURM_STEP_ID=0 SLURM_PROCID=0 ";
  EXPECT_THAT(shell(step + tiny_run).err, testing::ContainsRegex("warning: .* started 4, .*srun --mpi=pmix"));
  EXPECT_THAT(StoredResult(path("sine.h5")).text("warnings"), HasSubstr("--mpi=pmix"));
  EXPECT_EQ(shell(step + "MCMHD_MPI=0 " + tiny_run).err, "");
  // As in a batch script that calls no srun
  EXPECT_EQ(shell("SLURM_NTASKS=4 SLURM_PROCID=0 " + tiny_run).err, "");
}

TEST_F(Cluster, PartialFilesOfOtherNodesStay) {
  const std::vector<std::string> others{"sine.h5.0123abcd-89abcdef.partial", "sine.h5.89abcdef.partial"};
  for (const std::string& name : others) write(name, "being written");
  ASSERT_EQ(shell(tiny_run).status, 0);
  for (const std::string& name : others) EXPECT_EQ(read_file(path(name)), "being written");
}

TEST_F(Cluster, TheLeastLimitOfNestedControlGroupsCounts) {
  ASSERT_EQ(shell("mkdir -p proc/self sys/fs/cgroup/memory/slurm/job/step sys/fs/cgroup/job/task").status, 0);
  EXPECT_EQ(cgroup_memory_limit(path("")), HUGE_VAL);
  write("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job/step\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  write("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "200000000\n");
  write("sys/fs/cgroup/memory/slurm/job/step/memory.limit_in_bytes", "900000000\n");
  EXPECT_EQ(cgroup_memory_limit(path("")), 2e8);
  write("proc/self/cgroup", "0::/job/task\n");
  write("sys/fs/cgroup/job/memory.max", "300000000\n");
  write("sys/fs/cgroup/job/task/memory.max", "max\n");
  EXPECT_EQ(cgroup_memory_limit(path("")), 3e8);
}

TEST_F(Cluster, ARunFitsUnderUlimit) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer maps terabytes";
#endif
  if (hardware_kind() == Hardware::gpu) GTEST_SKIP() << "a GPU's driver maps gigabytes";
  const std::string limited = "ulimit -v 200000; mcmhd run $C/sine.toml -q --set time.end=0.001 ";
  // The default store alone would take 256 MB.
  const Exit exit = shell(limited + "--set sampling.samples=1200");
  EXPECT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(shell(limited + "--force --set 'mesh.cells=[800,800]'").err, HasSubstr("of memory, but there is"));
}

TEST(ClusterPlan, TheRanksOfANodeShareItsMemory) {
  const Problem problem = config("sine", {"sampling.samples=100000"});
  const Job job = Job::ensemble_of(problem);
  const MemoryPlan plan = plan_memory(job, job.design.count(), {Hardware::cpu, 8, 200e6, 200e6, 0, 4, 4});
  EXPECT_LT(4 * plan.device_bytes + plan.host_bytes, 200e6);
  EXPECT_THAT(refusal([&] {
                plan_memory(job, job.design.count(), {Hardware::cpu, 1, 200e6, 200e6, 0, 64, 64});
              }),
              HasSubstr("each of the node's 64 ranks"));
}

TEST(ClusterDevices, AreThoseOfTheVisibleList) {
  EXPECT_THAT(listed_devices(nullptr, 3), ElementsAre(0, 1, 2));
  EXPECT_THAT(listed_devices("3, 1", 4), ElementsAre(3, 1));
  for (const char* bad : {"", "4", "-1", "0,x", "0 1"}) EXPECT_THAT(listed_devices(bad, 4), IsEmpty()) << bad;
}

TEST(ClusterPlan, AGpuInTheHostsMemoryCountsItOnce) {
  const Job job = Job::ensemble_of(config("sine", {"sampling.samples=100000", "output.samples=true"}));
  Machine machine{Hardware::gpu, 200'000, 400e6, 400e6};
  const auto planned = [&] {
    machine.host_bytes = machine.device_bytes = 400e6;
    machine.ranks = machine.ranks_on_node = 4;
    const MemoryPlan plan = plan_memory(job, job.design.count(), machine);
    return 4 * plan.device_bytes + plan.host_bytes;
  };
  EXPECT_GT(planned(), 400e6);
  machine.is_unified = true;
  EXPECT_LT(planned(), 400e6);
}

TEST(ClusterPlan, CountsTheRanksOnOneGpu) {
  EXPECT_EQ(most_ranks_on_one_gpu({"a 0:1:0", "a 0:2:0", "b 0:1:0"}), 1);
  EXPECT_EQ(most_ranks_on_one_gpu({"a 0:1:0", "a 0:2:0", "a 0:1:0", "a 0:1:0"}), 3);
  EXPECT_EQ(most_ranks_on_one_gpu({"", ""}), 1);
}

TEST(ClusterCores, AreAllCountedWhenOpenMpBindsItsThreads) {
  // The statement runs in a new process, whose OpenMP reads the environment as it starts.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  setenv("MCMHD_TEST_CORES", std::to_string(usable_cores().size()).c_str(), 0);
  setenv("OMP_PROC_BIND", "spread", 1);
  setenv("OMP_PLACES", "threads", 1);
  EXPECT_EXIT(_exit(std::to_string(usable_cores().size()) == std::getenv("MCMHD_TEST_CORES") ? 0 : 1),
              testing::ExitedWithCode(0), "");
  for (const char* name : {"MCMHD_TEST_CORES", "OMP_PROC_BIND", "OMP_PLACES"}) unsetenv(name);
}

TEST_F(Cluster, KokkosFlagsTakeEffectOrAreNamed) {
  for (const char* flag : {"--kokkos-num-threads=1", "--kokkos-threads=1"}) {
    const Exit exit = shell(tiny_run + "--json " + flag);
    EXPECT_EQ(exit.err, "");
    if (hardware_kind() == Hardware::cpu) {
      EXPECT_THAT(exit.out, HasSubstr("\"threads\": 1,")) << flag;
    }
  }
  EXPECT_THAT(shell(tiny_run + "--kokkos-treads=1").err, HasSubstr("--kokkos-treads=1 has no effect"));
  const std::vector<std::string> flags{"--kokkos-threads=2", "--kokkos-device=1", "--kokkos-tools-libs=a=b"};
  EXPECT_THAT(spelled_for_kokkos(flags, 30400),
              ElementsAre("--kokkos-threads=2", "--kokkos-device-id=1", "--kokkos-tools-library=a=b"));
  EXPECT_THAT(spelled_for_kokkos(flags, 40600),
              ElementsAre("--kokkos-num-threads=2", "--kokkos-device-id=1", "--kokkos-tools-libs=a=b"));
  EXPECT_FALSE(chooses_device({"--kokkos-map-device-id-by=mpi_rank"}, 30400));
  EXPECT_TRUE(chooses_device({"--kokkos-map-device-id-by=mpi_rank"}, 40600));
}

}  // namespace
}  // namespace mcmhd::test
