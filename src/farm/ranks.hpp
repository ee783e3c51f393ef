// The processes that share a command, and their messages.
#pragma once

#include <optional>

#include "kernels/base/archive.hpp"
#include "src/farm/delivery.hpp"

namespace mcmhd {

struct Message {
  enum Kind {
    // From rank 0
    take_part,
    send_flights,
    dismissed,  ///< With the exit status
    // To rank 0
    ready,  ///< With a text that tells what the rank is about to do
    part_done,
    flights,
    stop_requested,
    bad_input,
    system_failed,
    goodbye
  };

  explicit Message(Kind of_kind = ready, std::string words = "") : kind(of_kind), text(std::move(words)) {}
  Message(Kind of_kind, const Part& about, std::vector<Archive> of_samples)
      : kind(of_kind), part(about), records(std::move(of_samples)) {}

  Kind kind;
  std::string text;
  Part part;
  std::vector<Archive> records;
  int status = 0;
  int sender = 0;
};

/// Messages from one rank to another arrive in order, and travel while both compute.
class Ranks {
 public:
  virtual ~Ranks() = default;
  virtual void send(int rank, const Message& message) = 0;
  /// Waits for at most so many seconds.
  virtual std::optional<Message> receive(double seconds) = 0;

  int rank = 0, size = 1;
  int rank_on_node = 0, ranks_on_node = 1;
  int cores = 1;  ///< Its share of those that the node's ranks may use
};

/// Throws the error that another rank reports, if the message is one.
void raise_if_error(const Message& message);

/// Between a rank's looks at its messages.
constexpr double seconds_between_messages = 0.05;

}  // namespace mcmhd
