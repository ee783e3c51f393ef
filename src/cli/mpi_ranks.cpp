#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <condition_variable>
#include <limits>
#include <list>
#include <mutex>
#include <thread>

#include "mcmhd/error.hpp"
#include "src/cli/launcher.hpp"

namespace mcmhd {
namespace {

using Packet = std::vector<double>;

/// 1 for each core that a process may run on.
using Cores = std::array<unsigned char, 1024>;

Cores usable_cores() {
  Cores cores{};
#ifdef __linux__
  if (cpu_set_t set{}; sched_getaffinity(0, sizeof set, &set) == 0) {
    for (std::size_t k = 0; k < cores.size(); ++k) cores[k] = CPU_ISSET(k, &set) ? 1 : 0;
    return cores;
  }
#endif
  std::fill_n(cores.begin(), std::min<std::size_t>(std::thread::hardware_concurrency(), cores.size()), 1);
  return cores;
}

Packet encode(const Message& message) {
  Packet packet;
  const auto number = [&](auto value) { packet.push_back(static_cast<double>(value)); };
  const auto list = [&](const auto& values) {
    number(values.size());
    packet.insert(packet.end(), values.begin(), values.end());
  };
  Archive head;
  head.put("head", message.kind, message.part, message.status);
  list(head.at("head"));
  list(message.text);
  number(message.records.size());
  for (const Archive& record : message.records) {
    number(record.entries.size());
    for (const auto& [name, values] : record.entries) {
      list(name);
      list(values);
    }
  }
  if (packet.size() > std::numeric_limits<int>::max())
    throw SystemError("a batch is too large to send to another rank; use a smaller sampling.batch");
  return packet;
}

Message decode(const Packet& packet, int sender) {
  auto next = packet.begin();
  const auto number = [&] { return static_cast<Index>(*next++); };
  const auto list = [&](auto& values) {
    const Index size = number();
    values.assign(next, next + size);
    next += size;
  };
  Message message;
  message.sender = sender;
  Archive head;
  list(head.entries["head"]);
  head.get("head", message.kind, message.part, message.status);
  list(message.text);
  message.records.resize(number());
  for (Archive& record : message.records) {
    for (Index entries = number(); entries > 0; --entries) {
      std::string name;
      list(name);
      list(record.entries[name]);
    }
  }
  return message;
}

/// MPI moves a large message only while both ends are inside it, and spins while it waits. So a courier thread makes
/// all calls, and sleeps between them.
class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED)
      throw SystemError("this MPI library does not allow a second thread (MPI_THREAD_SERIALIZED)");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    look_at_node();
    courier_ = std::thread([this] { carry(); });
  }

  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;

  ~MpiRanks() override {
    under_lock([&] { closing_ = true; });
    courier_.join();
    MPI_Finalize();
  }

  void send(int to, const Message& message) override {
    Letter letter{to, encode(message)};
    under_lock([&] { outbox_.push_back(std::move(letter)); });
  }

  std::optional<Message> receive(double seconds) override {
    std::unique_lock lock(mutex_);
    const auto has_mail = [&] { return !inbox_.empty(); };
    if (!(seconds > 0 ? changed_.wait_for(lock, std::chrono::duration<double>(seconds), has_mail) : has_mail()))
      return std::nullopt;
    const Letter letter = std::move(inbox_.front());
    inbox_.pop_front();
    lock.unlock();
    return decode(letter.packet, letter.peer);
  }

 private:
  struct Letter {
    int peer;
    Packet packet;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  template <class Change>
  void under_lock(const Change& change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

  void look_at_node() {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank_on_node);
    MPI_Comm_size(node, &ranks_on_node);
    const Cores own = usable_cores();
    Cores all{};
    MPI_Allreduce(own.data(), all.data(), static_cast<int>(own.size()), MPI_BYTE, MPI_BOR, node);
    MPI_Comm_free(&node);
    const auto count = [](const Cores& set) { return static_cast<int>(std::count(set.begin(), set.end(), 1)); };
    cores = larger(1, smaller(count(own), count(all) / ranks_on_node));
  }

  bool fetch_one() {
    int waiting = 0, count = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) return false;
    MPI_Get_count(&status, MPI_DOUBLE, &count);
    Letter letter{status.MPI_SOURCE, Packet(count)};
    MPI_Recv(letter.packet.data(), count, MPI_DOUBLE, letter.peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    under_lock([&] { inbox_.push_back(std::move(letter)); });
    return true;
  }

  void carry() {
    using std::chrono::microseconds;
    std::list<Letter> on_their_way;
    for (bool closing = false; !closing || !on_their_way.empty();) {
      const microseconds rest(fetch_one() ? 0 : on_their_way.empty() ? 2000 : 250);
      std::list<Letter> fresh;
      {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, rest, [&] { return !outbox_.empty(); });
        fresh.swap(outbox_);
        closing = closing_;
      }
      for (Letter& l : fresh)
        MPI_Isend(l.packet.data(), static_cast<int>(l.packet.size()), MPI_DOUBLE, l.peer, 0, MPI_COMM_WORLD,
                  &l.request);
      on_their_way.splice(on_their_way.end(), fresh);
      on_their_way.remove_if([](Letter& letter) {
        int sent = 0;
        MPI_Test(&letter.request, &sent, MPI_STATUS_IGNORE);
        return sent != 0;
      });
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Letter> outbox_, inbox_;
  bool closing_ = false;
  std::thread courier_;
};

}  // namespace

std::unique_ptr<Ranks> join_ranks() {
  auto ranks = std::make_unique<MpiRanks>();
  return ranks->size > 1 ? std::move(ranks) : nullptr;
}

}  // namespace mcmhd
