// The whole public interface. See docs/library.md.
#pragma once

#include <functional>

#include "mcmhd/case.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/result.hpp"
#include "mcmhd/runtime.hpp"
#include "mcmhd/version.hpp"

namespace mcmhd {

struct RunOptions {
  /// Called now and then, on the calling thread. An exception from it ends the run and reaches the caller.
  std::function<void(const Progress&)> progress;
  /// A result file to write too; none if empty.
  std::string output;
  bool force = false;
};

/// Solves the case's ensemble.
Result run(const Case& mhd_case, const RunOptions& options = {});

/// A value for each random variable, by name. Those that the case fixes may be left out.
using Values = std::map<std::string, double>;

/// Solves one sample for each set of values, as a batch, and keeps their fields.
Result solve(const Case& mhd_case, const std::vector<Values>& samples, const RunOptions& options = {});

}  // namespace mcmhd
