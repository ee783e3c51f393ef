// Reads one array of real numbers from an HDF5 file, or from NumPy's .npy or .npz.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace mcmhd {

struct FileArray {
  std::vector<std::size_t> shape;
  std::vector<double> values;  ///< With the last index fastest
};

/// The file's first bytes tell its format. A file with only one array needs no `dataset`. Throws SystemError with the
/// cause alone.
FileArray read_array(const std::filesystem::path& path, const std::string& dataset);

}  // namespace mcmhd
