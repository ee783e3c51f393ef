// The command line.
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace mcmhd {

enum ExitStatus {
  exit_done = 0,
  exit_system_failed = 1,
  exit_bad_input = 2,
  exit_samples_failed = 3,
  exit_stopped = 75
};

enum class Command { run, solve, study, check, bench, selftest, examples, keys };

struct BenchOptions {
  std::vector<int> cells, batches, threads;  ///< To sweep over
  int repeats = 3;
};

struct Options {
  Command command = Command::run;
  std::string program, case_path, output;
  std::string topic;  ///< The case that `examples` copies, or the table that `keys` prints
  std::vector<std::string> overrides, kokkos_flags;
  std::optional<std::int64_t> sample;
  BenchOptions bench;
  bool force = false, quiet = false, json = false, markdown = false;
  bool resume = false, finish = false, keep_store = false, mesh_error = false, no_mesh_error = false;
  double checkpoint_seconds = 300, wall_seconds = HUGE_VAL;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// Gives an exit status instead if all is said: the help, the version, or what is wrong with the arguments.
std::variant<Options, ExitStatus> parse_options(int argc, char** argv);

}  // namespace mcmhd
