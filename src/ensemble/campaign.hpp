// A command's whole work, which can be cut at any pause of its farm and taken up by another process.
#pragma once

#include "src/checkpoint/store_file.hpp"
#include "src/farm/farm.hpp"
#include "src/result/findings.hpp"

namespace mcmhd {

/// In this process.
struct Times {
  double whole = 0, initial_data = 0, stepping = 0;
};

class Campaign {
 public:
  virtual ~Campaign() = default;

  /// Does what is left, after a check of all samples' data.
  virtual void run(Farm& farm) = 0;

  /// Leaves the seconds to the caller.
  virtual Progress progress(const Farm& farm) const = 0;

  /// What `restore` needs beside the stored samples, which it flushes. Once `finished`, what a larger run needs.
  virtual Archive save(bool finished) = 0;
  virtual void restore(const Archive& saved) = 0;

  /// After `restore`: `run` then only completes the result of the samples so far. Throws InputError with the reason,
  /// if they cannot make one.
  virtual void end_early() = 0;

  virtual Findings findings() const = 0;
  /// The part of the campaign's times that the findings' ensemble took.
  virtual Times ensemble_times(const Times& of_campaign) const { return of_campaign; }

  /// Once finished, hands over the fields and histories that the job keeps.
  virtual void stream(Observer& observer) = 0;
  /// Once finished, leaves the stored samples on the disk for a larger run.
  virtual void keep_store() {}
};

/// A command's jobs, fitted to the machine. The first is the one whose mesh and outputs the result has.
class Programme {
 public:
  Programme() = default;
  Programme(const Programme&) = delete;
  Programme& operator=(const Programme&) = delete;
  virtual ~Programme() = default;

  virtual Agenda agenda() const = 0;
  /// The observer hears the warnings and the failures.
  virtual std::unique_ptr<Campaign> campaign(const StorePlace& place, Observer& observer) const = 0;
};

/// Runs it, and adds the times.
Findings carry_out(Campaign& campaign, Farm& farm);

/// The same with no other ranks and no checkpoints. The observer hears the progress.
Findings carry_out_alone(Campaign& campaign, const Agenda& agenda, Observer& observer);

}  // namespace mcmhd
