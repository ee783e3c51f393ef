// Reads an array from an HDF5 or netCDF-4 file, and refuses one whose values are missing.
#pragma once

#include "src/util/array_file.hpp"

namespace mcmhd {

/// Throws SystemError with the cause alone.
FileArray read_hdf5_array(const std::filesystem::path& path, const std::string& dataset);

}  // namespace mcmhd
