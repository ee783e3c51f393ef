#pragma once

#include <array>
#include <utility>

#include "mcmhd/result.hpp"

namespace mcmhd {

/// Each statistic's group in the result file.
constexpr std::array statistic_groups{
    std::pair{"mean", &Component::mean}, std::pair{"deviation", &Component::deviation},
    std::pair{"variance", &Component::variance}, std::pair{"standard_error", &Component::standard_error}};

}  // namespace mcmhd
