#include <deque>

#include "src/farm/farm.hpp"

namespace mcmhd {

int serve(const Agenda& agenda, Ranks& ranks, const std::function<bool()>& stop_requested) {
  Workshop workshop(agenda);
  std::deque<Message> orders;
  bool started = false, told_of_stop = false;
  for (;;) {
    bool flights_wanted = false;
    while (std::optional<Message> message =
               ranks.receive(orders.empty() && !flights_wanted ? seconds_between_messages : 0)) {
      if (message->kind == Message::dismissed) return message->status;
      if (message->kind == Message::send_flights) flights_wanted = true;
      if (message->kind == Message::take_part) orders.push_back(std::move(*message));
    }
    if (!told_of_stop && stop_requested()) {
      ranks.send(0, Message(Message::stop_requested));
      told_of_stop = true;
    }
    Message flights(Message::flights);
    if (!orders.empty()) {
      const Part part = orders.front().part;
      if (!started) workshop.start(part, orders.front().records);
      started = !workshop.advance(seconds_between_messages);
      if (!started) {
        ranks.send(0, {Message::part_done, part, workshop.records()});
        orders.pop_front();
      } else if (flights_wanted) {
        flights = {Message::flights, part, workshop.records_worth_saving()};
      }
    }
    if (flights_wanted) ranks.send(0, flights);
  }
}

}  // namespace mcmhd
