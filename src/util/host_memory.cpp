#include "src/util/host_memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace mcmhd {
namespace {

/// In bytes; zero where the system does not tell.
struct MemoryInUse {
  double mapped = 0, unshared = 0, data = 0;

  MemoryInUse() {
    double resident = 0, shared = 0, skipped = 0;
    std::ifstream("/proc/self/statm") >> mapped >> resident >> shared >> skipped >> skipped >> data;
    unshared = resident - shared;
    for (double* pages : {&mapped, &unshared, &data}) *pages *= static_cast<double>(sysconf(_SC_PAGE_SIZE));
  }
};

}  // namespace

double cgroup_memory_limit(const std::filesystem::path& root) {
  double bytes = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:GROUP, and version 2 lists no controllers.
  for (std::string number, controllers, group;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, group);) {
    if (!controllers.empty() && (',' + controllers + ',').find(",memory,") == std::string::npos) continue;
    // In a container only the top of the path may exist, and then holds the container's limit.
    for (std::filesystem::path path = std::filesystem::path(group).relative_path();; path = path.parent_path()) {
      const std::filesystem::path file =
          root / "sys/fs/cgroup" / controllers / path / (controllers.empty() ? "memory.max" : "memory.limit_in_bytes");
      if (double limit = 0; std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
      if (path.empty()) break;
    }
  }
  return bytes;
}

double node_memory_left(int processes) {
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  // Writing the result, and messages, take a little in every process that no plan counts.
  constexpr double unplanned = 8e6;
  return std::max(std::min(physical, cgroup_memory_limit()) - processes * (MemoryInUse().unshared + unplanned), 0.0);
}

double process_memory_left() {
  const auto left = [](auto resource, double used) {
    rlimit limit{};
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
               ? HUGE_VAL
               : std::max(static_cast<double>(limit.rlim_cur) - used, 0.0);
  };
  const MemoryInUse used;
  return std::min(left(RLIMIT_AS, used.mapped), left(RLIMIT_DATA, used.data));
}

}  // namespace mcmhd
