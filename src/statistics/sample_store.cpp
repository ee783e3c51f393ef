#include "src/statistics/sample_store.hpp"

namespace mcmhd {

SampleStore::SampleStore(const Job& job, const StorePlace& own)
    : job_(job), outputs_length_(job.stored_outputs_length()), own_name_(own.name) {
  files_.emplace_back(own, outputs_length_ + job.history_length());
}

std::vector<Index> SampleStore::adopt(const StorePlace& place) {
  const int file = place.name == own_name_ ? 0 : static_cast<int>(files_.size());
  if (file > 0) files_.emplace_back(place, outputs_length_ + job_.history_length());
  std::vector<Index> samples;
  Index position = 0;
  // A later record of a sample replaces a damaged one.
  for (const Index sample : files_[file].samples()) {
    if (sample >= 0 && sample < job_.design.count() &&
        locations_.insert_or_assign(sample, Location{-1, position, file}).second)
      samples.push_back(sample);
    ++position;
  }
  on_disk_ += static_cast<Index>(samples.size());
  return samples;
}

void SampleStore::write(Index sample, const Snapshots& snapshots, Index slot, const double* history) {
  std::vector<double> record;
  if (outputs_length_ > 0) record = downloaded(snapshots.slot(slot), outputs_length_);
  record.insert(record.end(), history, history + job_.history_length());
  const Index position = files_.front().append(sample, std::move(record));
  locations_[sample].position = position;
  ++on_disk_;
}

std::vector<Index> SampleStore::add(const std::vector<Index>& samples, const Snapshots& snapshots,
                                    const std::vector<double>& history) {
  const Index length = job_.history_length(), first_slot = static_cast<Index>(in_memory_.size());
  std::vector<Index> kept, to_device;
  for (Index k = 0; k < static_cast<Index>(samples.size()); ++k) {
    const Index sample = samples[k], slot = static_cast<Index>(in_memory_.size());
    const double* own_history = history.data() + k * length;
    if (locations_.count(sample) == 0 && slot < job_.memory.stored) {
      locations_[sample].slot = slot;
      in_memory_.push_back(sample);
      histories_.insert(histories_.end(), own_history, own_history + length);
      to_device.push_back(k);
    } else if (locations_.count(sample) == 0) {
      // Those of the device have their room on the disk first.
      if (on_disk_ + slot - flushed_ >= job_.memory.filed && !job_.streams()) continue;
      write(sample, snapshots, k, own_history);
    }
    kept.push_back(sample);
  }
  if (to_device.empty()) return kept;
  Snapshots& memory =
      memory_ ? *memory_
              : memory_.emplace(job_.problem.grid, outputs_length_ > 0 ? job_.memory.stored : 0, snapshots.outputs);
  if (outputs_length_ > 0) memory.copy(Space(), snapshots, to_device, first_slot);
  return kept;
}

std::string SampleStore::fetch(std::vector<Index>& samples, const Snapshots& into, std::vector<double>& history) {
  const Index length = job_.history_length();
  std::vector<Index> found, run;
  std::string loss;
  const auto copy_run = [&] {
    if (memory_ && !run.empty() && outputs_length_ > 0)
      into.copy(Space(), *memory_, run, static_cast<Index>(found.size() - run.size()));
    run.clear();
  };
  for (const Index sample : samples) {
    const Location location = locations_.at(sample);
    if (location.slot >= 0) {
      run.push_back(location.slot);
      history.insert(history.end(), histories_.data() + location.slot * length,
                     histories_.data() + (location.slot + 1) * length);
    } else {
      copy_run();
      const std::vector<double> record = files_[location.file].read(location.position, sample);
      if (record.empty()) {
        if (loss.empty())
          loss = files_[location.file].name() + ": sample " + std::to_string(job_.design.number(sample)) +
                 " is missing or damaged; it and any others are solved again";
        locations_.erase(sample);
        --on_disk_;
        continue;
      }
      if (outputs_length_ > 0) upload(into.slot(static_cast<Index>(found.size())), record.data(), outputs_length_);
      history.insert(history.end(), record.begin() + outputs_length_, record.end());
    }
    found.push_back(sample);
  }
  copy_run();
  samples = std::move(found);
  return loss;
}

Index SampleStore::flush() {
  for (;
       memory_ && flushed_ < static_cast<Index>(in_memory_.size()) && (on_disk_ < job_.memory.filed || job_.streams());
       ++flushed_)
    write(in_memory_[flushed_], *memory_, flushed_, histories_.data() + flushed_ * job_.history_length());
  files_.front().flush();
  return on_disk_;
}

void SampleStore::release(bool keeps_disk) {
  if (keeps_disk) flush();
  for (const Index sample : in_memory_) locations_.at(sample).slot = -1;
  memory_.reset();
  in_memory_ = {};
  histories_ = {};
  flushed_ = 0;
  if (keeps_disk) return;
  for (StoreFile& file : files_) file.remove();
  locations_.clear();
  on_disk_ = 0;
}

}  // namespace mcmhd
