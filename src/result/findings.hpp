#pragma once

#include "mcmhd/result.hpp"
#include "src/study/error_table.hpp"

namespace mcmhd {

/// What a command has found, at its end or so far.
struct Findings {
  Result ensemble;  ///< Of a study, its reference
  ErrorTable statistical, total;
  double seconds = 0;  ///< In this process

  Index failed() const { return ensemble.summary.failed + statistical.failed + total.failed; }
};

}  // namespace mcmhd
