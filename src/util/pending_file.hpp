// A file that takes its name only once it is whole.
#pragma once

#include <filesystem>

namespace mcmhd {

class PendingFile {
 public:
  /// Creates an empty file beside the target. Throws InputError if the target exists and `replace` is false, or if
  /// it cannot be written.
  PendingFile(const std::filesystem::path& target, bool replace);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  /// Removes the file, unless it was committed.
  ~PendingFile();

  const std::filesystem::path& path() const { return path_; }

  /// Flushes the file to the disk and gives it the target's name, in one step.
  void commit();

  /// Removes what killed processes of this node have left of such files. No other process here may be writing one.
  /// Those of other nodes stay, as a lock may hold on one node only.
  static void remove_remains(const std::filesystem::path& target);

 private:
  std::filesystem::path target_, path_;
  bool replace_, keep_ = false;
};

}  // namespace mcmhd
