// The processes that share a run. mcmhd/mpi.hpp makes a Communicator from an MPI communicator.
#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace mcmhd {

/// Messages from one rank to another must arrive in order.
class Communicator {
 public:
  struct Envelope {
    int sender;
    std::vector<char> bytes;
  };

  virtual ~Communicator() = default;

  /// Does not wait for the receiver.
  virtual void send(int to, std::vector<char> bytes) = 0;
  /// From any rank. Waits for at most so many seconds.
  virtual std::optional<Envelope> receive(double seconds) = 0;

  int rank = 0, size = 1;
  int rank_on_node = 0, ranks_on_node = 1;
  int cores = 1;  ///< Its share of those that the node's ranks may use
};

/// Every rank calls this with its own `part`. If one of them throws, all throw its error. Null stands for one rank.
void run_together(Communicator* communicator, const std::function<void()>& part);

}  // namespace mcmhd
