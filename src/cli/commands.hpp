#pragma once

#include "src/cli/options.hpp"

namespace mcmhd {

ExitStatus execute(const Options& options);

}  // namespace mcmhd
