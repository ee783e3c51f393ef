// Progress and warnings, on standard error.
#pragma once

#include <optional>
#include <string>

#include "mcmhd/result.hpp"

namespace mcmhd {

/// On a terminal progress is a bar that redraws itself; in a log, a plain line now and then.
class Console {
 public:
  explicit Console(bool quiet);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear(); }

  void show(const Progress& progress);
  void note(const std::string& message);
  void warn(const std::string& message);
  /// Takes the bar off the screen.
  void clear();

 private:
  bool quiet_, terminal_, bar_shown_ = false;
  double next_seconds_, idle_seconds_ = 0;
  std::optional<double> first_fraction_;  // A resumed run does not start from nothing
};

}  // namespace mcmhd
