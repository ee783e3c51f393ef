#include "src/statistics/batch_sums.hpp"

#include <algorithm>

#include "kernels/reductions/sums.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {

Sums sums_for(const Job& job, const Pass& pass) {
  const auto entries = [&](const Problem& problem) {
    return (static_cast<Index>(problem.time.outputs.size()) - pass.first_output) * statistic_entries(problem.grid);
  };
  Sums sums;
  if (pass.kind == Pass::Kind::mean || pass.kind == Pass::Kind::deviations)
    sums.emplace_back(entries(job.problem), false);
  if (pass.kind != Pass::Kind::moments) return sums;
  sums.emplace_back(entries(job.problem), !job.single);
  if (job.coarse) sums.emplace_back(entries(*job.coarse), true);
  if (job.coarse) sums.emplace_back(entries(job.problem), true);
  for (int k = 0; k < job.design.scrambles() && job.design.scrambles() > 1; ++k)
    sums.emplace_back(entries(job.problem), false);
  return sums;
}

BatchSums::BatchSums(const Job& job, const Pass& pass, int capacity, Sums& sums)
    : job_(job),
      pass_(pass),
      sums_(sums),
      capacity_(capacity),
      slots_(uninitialised<Index*>("mcmhd::slots", capacity)),
      weights_(uninitialised<double*>("mcmhd::weights", capacity)),
      centres_(uploaded("mcmhd::centres", pass.centres)) {
  for (int mesh = 0; mesh < job.meshes(); ++mesh) values_.emplace_back(job.mesh(mesh).grid, capacity);
}

void BatchSums::add(const std::vector<Index>& samples, const std::vector<Ending>& endings,
                    const std::vector<const Snapshots*>& meshes) const {
  std::vector<Index> slots;
  for (std::size_t slot = 0; slot < samples.size(); ++slot) {
    const auto [first, last] = std::equal_range(pass_.picks.begin(), pass_.picks.end(), samples[slot]);
    if (endings[slot].status != Status::failed)
      slots.insert(slots.end(), pass_.picks.empty() ? 1 : last - first, static_cast<Index>(slot));
  }
  const int scrambles = job_.design.scrambles();
  std::stable_sort(slots.begin(), slots.end(),
                   [&](Index a, Index b) { return samples[a] % scrambles < samples[b] % scrambles; });
  for (auto first = slots.begin(); first != slots.end();) {
    const auto last = first + smaller<Index>(slots.end() - first, capacity_);
    add_rows(samples, {first, last}, meshes);
    first = last;
  }
}

void BatchSums::add_rows(const std::vector<Index>& samples, const std::vector<Index>& slots,
                         const std::vector<const Snapshots*>& meshes) const {
  const Space space;
  const auto rows = static_cast<Index>(slots.size());
  const bool weighted = job_.design.has_weights();
  upload(slots_.data(), slots);
  if (weighted) {
    std::vector<double> weights(rows);
    std::transform(slots.begin(), slots.end(), weights.begin(),
                   [&](Index slot) { return job_.design.weight(samples[slot]); });
    upload(weights_.data(), weights);
  }
  for (int output = pass_.first_output; output < meshes.front()->outputs; ++output) {
    const auto add_to = [&](int sum, const ComponentValues& from, Index first_row, Index end_row) {
      const Index first = (output - pass_.first_output) * from.entries,
                  stride = static_cast<Index>(from.values.extent(1));
      add_to_sums(space, sums_[sum].address(first), sums_[sum].has_squares(),
                  {from.values.data() + first_row * stride, end_row - first_row, from.entries, stride,
                   weighted ? weights_.data() + first_row : nullptr,
                   pass_.centres.empty() ? nullptr : centres_.data() + first});
    };
    for (std::size_t mesh = 0; mesh < meshes.size(); ++mesh) {
      values_[mesh].find(space, *meshes[mesh], slots_.data(), rows, output);
      add_to(mesh == 0 ? +MomentSums::own : +MomentSums::coarse, values_[mesh], 0, rows);
    }
    if (meshes.size() > 1) {
      values_.front().subtract(space, values_.back(), rows);
      add_to(MomentSums::differences, values_.front(), 0, rows);
    }
    const int scrambles = pass_.kind == Pass::Kind::moments ? job_.design.scrambles() : 1;
    for (Index first = 0, end = 0; first < rows && scrambles > 1; first = end) {
      const Index scramble = samples[slots[first]] % scrambles;
      while (end < rows && samples[slots[end]] % scrambles == scramble) ++end;
      add_to(MomentSums::first_scramble + static_cast<int>(scramble), values_.front(), first, end);
    }
  }
  space.fence();
}

}  // namespace mcmhd
