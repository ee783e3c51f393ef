#include "src/cli/launcher.hpp"

#include <cstdio>
#include <cstdlib>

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
  return {larger(rank, 0), wanted > 0 ? larger(size, 2) : size};
}

#ifndef MCMHD_HAS_MPI
std::unique_ptr<Ranks> join_ranks() {
  static_cast<void>(std::fputs("warning: this mcmhd was built without MPI, so each process runs by itself\n", stderr));
  return nullptr;
}
#endif

}  // namespace mcmhd
