#include "src/checkpoint/store_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "mcmhd/error.hpp"
#include "src/checkpoint/checksum.hpp"

namespace mcmhd {
namespace {

/// Repeats pread or pwrite until all is moved.
template <class Transfer>
bool transfer_all(const Transfer& transfer, int file, std::vector<double>& values, Index offset) {
  char* bytes = reinterpret_cast<char*>(values.data());
  for (std::size_t left = values.size() * sizeof(double); left > 0;) {
    const ssize_t moved = transfer(file, bytes, left, offset);
    if (moved <= 0) return false;
    bytes += moved;
    offset += moved;
    left -= moved;
  }
  return true;
}

}  // namespace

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

double StoreFile::seal(Index number, const std::vector<double>& record) const {
  // Never zero, so that a hole in the file is no record.
  return 1.0 + checksum(record.data(), length_ * sizeof(double), checksum(&number, sizeof number, place_.run));
}

void StoreFile::write(Index number, std::vector<double> record) {
  if (file_ < 0 && place_.name.empty()) {
    std::string pattern =
        (place_.folder.empty() ? std::filesystem::temp_directory_path() : place_.folder) / "mcmhd-XXXXXX";
    file_ = mkostemp(pattern.data(), O_CLOEXEC);
    if (file_ >= 0) unlink(pattern.c_str());
  } else if (file_ < 0) {
    file_ = open(place_.path().c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  }
  record.push_back(seal(number, record));
  if (file_ < 0 || !transfer_all(pwrite, file_, record, offset_of(number))) fail();
}

void StoreFile::flush() {
  if (file_ >= 0 && fsync(file_) != 0 && errno != EINVAL) fail();
}

std::vector<double> StoreFile::read(Index number) {
  if (file_ < 0) file_ = open(place_.path().c_str(), O_RDWR | O_CLOEXEC);
  std::vector<double> record(length_ + 1);
  if (file_ < 0 || !transfer_all(pread, file_, record, offset_of(number)) || record.back() != seal(number, record))
    return {};
  record.pop_back();
  return record;
}

Index StoreFile::size() const {
  std::error_code absent;
  const auto bytes = static_cast<Index>(std::filesystem::file_size(place_.path(), absent));
  return absent ? 0 : bytes / offset_of(1);
}

}  // namespace mcmhd
