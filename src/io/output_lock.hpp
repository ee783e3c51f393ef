// Keeps a second run off an output. The system ends the lock with its process, however that ends.
#pragma once

#include <filesystem>

namespace mcmhd {

class OutputLock {
 public:
  /// Throws InputError, naming `output`, if another process has it.
  OutputLock(std::filesystem::path path, const std::string& output);
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  /// False on a file system that has no locks.
  bool held() const { return held_; }

 private:
  std::filesystem::path path_;
  int file_ = -1;
  bool held_ = false;
};

}  // namespace mcmhd
