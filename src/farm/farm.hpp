// Gets samples solved, here or on other ranks, and hands them over in the order of their numbers.
//
// That order makes every statistic the same bits for any batch size, threads and ranks. Between two stretches of work
// the farm pauses, and all that it and its caller have done can then be saved.
#pragma once

#include <functional>

#include "src/farm/ranks.hpp"
#include "src/farm/workshop.hpp"

namespace mcmhd {

class Farm {
 public:
  using Consumer = std::function<void(const Delivery&)>;

  /// Without `ranks` it works alone.
  Farm(const Agenda& agenda, Ranks* ranks, std::function<void()> at_pause);

  void survey(const Job& job, Index begin, Index end, const Consumer& consume) { run(job, true, begin, end, consume); }
  void solve(const Job& job, Index begin, Index end, const Consumer& consume) { run(job, false, begin, end, consume); }

  /// For the caller's own long loops.
  void pause();

  /// The cell-steps done of the part that is being solved here.
  double work_in_hand() const;
  bool stop_requested() const { return stop_requested_; }
  const Workshop& workshop() const { return workshop_; }

  /// The samples that are solved, in whole or in part, but not handed over, from all ranks.
  Archive save();
  void restore(const Archive& saved);

 private:
  using Key = std::pair<int, Index>;  // Job and sample

  void run(const Job& job, bool survey, Index begin, Index end, const Consumer& consume);
  std::map<Key, Archive>& records() { return task_.survey ? surveys_ : solves_; }
  bool has_done(Index sample);
  /// Nothing if all are dealt, or too many wait for an earlier one.
  std::optional<Message> next_part();
  void deal_to_others();
  void file(const Part& part, std::vector<Archive> of_samples);
  void read_messages(double seconds);
  /// True if it had something to hand over.
  bool hand_over_filed(const Consumer& consume);
  void work_here(const Consumer& consume);

  Agenda agenda_;
  Ranks* ranks_;
  std::function<void()> at_pause_;
  Workshop workshop_;
  std::map<Key, Archive> solves_, surveys_;
  Part task_;
  Index handed_over_ = 0, dealt_ = 0, end_ = 0;
  std::optional<Part> own_part_;
  std::vector<int> parts_out_;  // By rank
  int flights_awaited_ = 0;
  bool stop_requested_ = false;
};

/// The life of every rank but the first. Returns the exit status with which it was dismissed.
int serve(const Agenda& agenda, Ranks& ranks, const std::function<bool()>& stop_requested);

}  // namespace mcmhd
