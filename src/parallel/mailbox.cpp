#include "src/parallel/mailbox.hpp"

#include <algorithm>

#include "mcmhd/error.hpp"

namespace mcmhd {
namespace {

/// The entries in one piece: a few megabytes.
constexpr Index piece_entries = 1 << 15;

/// Of the exception that is being handled.
Archive describe_error() {
  Archive data;
  try {
    throw;
  } catch (const std::bad_alloc&) {
    data.put("error", false, std::string("out of memory"));
  } catch (const std::exception& error) {
    data.put("error", dynamic_cast<const InputError*>(&error) != nullptr, std::string(error.what()));
  } catch (...) {
    data.put("error", false, std::string("a callback has thrown"));
  }
  return data;
}

void raise_if_error(const Archive& data, const std::string& origin) {
  if (!data.has("error")) return;
  bool bad_input = false;
  std::string text;
  data.get("error", bad_input, text);
  if (bad_input) throw InputError(origin + text);
  throw SystemError(origin + text);
}

}  // namespace

void Mailbox::send_archive(int to, Message::Kind kind, Archive data) {
  data.put("kind", kind);
  communicator_->send(to, data.bytes());
}

bool Mailbox::fetch(double seconds) {
  const auto envelope = communicator_ != nullptr ? communicator_->receive(seconds) : std::nullopt;
  if (!envelope) return false;
  Message message{Message::ready, envelope->sender, Archive::from_bytes(envelope->bytes)};
  message.data.get("kind", message.kind);
  has_lost_rank_ = has_lost_rank_ || message.kind == Message::failed;
  if (!ending_ && message.kind == Message::failed)
    raise_if_error(message.data, "rank " + std::to_string(message.sender) + ": ");
  if (!ending_ && message.kind == Message::dismissed) throw Dismissal{std::move(message.data)};
  inbox_.push_back(std::move(message));
  return true;
}

std::optional<Message> Mailbox::take(const std::function<bool(const Message&)>& wanted) {
  const auto found = std::find_if(inbox_.begin(), inbox_.end(), wanted);
  if (found == inbox_.end()) return std::nullopt;
  Message message = std::move(*found);
  inbox_.erase(found);
  return message;
}

std::optional<Message> Mailbox::receive(double seconds) {
  for (;;) {
    if (auto found = take([](const Message& m) { return m.kind < Message::piece; })) return found;
    if (!fetch(seconds)) return std::nullopt;
  }
}

Message Mailbox::await(Message::Kind kind, int sender, const std::function<void(const Message&)>& read_earlier) {
  for (;;) {
    auto found =
        take([&](const Message& m) { return (m.kind == kind || read_earlier) && (sender < 0 || m.sender == sender); });
    if (found && found->kind == kind) return std::move(*found);
    if (found) read_earlier(*found);
    if (!found) fetch(seconds_between_messages);
  }
}

std::vector<int> Mailbox::children() const {
  std::vector<int> all;
  for (int child = 2 * rank() + 1; child < smaller(2 * rank() + 3, ranks()); ++child) all.push_back(child);
  return all;
}

void Mailbox::merge(Sums& sums, bool has_terms) {
  const int parent = (rank() - 1) / 2;
  bool sent = false;
  for (Accumulator& sum : sums) {
    bool any = has_terms;
    for (Index first = 0; first < sum.entries(); first += piece_entries) {
      for (const int child : children()) {
        Message piece = await(Message::piece, child);
        send(child, Message::piece_taken);
        any = any || !piece.data.integers["words"].empty();
        sum.merge(first, std::move(piece.data.integers["words"]));
      }
      if (rank() == 0) continue;
      Archive data;
      if (any) data.integers["words"] = sum.words(first, piece_entries);
      // One piece at a time is on its way, or the parent's memory would have to hold them all.
      if (std::exchange(sent, true)) await(Message::piece_taken, parent);
      send_archive(parent, Message::piece, std::move(data));
    }
    if (rank() > 0 && any) sum.clear();
  }
  if (sent) await(Message::piece_taken, parent);
}

void Mailbox::broadcast(std::vector<double>& values) {
  constexpr std::size_t at_once = 8 * piece_entries;
  for (std::size_t first = 0; first < values.size(); first += at_once) {
    Archive data;
    if (rank() == 0)
      data.entries["piece"].assign(&values[first], values.data() + smaller(first + at_once, values.size()));
    if (rank() > 0) data = await(Message::piece, (rank() - 1) / 2).data;
    std::copy(data.at("piece").begin(), data.at("piece").end(), &values[first]);
    for (const int child : children()) send_archive(child, Message::piece, data);
  }
}

Archive Mailbox::together(const std::function<Archive()>& part) {
  if (ranks() == 1) return part();
  return rank() == 0 ? lead(part) : follow(part);
}

Archive Mailbox::lead(const std::function<Archive()>& part) {
  const auto dismiss = [&](const Archive& data) {
    ending_ = true;
    for (int to = 1; to < ranks(); ++to) send_archive(to, Message::dismissed, data);
    // No message of this command is then left for the next one to find.
    for (int from = 1; from < ranks(); ++from) await(Message::goodbye);
    send_to_others(Message::closed);
  };
  Archive outcome;
  try {
    outcome = part();
  } catch (...) {
    dismiss(describe_error());
    throw;
  }
  dismiss(outcome);
  return outcome;
}

Archive Mailbox::follow(const std::function<Archive()>& part) {
  std::optional<Archive> outcome;
  try {
    part();
  } catch (Dismissal& dismissal) {
    outcome = std::move(dismissal.data);
  } catch (...) {
    send_archive(0, Message::failed, describe_error());
  }
  ending_ = true;
  if (!outcome) outcome = await(Message::dismissed).data;
  send(0, Message::goodbye);
  await(Message::closed);
  raise_if_error(*outcome, "");
  return std::move(*outcome);
}

void run_together(Communicator* communicator, const std::function<void()>& part) {
  Mailbox mailbox(communicator);
  mailbox.together([&] {
    part();
    if (mailbox.rank() > 0) mailbox.send(0, Message::ready);
    for (int from = 1; from < mailbox.ranks() && mailbox.rank() == 0; ++from) mailbox.await(Message::ready);
    return Archive();
  });
}

}  // namespace mcmhd
