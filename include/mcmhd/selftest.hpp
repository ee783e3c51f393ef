// What `mcmhd selftest` finds out about the device. These need a Runtime, and no file.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mcmhd {

struct AnswerCheck {
  std::string name;
  double error = 0, tolerance = 0;  ///< Relative. The error is NaN if there was no answer
  std::string failure{};            ///< Why there was none

  bool passed() const { return error <= tolerance; }
};

/// Solves a few small cases, and compares their statistics with the ones stored in the library.
std::vector<AnswerCheck> check_stored_answers();

/// Of a copy within the device's memory, in bytes read and written a second.
double measure_copy_bandwidth();

struct Speed {
  std::int64_t samples = 0;
  int batch = 0;
  double seconds = 0;
  double least_bytes = 0;  ///< That its solves must move, if no cache helps and no halo is read
};

/// Of the sine case on so many cells a side, with as many samples as take a second or two.
Speed measure_speed(int cells);

}  // namespace mcmhd
