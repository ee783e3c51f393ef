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
  bool is_packed = false;      ///< The file holds them scaled or shifted

  /// "[2, 0], counting from 0"
  std::string describe_place(std::size_t entry) const;
};

/// Throws SystemError if they do not fit the memory.
std::size_t entries_in(const std::vector<std::size_t>& shape);

/// The wanted one, or the only one, of the `names` that a file holds. Throws SystemError if there is none such.
std::string chosen_dataset(const std::string& wanted, const std::vector<std::string>& names);

/// The file's first bytes tell its format. A file with only one array needs no `dataset`. Throws SystemError with the
/// cause alone.
FileArray read_array(const std::filesystem::path& path, const std::string& dataset);

}  // namespace mcmhd
