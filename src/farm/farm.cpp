#include "src/farm/farm.hpp"

#include <algorithm>

#include "mcmhd/error.hpp"

namespace mcmhd {
namespace {

/// Among more, the first rank has enough to do with what the others send.
constexpr int most_ranks_with_all_solving = 16;

}  // namespace

void raise_if_error(const Message& message) {
  const std::string text = "rank " + std::to_string(message.sender) + ": " + message.text;
  if (message.kind == Message::bad_input) throw InputError(text);
  if (message.kind == Message::system_failed) throw SystemError(text);
}

Farm::Farm(const Agenda& agenda, Ranks* ranks, std::function<void()> at_pause)
    : agenda_(agenda),
      ranks_(ranks),
      at_pause_(std::move(at_pause)),
      workshop_(agenda),
      parts_out_(ranks != nullptr ? ranks->size : 1) {}

void Farm::run(const Job& job, bool survey, Index begin, Index end, const Consumer& consume) {
  if (begin >= end) return;
  const auto workload = std::find_if(agenda_.begin(), agenda_.end(), [&](const Workload& w) { return w.job == &job; });
  task_ = {static_cast<int>(workload - agenda_.begin()), survey, workload->plan->batch};
  handed_over_ = dealt_ = begin;
  end_ = end;
  while (handed_over_ < end_) {
    if (!hand_over_filed(consume)) work_here(consume);
    pause();
  }
  workshop_.clear();
}

void Farm::pause() {
  read_messages(0);
  deal_to_others();
  at_pause_();
}

bool Farm::has_done(Index sample) {
  const auto found = records().find({task_.job, sample});
  return found != records().end() && is_done(found->second);
}

std::optional<Message> Farm::next_part() {
  const auto ranks = static_cast<Index>(parts_out_.size());
  dealt_ = larger(dealt_, handed_over_);
  while (dealt_ < end_ && has_done(dealt_)) ++dealt_;
  if (dealt_ == end_ || dealt_ >= handed_over_ + agenda_[task_.job].plan->out_of_order) return std::nullopt;

  // The last parts shrink, so that all ranks end together.
  const Index most = smaller<Index>(task_.capacity, divide_up(end_ - dealt_, ranks));
  Message order(Message::take_part, task_, {});
  for (order.part.first = dealt_; order.part.count < most && !has_done(dealt_); ++dealt_) {
    if (const auto flight = records().find({task_.job, dealt_}); flight != records().end()) {
      order.records.resize(order.part.count);
      order.records.push_back(flight->second);
    }
    ++order.part.count;
  }
  if (!order.records.empty()) order.records.resize(order.part.count);
  return order;
}

void Farm::deal_to_others() {
  const auto ranks = static_cast<int>(parts_out_.size());
  // A second part keeps a rank busy while its answer waits here. Near the end it could be another rank's.
  for (int depth = 1; depth <= 2; ++depth) {
    for (int rank = 1; rank < ranks; ++rank) {
      if (depth == 2 && end_ - dealt_ <= Index{ranks} * task_.capacity) return;
      if (parts_out_[rank] >= depth) continue;
      const std::optional<Message> order = next_part();
      if (!order) return;
      ranks_->send(rank, *order);
      ++parts_out_[rank];
    }
  }
}

void Farm::file(const Part& part, std::vector<Archive> of_samples) {
  Index sample = part.first;
  for (Archive& record : of_samples) records()[{part.job, sample++}] = std::move(record);
}

void Farm::read_messages(double seconds) {
  if (ranks_ == nullptr) return;
  for (std::optional<Message> message = ranks_->receive(seconds); message; message = ranks_->receive(0)) {
    raise_if_error(*message);
    file(message->part, std::move(message->records));
    if (message->kind == Message::part_done) --parts_out_[message->sender];
    if (message->kind == Message::flights) --flights_awaited_;
    if (message->kind == Message::stop_requested) stop_requested_ = true;
  }
}

bool Farm::hand_over_filed(const Consumer& consume) {
  Part part = task_;
  std::vector<Archive> ready;
  for (part.first = handed_over_; part.count < part.capacity && handed_over_ < end_ && has_done(handed_over_);
       ++part.count)
    ready.push_back(std::move(records().extract({task_.job, handed_over_++}).mapped()));
  if (!ready.empty()) consume(workshop_.delivery(part, ready));
  return !ready.empty();
}

void Farm::work_here(const Consumer& consume) {
  if (!own_part_ && parts_out_.size() <= most_ranks_with_all_solving) {
    if (const std::optional<Message> order = next_part()) {
      deal_to_others();
      workshop_.start(order->part, order->records);
      own_part_ = order->part;
    }
  }
  if (!own_part_) {
    deal_to_others();
    read_messages(seconds_between_messages);
    return;
  }
  const Part part = *own_part_;
  if (!workshop_.advance(ranks_ != nullptr ? seconds_between_messages : agenda_[part.job].job->seconds_between_pauses))
    return;
  own_part_.reset();
  if (part.first != handed_over_) return file(part, workshop_.records());
  // The usual way: the samples never leave the device.
  handed_over_ += part.count;
  records().erase(records().lower_bound({part.job, part.first}), records().lower_bound({part.job, handed_over_}));
  consume(workshop_.delivery());
}

double Farm::work_in_hand() const {
  if (task_.survey || !own_part_) return 0;
  return own_part_->count * workshop_.fraction_done() * agenda_[task_.job].job->work_of_one();
}

Archive Farm::save() {
  if (!task_.survey) {
    for (std::size_t rank = 1; rank < parts_out_.size(); ++rank) {
      if (parts_out_[rank] == 0) continue;
      ranks_->send(static_cast<int>(rank), Message(Message::send_flights));
      ++flights_awaited_;
    }
    while (flights_awaited_ > 0) read_messages(seconds_between_messages);
  }
  std::map<Key, Archive> own;
  if (own_part_) {
    Index sample = own_part_->first;
    for (Archive& record : workshop_.records_worth_saving()) own[{own_part_->job, sample++}] = std::move(record);
  }

  // Each entry of all records becomes one list, beside one of (job, sample, length).
  Archive saved;
  const auto add = [&](const Key& key, const Archive& record) {
    for (const auto& [name, values] : record.entries) {
      Archive::Values &all = saved.entries["values/" + name], &owners = saved.entries["owners/" + name];
      all.insert(all.end(), values.begin(), values.end());
      owners.insert(owners.end(), {static_cast<double>(key.first), static_cast<double>(key.second),
                                   static_cast<double>(values.size())});
    }
  };
  for (const auto& [key, record] : own) add(key, record);
  for (const auto& [key, record] : solves_) {
    if (own.count(key) == 0) add(key, record);
  }
  return saved;
}

void Farm::restore(const Archive& saved) {
  for (const auto& [name, owners] : saved.nested("owners").entries) {
    const double* next = saved.at("values/" + name).data();
    for (std::size_t k = 0; k + 2 < owners.size(); k += 3) {
      const auto length = static_cast<Index>(owners[k + 2]);
      solves_[{static_cast<int>(owners[k]), static_cast<Index>(owners[k + 1])}].entries[name].assign(next,
                                                                                                     next + length);
      next += length;
    }
  }
}

}  // namespace mcmhd
