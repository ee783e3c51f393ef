#include <algorithm>
#include <array>
#include <limits>
#include <list>
#include <set>
#include <thread>

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/mpi.hpp"
#include "src/util/stopwatch.hpp"

namespace mcmhd {
namespace {

/// 1 for each core that a process may run on.
using Cores = std::array<unsigned char, 1024>;

Cores cores_of_this_rank() {
  Cores cores{};
  const std::vector<int> numbers = usable_cores();
  for (const std::size_t core : numbers) cores[core % cores.size()] = 1;
  if (numbers.empty())
    std::fill_n(cores.begin(), std::min<std::size_t>(std::thread::hardware_concurrency(), cores.size()), 1);
  return cores;
}

/// No call waits inside MPI, which would spin on a core that another rank may need.
class MpiCommunicator final : public Communicator {
 public:
  explicit MpiCommunicator(MPI_Comm ranks) {
    MPI_Comm_dup(ranks, &own_);
    MPI_Comm_rank(own_, &rank);
    MPI_Comm_size(own_, &size);
    look_at_node();
  }

  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;

  ~MpiCommunicator() override {
    // After an error some messages were never read, and their senders still wait for that.
    while (!sent_.empty()) receive(longest_nap);
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(own_, &barrier);
    while (!is_complete(barrier) || !arriving_.empty()) receive(longest_nap);
    MPI_Comm_free(&own_);
  }

  void send(int to, std::vector<char> bytes) override {
    if (bytes.size() > std::numeric_limits<int>::max())
      throw SystemError("a batch is too large to send to another rank; use a smaller sampling.batch");
    Letter& letter = sent_.emplace_back(Letter{{to, std::move(bytes)}});
    MPI_Isend(letter.envelope.bytes.data(), static_cast<int>(letter.envelope.bytes.size()), MPI_BYTE, to, 0, own_,
              &letter.request);
  }

  std::optional<Envelope> receive(double seconds) override {
    for (const Stopwatch watch;;) {
      if (std::optional<Envelope> envelope = poll()) return envelope;
      if (watch.seconds() >= seconds) return std::nullopt;
      // An answer mostly comes at once, or else after a whole stretch of work.
      std::this_thread::sleep_for(std::chrono::duration<double>(std::min(watch.seconds() / 4, +longest_nap)));
    }
  }

 private:
  static constexpr double longest_nap = 5e-4;

  struct Letter {
    Envelope envelope;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  static bool is_complete(MPI_Request& request) {
    int complete = 0;
    MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
    return complete != 0;
  }

  std::optional<Envelope> poll() {
    sent_.remove_if([](Letter& letter) { return is_complete(letter.request); });
    // A probe that finds nothing may itself bring in a message, which the next one finds.
    for (int misses = 0; misses < 2;) {
      int found = 0, count = 0;
      MPI_Status status;
      MPI_Iprobe(MPI_ANY_SOURCE, 0, own_, &found, &status);
      misses = found != 0 ? 0 : misses + 1;
      if (found == 0) continue;
      MPI_Get_count(&status, MPI_BYTE, &count);
      Letter& letter = arriving_.emplace_back(Letter{{status.MPI_SOURCE, std::vector<char>(count)}});
      MPI_Irecv(letter.envelope.bytes.data(), count, MPI_BYTE, status.MPI_SOURCE, 0, own_, &letter.request);
    }
    std::set<int> held_up;
    for (auto letter = arriving_.begin(); letter != arriving_.end(); ++letter) {
      if (!held_up.insert(letter->envelope.sender).second || !is_complete(letter->request)) continue;
      Envelope envelope = std::move(letter->envelope);
      arriving_.erase(letter);
      return envelope;
    }
    return std::nullopt;
  }

  void look_at_node() {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(own_, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank_on_node);
    MPI_Comm_size(node, &ranks_on_node);
    const Cores own = cores_of_this_rank();
    Cores all{};
    MPI_Allreduce(own.data(), all.data(), static_cast<int>(own.size()), MPI_BYTE, MPI_BOR, node);
    MPI_Comm_free(&node);
    const auto count = [](const Cores& set) { return static_cast<int>(std::count(set.begin(), set.end(), 1)); };
    cores = std::max(1, std::min(count(own), count(all) / ranks_on_node));
  }

  MPI_Comm own_ = MPI_COMM_NULL;
  std::list<Letter> sent_, arriving_;
};

}  // namespace

std::unique_ptr<Communicator> make_communicator(MPI_Comm ranks) { return std::make_unique<MpiCommunicator>(ranks); }

}  // namespace mcmhd
