// One rank's device, at work on one part at a time. Free of Kokkos, for host-only code.
#pragma once

#include <memory>

#include "kernels/base/archive.hpp"
#include "src/farm/delivery.hpp"

namespace mcmhd {

/// A sample's record is either done, or holds its solver in mid-flight.
inline bool is_done(const Archive& record) { return !record.has("integrator"); }

class Workshop {
 public:
  explicit Workshop(Agenda agenda);
  ~Workshop();

  /// `records` is empty, or has one for each sample: empty to start it afresh, or else in mid-flight.
  void start(const Part& part, const std::vector<Archive>& records);

  /// Works for about so many seconds. True once the part is done.
  bool advance(double seconds);
  double fraction_done() const;

  std::vector<Archive> records() const;
  /// The same in mid-flight, or none if it is quicker to redo the part than to save it.
  std::vector<Archive> records_worth_saving() const;

  /// Of the part that it has just done.
  Delivery delivery() const;
  /// Of a part that was done elsewhere or earlier.
  Delivery delivery(const Part& part, const std::vector<Archive>& records);

  /// Frees the device's memory.
  void clear();

  double seconds_initial_data = 0, seconds_stepping = 0;
  /// Of the last timed job.
  Array<double, phases> phase_shares{};

 private:
  struct Tools;

  Agenda agenda_;
  std::unique_ptr<Tools> tools_;
  Part part_;
  double part_seconds_ = 0;
  bool part_matters_ = true, has_solved_ = false;
};

}  // namespace mcmhd
