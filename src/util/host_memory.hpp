// The memory that a run may use on this node.
#pragma once

#include <filesystem>

namespace mcmhd {

/// The least limit of this process's control groups, of either version, and of those above them. Infinite with none.
double cgroup_memory_limit(const std::filesystem::path& root = "/");

/// What is left for so many processes like this one, of the physical memory or of that limit.
double node_memory_left(int processes);

/// What `ulimit -v` and `ulimit -d` leave this process.
double process_memory_left();

}  // namespace mcmhd
