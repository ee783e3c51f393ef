#pragma once

#include "src/statistics/reducer.hpp"

namespace mcmhd {

/// A saved state of `resume_version` 1, which had running means in place of exact sums, as today's.
Archive migrate_from_version_1(const Archive& old, const Jobs& jobs);

}  // namespace mcmhd
