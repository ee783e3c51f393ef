// Records of equal length on the disk, each with a checksum that ties it to its run and its number.
#pragma once

#include <filesystem>
#include <vector>

#include "kernels/base/small.hpp"

namespace mcmhd {

struct StorePlace {
  /// Without a name the file lies in `folder`, or else among the temporary files, and vanishes with the process.
  std::filesystem::path folder, name;
  std::uint32_t run = 0;  ///< Tells one run's records from another's

  std::filesystem::path path() const { return folder / name; }
};

class StoreFile {
 public:
  /// The file is made by the first write.
  StoreFile(StorePlace place, Index record_length) : place_(std::move(place)), length_(record_length) {}
  StoreFile(const StoreFile&) = delete;
  StoreFile& operator=(const StoreFile&) = delete;
  ~StoreFile();

  /// Throws SystemError.
  void write(Index number, std::vector<double> record);
  void flush();

  /// Empty if the record is missing or damaged.
  std::vector<double> read(Index number);

  /// The records that the file is long enough for.
  Index size() const;
  std::string name() const;

 private:
  double seal(Index number, const std::vector<double>& record) const;
  Index offset_of(Index number) const { return number * (length_ + 1) * Index{sizeof(double)}; }
  [[noreturn]] void fail() const;

  StorePlace place_;
  Index length_;
  int file_ = -1;
};

}  // namespace mcmhd
