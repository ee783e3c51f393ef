#include "src/ensemble/sample_store.hpp"

#include "src/farm/contributions.hpp"

namespace mcmhd {

SampleStore::SampleStore(const Workload& workload, const StorePlace& place, const Tally& tally, Observer& observer)
    : job_(*workload.job),
      plan_(*workload.plan),
      tally_(tally),
      observer_(observer),
      fields_length_(job_.problem.output.deviation || job_.problem.output.samples ? job_.outputs_length() : 0),
      slots_(plan_.stored),
      memory_(with_slots(slots_)),
      transit_(with_slots(0)),
      file_(place, fields_length_ + job_.history_length()) {}

Snapshots SampleStore::with_slots(Index slots) const {
  return {job_.problem.grid, fields_length_ > 0 ? slots : 0, static_cast<int>(job_.problem.time.outputs.size())};
}

void SampleStore::write(Index sample, const Snapshots& snapshots, Index slot, const double* history) {
  std::vector<double> record;
  if (fields_length_ > 0) record = downloaded(snapshots.slot(slot), fields_length_);
  record.insert(record.end(), history, history + job_.history_length());
  file_.write(sample, std::move(record));
}

Index SampleStore::read(Index first, Index count, const Snapshots& snapshots, Index first_slot,
                        std::vector<double>& history) {
  Index found = 0;
  for (; found < count; ++found) {
    const std::vector<double> record = file_.read(first + found);
    if (record.empty()) {
      held_ = first + found;
      flushed_ = smaller(flushed_, held_);
      observer_.warning(file_.name() + ": sample " + std::to_string(held_) +
                        " is missing or damaged, so the samples from there on are solved again");
      break;
    }
    if (fields_length_ > 0) upload(snapshots.slot(first_slot + found), record.data(), fields_length_);
    history.insert(history.end(), record.begin() + fields_length_, record.end());
  }
  if (fields_length_ > 0) describe_slots(snapshots, first_slot, job_, first, tally_.endings(first, found));
  return found;
}

void SampleStore::add(const Delivery& delivery) {
  if (delivery.first != held_) return;
  const Index length = job_.history_length(), to_device = clamped<Index>(slots_ - held_, 0, delivery.count);
  if (to_device > 0 && fields_length_ > 0) memory_.copy(space_, *delivery.snapshots, 0, held_, to_device);
  histories_.insert(histories_.end(), delivery.history.begin(), delivery.history.begin() + to_device * length);
  loaded_ += to_device;
  held_ += to_device;
  for (Index k = to_device; k < delivery.count && held_ < plan_.filed; ++k, ++held_)
    write(held_, *delivery.snapshots, k, delivery.history.data() + k * length);
}

SampleStore::Fetched SampleStore::fetch(Index first) {
  const auto count = static_cast<int>(smaller<Index>(plan_.batch, (first < loaded_ ? loaded_ : held_) - first));
  const Index length = job_.history_length();
  if (first < loaded_)
    return {
        &memory_, first, count, {histories_.begin() + first * length, histories_.begin() + (first + count) * length}};
  if (transit_.states.extent(0) == 0) transit_ = with_slots(plan_.batch);
  Fetched fetched{&transit_, 0, 0, {}};
  fetched.count = static_cast<int>(read(first, count, transit_, 0, fetched.history));
  return fetched;
}

Index SampleStore::flush() {
  for (; flushed_ < smaller(loaded_, plan_.filed); ++flushed_)
    write(flushed_, memory_, flushed_, histories_.data() + flushed_ * job_.history_length());
  file_.flush();
  return flushed_ < loaded_ ? flushed_ : held_;
}

void SampleStore::adopt(std::optional<Index> samples) {
  if (plan_.waiting_bytes == 0) return;
  held_ = samples.value_or(smaller(file_.size(), tally_.added()));
  flushed_ = smaller(held_, slots_);
}

void SampleStore::load() {
  if (loaded_ < flushed_) loaded_ = read(0, flushed_, memory_, 0, histories_);
}

void SampleStore::free_device() {
  held_ = job_.streams() ? flush() : 0;
  slots_ = loaded_ = flushed_ = 0;
  memory_ = transit_ = with_slots(0);
  histories_ = {};
}

}  // namespace mcmhd
