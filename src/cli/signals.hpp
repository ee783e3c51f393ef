#pragma once

#include <string>

namespace mcmhd {

/// While one lives, a signal that ends the program removes the file first.
class RemoveIfKilled {
 public:
  explicit RemoveIfKilled(std::string path);
  RemoveIfKilled(const RemoveIfKilled&) = delete;
  RemoveIfKilled& operator=(const RemoveIfKilled&) = delete;
  ~RemoveIfKilled();

 private:
  std::string path_;
};

}  // namespace mcmhd
