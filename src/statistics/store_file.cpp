#include "src/statistics/store_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "kernels/base/pack.hpp"
#include "mcmhd/error.hpp"
#include "src/util/checksum.hpp"

namespace mcmhd {
namespace {

/// Repeats pread or pwrite until all is moved.
template <class Transfer>
bool transfer_all(const Transfer& transfer, int file, double* values, std::size_t count, Index offset) {
  char* bytes = reinterpret_cast<char*>(values);
  for (std::size_t left = count * sizeof(double); left > 0;) {
    const ssize_t moved = transfer(file, bytes, left, offset);
    if (moved <= 0) return false;
    bytes += moved;
    offset += moved;
    left -= moved;
  }
  return true;
}

struct Label {
  Index sample;
  std::uint32_t seal;

  /// Counted from one, so that a hole in the file is no record.
  double word() const { return with_bits_of<double>((sample + 1) << 32 | seal); }

  /// Format 1 has the number 1 + seal there, and each sample at its own position.
  static Label of(double word, Index position) {
    if (word >= 1 && word <= 0x1p32) return {position, static_cast<std::uint32_t>(word - 1)};
    return {(with_bits_of<Index>(word) >> 32) - 1, static_cast<std::uint32_t>(with_bits_of<Index>(word))};
  }
};

}  // namespace

StorePlace StorePlace::of(int job, int rank) const {
  StorePlace own = *this;
  if (!name.empty() && job > 0) own.name += fmt::format(".job{}", job);
  if (!name.empty() && rank > 0) own.name += fmt::format(".rank{}", rank);
  return own;
}

std::vector<std::pair<int, StorePlace>> StorePlace::existing(int job) const {
  std::vector<std::pair<int, StorePlace>> found;
  if (name.empty()) return found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string file = entry.path().filename().string();
    const std::size_t at = file.rfind(".rank");
    const int rank = at == std::string::npos || at < name.string().size()
                         ? 0
                         : static_cast<int>(std::strtol(file.c_str() + at + 5, nullptr, 10));
    if (of(job, rank).name == file && entry.is_regular_file(ignored)) found.emplace_back(rank, of(job, rank));
  }
  return found;
}

StoreFile::StoreFile(StorePlace place, Index record_length) : place_(std::move(place)), length_(record_length) {
  std::error_code absent;
  const auto bytes = static_cast<Index>(std::filesystem::file_size(place_.path(), absent));
  if (!absent) records_ = bytes / offset_of(1);
  if (!absent) file_ = open(place_.path().c_str(), O_RDWR | O_CLOEXEC);
}

StoreFile::~StoreFile() {
  if (file_ >= 0) close(file_);
}

std::string StoreFile::name() const {
  return place_.path().empty() ? "the folder for temporary files" : place_.path().string();
}

void StoreFile::fail() const {
  throw SystemError(fmt::format(
      "{}: cannot store the samples: {}; sampling.store_folder moves them, and sampling.disk_megabytes limits them",
      name(), std::strerror(errno)));
}

std::uint32_t StoreFile::seal(Index sample, const std::vector<double>& record) const {
  return checksum(record.data(), length_ * sizeof(double), checksum(&sample, sizeof sample, place_.run));
}

Index StoreFile::append(Index sample, std::vector<double> record) {
  if (file_ < 0 && place_.name.empty()) {
    std::string pattern =
        (place_.folder.empty() ? std::filesystem::temp_directory_path() : place_.folder) / "mcmhd-XXXXXX";
    file_ = mkostemp(pattern.data(), O_CLOEXEC);
    if (file_ >= 0) unlink(pattern.c_str());
  } else if (file_ < 0) {
    file_ = open(place_.path().c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  }
  record.push_back(Label{sample, seal(sample, record)}.word());
  if (file_ < 0 || !transfer_all(pwrite, file_, record.data(), record.size(), offset_of(records_))) fail();
  return records_++;
}

void StoreFile::flush() {
  if (file_ >= 0 && fsync(file_) != 0 && errno != EINVAL) fail();
}

void StoreFile::remove() {
  if (file_ >= 0) close(std::exchange(file_, -1));
  if (!place_.name.empty()) unlink(place_.path().c_str());
  records_ = 0;
}

std::vector<Index> StoreFile::samples() {
  std::vector<Index> all(records_, -1);
  for (Index position = 0; position < records_; ++position) {
    if (double word = 0; transfer_all(pread, file_, &word, 1, offset_of(position + 1) - Index{sizeof word}))
      all[position] = Label::of(word, position).sample;
  }
  return all;
}

std::vector<double> StoreFile::read(Index position, Index sample) {
  std::vector<double> record(length_ + 1);
  if (!transfer_all(pread, file_, record.data(), record.size(), offset_of(position)) ||
      Label::of(record.back(), position).seal != seal(sample, record))
    return {};
  record.pop_back();
  return record;
}

}  // namespace mcmhd
