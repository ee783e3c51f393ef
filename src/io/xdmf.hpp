// The XDMF file with which ParaView and VisIt open a result as a time series.
#pragma once

#include <filesystem>

#include "mcmhd/result.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

std::filesystem::path xdmf_path(std::filesystem::path result_path);

/// Writes NAME.xdmf beside the result. If that cannot be done, says why instead; the result is good all the same.
std::optional<std::string> write_xdmf(const std::filesystem::path& result_path, const Grid& grid, const Result& result);

}  // namespace mcmhd
