// The messages between the ranks of one command, and how they end together.
#pragma once

#include <deque>

#include "mcmhd/communicator.hpp"
#include "src/statistics/accumulator.hpp"
#include "src/util/archive.hpp"

namespace mcmhd {

struct Message {
  enum Kind {
    // From rank 0
    open_stores,
    begin_pass,
    request,
    synchronise,
    release_store,
    dismissed,
    closed,
    // To rank 0
    ready,
    stores,
    result,
    synchronised,
    stop_requested,
    failed,
    goodbye,
    // Along the tree
    piece,
    piece_taken
  };

  Kind kind;
  int sender;
  Archive data;

  template <class... T>
  void get(T&... values) const {
    data.get("values", values...);
  }
};

/// Between a rank's looks at its messages.
constexpr double seconds_between_messages = 0.05;

/// Another rank's error reaches rank 0 as an exception from any call that receives, and so does the end of the command
/// the other ranks.
class Mailbox {
 public:
  /// Null stands for one rank.
  explicit Mailbox(Communicator* communicator) : communicator_(communicator) {}

  int rank() const { return communicator_ != nullptr ? communicator_->rank : 0; }
  int ranks() const { return communicator_ != nullptr ? communicator_->size : 1; }

  /// Once another rank has reported an error, it answers no more.
  bool has_lost_rank() const { return has_lost_rank_; }

  template <class... T>
  void send(int to, Message::Kind kind, const T&... values) {
    Archive data;
    data.put("values", values...);
    send_archive(to, kind, std::move(data));
  }
  template <class... T>
  void send_to_others(Message::Kind kind, const T&... values) {
    for (int to = 1; to < ranks(); ++to) send(to, kind, values...);
  }
  void send_archive(int to, Message::Kind kind, Archive data);

  /// The next that does not belong to the tree. Waits for at most so many seconds.
  std::optional<Message> receive(double seconds);
  /// A sender of -1 is any. All other messages stay for later, but for those that this sender has sent before, if there
  /// is a reader for them.
  Message await(Message::Kind kind, int sender = -1, const std::function<void(const Message&)>& read_earlier = {});

  /// All ranks call these two, which go a piece at a time along a binary tree, so that none receives more than twice
  /// the whole. The first leaves the sums on rank 0, and the others' empty. `has_terms` saves sending empty ones.
  void merge(Sums& sums, bool has_terms);
  void broadcast(std::vector<double>& values);

  /// Every rank runs its own part, and gets what that of rank 0 returns. If any throws, all throw its error.
  Archive together(const std::function<Archive()>& part);

 private:
  struct Dismissal {
    Archive data;
  };

  bool fetch(double seconds);
  std::optional<Message> take(const std::function<bool(const Message&)>& wanted);
  std::vector<int> children() const;
  Archive lead(const std::function<Archive()>& part);
  Archive follow(const std::function<Archive()>& part);

  Communicator* communicator_;
  std::deque<Message> inbox_;
  bool ending_ = false, has_lost_rank_ = false;
};

}  // namespace mcmhd
