#include "src/cli/teamwork.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/base/device.hpp"
#include "src/cli/errors.hpp"
#include "src/cli/signals.hpp"

namespace mcmhd {
namespace {

Message await(Ranks& ranks, Message::Kind kind) {
  for (;;) {
    std::optional<Message> message = ranks.receive(1);
    if (message && message->kind == kind) return std::move(*message);
  }
}

/// The key of the first line that differs.
std::string first_difference(const std::string& ours, const std::string& theirs) {
  const std::size_t at = std::mismatch(ours.begin(), ours.end(), theirs.begin(), theirs.end()).first - ours.begin();
  const std::size_t start = at == 0 ? 0 : ours.rfind('\n', at - 1) + 1;
  return ours.substr(start, ours.find(" = ", start) - start);
}

}  // namespace

void share_hardware(const Ranks& ranks, const std::vector<std::string>& kokkos_flags) {
  const auto chosen = [&](const char* word, std::initializer_list<const char*> variables) {
    return std::any_of(kokkos_flags.begin(), kokkos_flags.end(),
                       [&](const std::string& flag) { return flag.find(word) != std::string::npos; }) ||
           std::any_of(variables.begin(), variables.end(),
                       [](const char* name) { return std::getenv(name) != nullptr; });
  };
  if (!chosen("threads", {"OMP_NUM_THREADS", "KOKKOS_NUM_THREADS"}))
    setenv("KOKKOS_NUM_THREADS", std::to_string(ranks.cores).c_str(), 1);
  if (const int gpus = visible_gpu_count();
      gpus > 0 && !chosen("device", {"KOKKOS_DEVICE_ID", "KOKKOS_NUM_DEVICES", "KOKKOS_MAP_DEVICE_ID_BY"}))
    setenv("KOKKOS_DEVICE_ID", std::to_string(ranks.rank_on_node % gpus).c_str(), 1);
}

void await_ranks(Ranks& ranks, const std::string& intent) {
  for (int ready = 1; ready < ranks.size;) {
    const std::optional<Message> message = ranks.receive(1);
    if (!message) continue;
    raise_if_error(*message);
    if (message->kind == Message::stop_requested) request_stop();
    if (message->kind != Message::ready) continue;
    if (message->text != intent) {
      throw InputError(fmt::format(
          "rank {} differs from rank 0 in {}; ranks share one run, unless MCMHD_MPI=0 lets each run by itself",
          message->sender, first_difference(intent, message->text)));
    }
    ++ready;
  }
}

ExitStatus end_together(Ranks& ranks, const std::function<ExitStatus()>& part) {
  ExitStatus status = exit_done;
  try {
    status = part();
  } catch (const std::exception& error) {
    const Complaint complaint(error);
    if (ranks.rank == 0) {
      status = complaint.print();
    } else {
      ranks.send(
          0, Message(complaint.status == exit_bad_input ? Message::bad_input : Message::system_failed, complaint.text));
      status = static_cast<ExitStatus>(await(ranks, Message::dismissed).status);
    }
  }
  if (ranks.rank != 0) {
    ranks.send(0, Message(Message::goodbye));
    return status;
  }

  // A launcher may kill this rank as soon as another has ended with a status that is not zero.
  static_cast<void>(std::fflush(nullptr));
  Message dismissal(Message::dismissed);
  dismissal.status = status;
  for (int rank = 1; rank < ranks.size; ++rank) ranks.send(rank, dismissal);
  for (int rank = 1; rank < ranks.size; ++rank) await(ranks, Message::goodbye);
  return status;
}

}  // namespace mcmhd
