// Samples on the disk, as records of equal length. Each ends in a word that holds its sample and a checksum, which also
// ties it to its run. A record is only a copy: one that is lost is solved again.
#pragma once

#include <filesystem>
#include <vector>

#include "kernels/base/small.hpp"

namespace mcmhd {

struct StorePlace {
  /// Without a name the files lie in `folder`, or else among the temporary files, and vanish with the process.
  std::filesystem::path folder, name;
  std::uint32_t run = 0;  ///< Tells one run's records from another's

  std::filesystem::path path() const { return folder / name; }
  /// Of the file that a rank writes for a job.
  StorePlace of(int job, int rank) const;
  /// The files of a job that any ranks have written, with those ranks.
  std::vector<std::pair<int, StorePlace>> existing(int job) const;
};

class StoreFile {
 public:
  /// The file is made by the first write.
  StoreFile(StorePlace place, Index record_length);
  StoreFile(const StoreFile&) = delete;
  StoreFile& operator=(const StoreFile&) = delete;
  ~StoreFile();

  /// The sample that each record claims to be.
  std::vector<Index> samples();
  /// Empty if the record is missing or damaged.
  std::vector<double> read(Index position, Index sample);

  /// Returns the record's position. Throws SystemError.
  Index append(Index sample, std::vector<double> record);
  void flush();
  void remove();

  std::string name() const;

 private:
  std::uint32_t seal(Index sample, const std::vector<double>& record) const;
  Index offset_of(Index position) const { return position * (length_ + 1) * Index{sizeof(double)}; }
  [[noreturn]] void fail() const;

  StorePlace place_;
  Index length_, records_ = 0;
  int file_ = -1;
};

}  // namespace mcmhd
