// The one run loop, behind every call of the public interface that makes statistics.
#pragma once

#include "src/io/run_files.hpp"

namespace mcmhd {

using EstimatorMaker = std::function<std::unique_ptr<Estimator>(const Problem&, const Machine&, Observer&)>;

/// Also starts the log with the case's warnings.
RunSetup set_up(const std::string& command, const Problem& problem, const EstimatorMaker& make,
                const RunOptions& options, WarningLog& log, int ranks_on_gpu = 1);

/// Every rank calls it. `timing` gets that of rank 0.
Result drive(const std::string& command, const Problem& problem, const EstimatorMaker& make, const RunOptions& options,
             Timing* timing = nullptr);

}  // namespace mcmhd
