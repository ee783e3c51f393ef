#include "src/cli/launcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#ifdef MCMHD_HAS_MPI
#include "mcmhd/mpi.hpp"
#endif

namespace mcmhd {
namespace {

int first_of(std::initializer_list<const char*> variables, int otherwise) {
  for (const char* name : variables) {
    if (const char* value = std::getenv(name)) return static_cast<int>(std::strtol(value, nullptr, 10));
  }
  return otherwise;
}

}  // namespace

Launch Launch::of_this_process() {
  const int wanted = first_of({"MCMHD_MPI"}, -1);
  if (wanted == 0) return {};
  const int rank = first_of({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PALS_RANKID"}, -1);
  // Some launchers give the rank alone, and MPI must then tell the size.
  const int size = rank < 0 ? 1 : first_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}, 2);
  // A batch script has SLURM_NTASKS too, but is no step.
  const int step = first_of({"SLURM_STEP_ID", "SLURM_STEPID"}, -1);
  const bool in_step = step >= 0 || first_of({"SLURM_PROCID"}, 0) > 0;
  const int tasks = first_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"},
                             in_step ? first_of({"SLURM_NTASKS"}, 1) : 1);
  return {std::max(rank, 0), wanted > 0 ? std::max(size, 2) : size, tasks};
}

std::optional<std::string> Launch::warning_if_alone() const {
  if (tasks < 2) return std::nullopt;
#ifdef MCMHD_HAS_MPI
  const char* cause =
      "MPI has only one. Start them with `srun --mpi=pmix`, or with the mpirun of the MPI that mcmhd was built with";
#else
  const char* cause = "this mcmhd was built without MPI. Build it with MPI, and use `srun --mpi=pmix` or mpirun";
#endif
  return fmt::format(
      "each task runs by itself: the launcher has started {}, but {}. MCMHD_MPI=0 says that this is meant", tasks,
      cause);
}

void with_mpi(const std::function<void(Communicator*)>& work) {
#ifdef MCMHD_HAS_MPI
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  {
    const std::unique_ptr<Communicator> ranks = make_communicator(MPI_COMM_WORLD);
    work(ranks->size > 1 ? ranks.get() : nullptr);
  }
  MPI_Finalize();
#else
  work(nullptr);
#endif
}

}  // namespace mcmhd
