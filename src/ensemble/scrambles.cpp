#include "src/ensemble/scrambles.hpp"

#include <algorithm>
#include <numeric>

#include "src/sampling/intervals.hpp"
#include "src/sampling/scalar_estimate.hpp"

namespace mcmhd {

Scrambles::Scrambles(const Job& job) : problem_(job.problem), counted_(job.scrambles() > 1 ? job.scrambles() : 0) {
  while (moments_.size() < counted_.size())
    moments_.emplace_back(problem_.grid, static_cast<int>(problem_.time.outputs.size()), false);
}

void Scrambles::add(const Space& space, const Delivery& delivery) {
  const auto count = static_cast<Index>(counted_.size());
  for (Index slot = 0; slot < smaller<Index>(count, delivery.count); ++slot) {
    const Index scramble = (delivery.first + slot) % count;
    moments_[scramble].add(space, *delivery.snapshots, {slot, delivery.count, nullptr, 0, count}, counted_[scramble]);
    for (Index k = slot; k < delivery.count; k += count)
      counted_[scramble] += delivery.outcomes[k].failure == Failure::none ? 1 : 0;
  }
}

Index Scrambles::used() const {
  return std::count_if(counted_.begin(), counted_.end(), [](Index counted) { return counted > 0; });
}

Index Scrambles::degrees_of_freedom(Index counted) const { return (used() > 1 ? used() : counted) - 1; }

void Scrambles::correct(std::vector<Component>& components) const {
  if (used() < 2) return;
  const double all = std::accumulate(counted_.begin(), counted_.end(), 0.0), groups = static_cast<double>(used());
  for (Component& c : components) c.standard_error.assign(c.mean.size(), 0);
  for (std::size_t scramble = 0; scramble < moments_.size(); ++scramble) {
    const std::vector<Component> own = statistics_of(problem_, moments_[scramble], counted_[scramble], false);
    const double share = static_cast<double>(counted_[scramble]) / all;
    for (std::size_t k = 0; k < own.size(); ++k) {
      Component& c = components[k];
      for (std::size_t i = 0; i < c.mean.size(); ++i)
        c.standard_error[i] += scatter_of_scramble(share, own[k].mean[i], c.mean[i]);
    }
  }
  for (Component& c : components) {
    for (std::size_t i = 0; i < c.mean.size(); ++i) {
      const double measured = variance_from_scatter(c.standard_error[i], groups);
      c.standard_error[i] =
          std::sqrt(measured + square(step_behind_equal_scrambles(measured, c.variance[i], all) / all));
    }
  }
}

void Scrambles::save(Archive& saved) const {
  if (!counted_.empty()) saved.put("scrambles", counted_);
  for (std::size_t k = 0; k < moments_.size(); ++k)
    saved.entries["scramble_" + std::to_string(k)] = moments_[k].save(Moments::kinds);
}

void Scrambles::restore(const Archive& saved) {
  if (!counted_.empty()) saved.get("scrambles", counted_);
  for (std::size_t k = 0; k < moments_.size(); ++k) moments_[k].restore(saved.at("scramble_" + std::to_string(k)));
}

}  // namespace mcmhd
