#include "src/parallel/scheduler.hpp"

namespace mcmhd {
namespace {

class RankWorker {
 public:
  RankWorker(const Jobs& jobs, const RankFiles& files, Mailbox& mailbox)
      : jobs_(jobs),
        mailbox_(mailbox),
        reducer_(jobs, files.store, mailbox.rank(), mailbox.ranks()),
        flight_files_(files.flights) {}

  /// Reads its messages, and then works for a stretch.
  void take_turn() {
    std::optional<Message> synchronisation;
    while (!synchronisation) {
      std::optional<Message> message = mailbox_.receive(started_ || !requests_.empty() ? 0 : seconds_between_messages);
      if (!message) break;
      if (message->kind == Message::synchronise)
        synchronisation = std::move(message);
      else
        obey(*message);
    }
    work();
    if (synchronisation) synchronise(*synchronisation);
  }

 private:
  void obey(const Message& message) {
    if (message.kind == Message::open_stores) {
      bool resumes = false;
      message.get(resumes);
      mailbox_.send(0, Message::stores, reducer_.open_stores(resumes));
    } else if (message.kind == Message::release_store) {
      int job = 0;
      bool keeps_disk = false;
      message.get(job, keeps_disk);
      reducer_.release_store(job, keeps_disk);
    } else if (message.kind == Message::begin_pass) {
      begin(message);
    } else if (message.kind == Message::request) {
      BatchRequest& request = requests_.emplace_back();
      std::size_t flights = 0;
      message.get(request.samples, request.endings, flights);
      for (std::size_t k = 0; k < flights; ++k) request.flights.push_back(message.data.nested(std::to_string(k)));
    }
  }

  void begin(const Message& message) {
    Pass pass;
    int capacity = 0;
    std::size_t centres = 0;
    message.get(pass, capacity, centres);
    pass.centres.resize(centres);
    mailbox_.broadcast(pass.centres);
    sums_.clear();
    sums_ = sums_for(*jobs_.at(pass.job), pass);
    reducer_.begin(std::move(pass), capacity, &sums_);
  }

  void work() {
    if (!started_ && !requests_.empty()) {
      flight_files_.read(requests_.front().flights);
      reducer_.start(std::move(requests_.front()));
      requests_.pop_front();
      started_ = true;
    }
    if (!started_) return;
    const std::optional<BatchResult> result = reducer_.advance(seconds_between_messages);
    if (!result) return;
    mailbox_.send(0, Message::result, *result);
    started_ = false;
    has_terms_ = true;
  }

  void synchronise(const Message& message) {
    bool saves = false, merges = false;
    message.get(saves, merges);
    Archive answer;
    std::vector<Index> samples;
    auto flights = saves ? reducer_.flights() : decltype(reducer_.flights())();
    flight_files_.write(flights);
    for (auto& [sample, address] : flights) {
      samples.push_back(sample);
      answer.nest(std::to_string(sample), std::move(address));
    }
    answer.put("values", saves ? reducer_.flush_stores() : 0, samples);
    mailbox_.send_archive(0, Message::synchronised, std::move(answer));
    if (merges) mailbox_.merge(sums_, std::exchange(has_terms_, false));
  }

  const Jobs& jobs_;
  Mailbox& mailbox_;
  Reducer reducer_;
  FlightFiles flight_files_;
  Sums sums_;
  std::deque<BatchRequest> requests_;
  bool started_ = false, has_terms_ = false;
};

}  // namespace

void serve(const Jobs& jobs, const RankFiles& files, Mailbox& mailbox, const std::function<bool()>& stop_requested) {
  RankWorker worker(jobs, files, mailbox);
  for (bool told_of_stop = false;;) {
    worker.take_turn();
    if (told_of_stop || !stop_requested || !stop_requested()) continue;
    mailbox.send(0, Message::stop_requested);
    told_of_stop = true;
  }
}

}  // namespace mcmhd
