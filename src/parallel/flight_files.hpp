// Samples in mid-flight at a checkpoint. Each rank but the first writes its own into a file, and the checkpoint holds
// only where they are. A file is never changed, so an older checkpoint stays whole; and a lost flight only starts
// again.
#pragma once

#include <filesystem>
#include <set>

#include "src/statistics/pass.hpp"

namespace mcmhd {

class FlightFiles {
 public:
  /// Their names start so.
  explicit FlightFiles(std::filesystem::path stem) : stem_(std::move(stem)) {}

  /// Replaces each by its address in a new file. Throws SystemError.
  void write(std::vector<std::pair<Index, Archive>>& flights) const;
  /// Replaces the addresses among them by their flights.
  void read(std::vector<Archive>& flights) const;

  /// Of the file in which a flight lies; nothing if it is the flight itself.
  static std::optional<std::uint32_t> file_of(const Archive& flight);
  void remove_all_but(const std::set<std::uint32_t>& files) const;

 private:
  std::filesystem::path path_of(std::uint32_t file) const;

  std::filesystem::path stem_;
};

}  // namespace mcmhd
