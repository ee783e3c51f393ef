// The whole public interface, but for MPI. See docs/library.md.
#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "mcmhd/case.hpp"
#include "mcmhd/communicator.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/keys.hpp"
#include "mcmhd/model.hpp"
#include "mcmhd/plan.hpp"
#include "mcmhd/result.hpp"
#include "mcmhd/runtime.hpp"
#include "mcmhd/selftest.hpp"
#include "mcmhd/shipped_cases.hpp"
#include "mcmhd/text.hpp"
#include "mcmhd/version.hpp"

namespace mcmhd {

/// With this number, mesh and method, solve_sample repeats it.
struct FailedSample {
  std::int64_t number;
  std::vector<int> cells;
  std::string method;
  int levels = 0;  ///< The `sampling.levels` that its draws depend on, if they do
};

/// The callbacks are called on the calling thread, and but for `stop_requested` on rank 0 alone.
struct RunOptions {
  /// Called now and then. An exception from it ends the run and reaches the caller.
  std::function<void(const Progress&)> progress;
  /// A result file to write too; none if empty. Checkpoints lie beside it.
  std::string output;
  bool force = false;

  /// As the program's options of these names.
  bool resume = false, finish = false, keep_store = false;
  double checkpoint_seconds = HUGE_VAL, wall_seconds = HUGE_VAL;
  /// Asked a few times a second. Once it says so on any rank, the run writes a checkpoint and returns what it has.
  std::function<bool()> stop_requested{};

  /// Every rank must make the same call. Rank 0 gets the result, and the others only how it ended.
  Communicator* communicator = nullptr;

  /// Hears each warning as it arises; one of a failed sample comes with that sample.
  std::function<void(const std::string&, const std::optional<FailedSample>&)> warning{};
  std::function<void(const std::string&)> note{};
  /// The caller's own, to keep with the result.
  std::vector<std::string> warnings{};
  /// If false, kept fields and histories go to the file alone, as they may not fit the memory.
  bool returns_samples = true;
  /// Repeats a few samples on coarser meshes, to estimate the mesh's error.
  bool mesh_error = false;
  /// `run` does so by itself where that adds at most a tenth to its work.
  bool mesh_error_if_cheap = true;
};

/// Solves the case's ensemble.
Result run(const Case& mhd_case, const RunOptions& options = {});

/// Measures the errors that the case's `[study]` asks for. The statistics are those of its reference.
Result study(const Case& mhd_case, const RunOptions& options = {});

/// Solves that sample of the ensemble, or with none every variable at its median. A history is kept by default.
Result solve_sample(const Case& mhd_case, std::optional<std::int64_t> number = {}, const RunOptions& options = {});

/// A value for each random variable, by name. Those that the case fixes may be left out.
using Values = std::map<std::string, double>;

/// Solves one sample for each set of values, as a batch, and keeps their fields.
Result solve(const Case& mhd_case, const std::vector<Values>& samples, const RunOptions& options = {});

/// The statistics under a quadrature rule, whose weights need not sum to one. They have no standard error.
Result integrate(const Case& mhd_case, const std::vector<Values>& nodes, const std::vector<double>& weights,
                 const RunOptions& options = {});

/// Checks the data of the leading samples, as many as make up 100 million cells, and solves nothing.
RunPlan check(const Case& mhd_case, const RunOptions& options = {});

/// Times so many runs of plain samples on the case's own mesh, after a warm-up.
Benchmark benchmark(const Case& mhd_case, int repeats);

}  // namespace mcmhd
