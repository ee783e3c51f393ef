#include "src/statistics/batch_sums.hpp"

#include <algorithm>

#include "kernels/reductions/row_terms.hpp"
#include "kernels/reductions/sums.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {

Sums sums_for(const Job& job, const Pass& pass) {
  const Index outputs = static_cast<Index>(job.problem.time.outputs.size()) - pass.first_output,
              entries = outputs * statistic_entries(job.problem.grid);
  Sums sums;
  const auto add_plain = [&](std::size_t count, Index of_entries) {
    for (std::size_t k = 0; k < count; ++k) sums.emplace_back(of_entries, false);
  };
  using Kind = Pass::Kind;
  if (pass.kind == Kind::mean || pass.kind == Kind::deviations) add_plain(1, entries);
  if (pass.kind == Kind::shape) add_plain(CentralMoment::kinds, entries);
  if (pass.kind == Kind::coefficients) add_plain(pass.factors.size(), entries);
  if (pass.kind == Kind::residuals) add_plain(ResidualSums::first_moment + job.central_moments(), entries);
  if (pass.kind != Kind::moments) return sums;
  sums.emplace_back(entries, !job.single);
  if (job.coarse) sums.emplace_back(outputs * statistic_entries(job.coarse->grid), true);
  if (job.coarse) sums.emplace_back(entries, true);
  add_plain(MomentSums::scrambles(job), entries);
  if (!job.problem.output.spectra) return sums;
  const Index of_spectra = outputs * job.problem.spectra_layout().entries();
  sums.emplace_back(of_spectra, true);
  add_plain(MomentSums::scrambles(job), of_spectra);
  return sums;
}

/// Adds the rows that the values hold.
class BatchSums::AtOutput {
 public:
  /// `samples` are those of the rows.
  AtOutput(const BatchSums& batch, const std::vector<Index>& samples, int output)
      : batch_(batch),
        job_(batch.job_),
        samples_(samples),
        own_(batch.values_.front()),
        shape_{static_cast<Index>(samples.size()), own_.entries, static_cast<Index>(own_.values.extent(1))},
        output_(output - batch.pass_.first_output),
        weights_(job_.design.has_weights() ? batch.weights_.data() : nullptr) {}

  void add() const {
    using Kind = Pass::Kind;
    const Kind kind = batch_.pass_.kind;
    if (kind == Kind::moments) return add_moments();
    if (kind == Kind::shape) return add_shape();
    if (kind == Kind::coefficients) return add_coefficients();
    if (kind == Kind::residuals) return add_residuals();
    Terms terms = terms_of(own_.values, own_.entries, weights_);
    if (kind == Kind::deviations) terms.centres = centres(0);
    add_to(0, terms);
  }

 private:
  Terms terms_of(const DeviceArray<double**>& values, Index entries, const double* weights) const {
    return {values.data(), shape_.rows, entries, static_cast<Index>(values.extent(1)), weights};
  }
  /// One of the pass's arrays, at this output.
  const double* centres(int array) const {
    return batch_.centres_.data() + array * job_.entries() + output_ * own_.entries;
  }
  const double* factors(int list) const { return batch_.factors_.data() + list * shape_.rows; }

  void add_to(int sum, const Terms& terms) const {
    const Accumulator& to = batch_.sums_[sum];
    add_to_sums(space_, to.address(output_ * terms.entries), to.has_squares(), terms);
  }

  /// The rows of a scramble follow each other.
  void add_with_scrambles(int sum, const Terms& terms) const {
    add_to(sum, terms);
    const int scrambles = MomentSums::scrambles(job_);
    for (Index first = 0, end = 0; first < shape_.rows && scrambles > 0; first = end) {
      const Index scramble = samples_[first] % scrambles;
      while (end < shape_.rows && samples_[end] % scrambles == scramble) ++end;
      add_to(sum + 1 + static_cast<int>(scramble),
             {terms.values + first * terms.stride, end - first, terms.entries, terms.stride});
    }
  }

  void add_moments() const {
    if (const std::optional<SpectraValues>& spectra = batch_.spectra_) {
      for (int mesh = 0; mesh < job_.meshes(); ++mesh) {
        const ComponentValues& values = batch_.values_[mesh];
        spectra->find(space_, values, job_.mesh(mesh).spectra_layout(), shape_.rows, mesh > 0);
        if (!batch_.shells_.empty()) batch_.shells_[mesh].find(space_, values, shape_.rows, spectra->values, mesh > 0);
      }
      add_with_scrambles(MomentSums::spectra(job_),
                         terms_of(spectra->values, static_cast<Index>(spectra->values.extent(1)), weights_));
    }
    if (job_.coarse) {
      const ComponentValues& coarse = batch_.values_.back();
      add_to(MomentSums::own, terms_of(own_.values, own_.entries, weights_));
      add_to(MomentSums::coarse, terms_of(coarse.values, coarse.entries, weights_));
      own_.subtract(space_, coarse, shape_.rows);
    }
    add_with_scrambles(MomentSums::sampled(job_), terms_of(own_.values, own_.entries, weights_));
  }

  void subtract_centres(int first, int count) const {
    subtract_combination(space_, shape_, own_.values.data(), {centres(first), count, job_.entries(), nullptr},
                         own_.values.data());
  }

  void add_central_moments(int first_sum, MomentTerms terms) const {
    for (terms.kind = 0; terms.kind < job_.central_moments(); ++terms.kind) {
      find_moment_terms(space_, shape_, terms, batch_.terms_.data());
      add_to(first_sum + terms.kind, terms_of(batch_.terms_, own_.entries, weights_));
    }
  }

  void add_shape() const {
    subtract_centres(0, 1);
    add_central_moments(0, {0, own_.values.data(), centres(1)});
  }

  void add_coefficients() const {
    subtract_centres(0, 1);
    for (int k = 0; k < static_cast<int>(batch_.sums_.size()); ++k)
      add_to(k, terms_of(own_.values, own_.entries, factors(k)));
  }

  void add_residuals() const {
    double* residuals = batch_.residuals_.data();
    const int terms = static_cast<int>(batch_.pass_.factors.size()) - ResidualSums::first_term;
    subtract_centres(1, 2);
    subtract_combination(space_, shape_, own_.values.data(),
                         {centres(3), terms, job_.entries(), factors(ResidualSums::first_term)}, residuals);
    find_squares(space_, shape_, residuals, batch_.terms_.data());
    for (int k = 0; k < ResidualSums::first_moment; ++k) add_to(k, terms_of(batch_.terms_, own_.entries, factors(k)));
    add_central_moments(ResidualSums::first_moment,
                        {0, own_.values.data(), centres(0), residuals, factors(ResidualSums::left_out)});
  }

  Space space_;
  const BatchSums& batch_;
  const Job& job_;
  const std::vector<Index>& samples_;
  const ComponentValues& own_;
  RowShape shape_;
  Index output_;  // Among those of the pass
  const double* weights_;
};

BatchSums::BatchSums(const Job& job, const Pass& pass, int capacity, Sums& sums)
    : job_(job),
      pass_(pass),
      sums_(sums),
      capacity_(capacity),
      slots_(uninitialised<Index*>("mcmhd::slots", capacity)),
      weights_(uninitialised<double*>("mcmhd::weights", capacity)),
      centres_(uploaded("mcmhd::centres", pass.centres)),
      factors_(uninitialised<double*>("mcmhd::factors", pass.factors.size() * capacity)) {
  for (int mesh = 0; mesh < job.meshes(); ++mesh) values_.emplace_back(job.mesh(mesh).grid, capacity);
  using Kind = Pass::Kind;
  if (pass.kind == Kind::moments && job.problem.output.spectra) {
    const SpectraLayout layout = job.problem.spectra_layout();
    spectra_.emplace(job.problem.grid, layout, capacity);
    for (int mesh = 0; mesh < job.meshes() && layout.shells() > 0; ++mesh)
      shells_.emplace_back(job.mesh(mesh).grid, layout, capacity);
  }
  const std::size_t stride = values_.front().values.extent(1);
  if (pass.kind == Kind::residuals) residuals_ = uninitialised<double**>("mcmhd::residuals", capacity, stride);
  if (pass.kind == Kind::residuals || pass.kind == Kind::shape)
    terms_ = uninitialised<double**>("mcmhd::terms", capacity, stride);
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
  upload(slots_.data(), slots);
  std::vector<Index> of_rows(rows);
  std::transform(slots.begin(), slots.end(), of_rows.begin(), [&](Index slot) { return samples[slot]; });
  if (job_.design.has_weights()) {
    std::vector<double> weights(rows);
    std::transform(of_rows.begin(), of_rows.end(), weights.begin(),
                   [&](Index sample) { return job_.design.weight(sample); });
    upload(weights_.data(), weights);
  }
  std::vector<double> factors;
  for (const std::vector<double>& list : pass_.factors) {
    for (const Index sample : of_rows) factors.push_back(list[sample]);
  }
  if (!factors.empty()) upload(factors_.data(), factors);
  for (int output = pass_.first_output; output < meshes.front()->outputs; ++output) {
    for (std::size_t mesh = 0; mesh < meshes.size(); ++mesh)
      values_[mesh].find(space, *meshes[mesh], slots_.data(), rows, output);
    AtOutput(*this, of_rows, output).add();
  }
  space.fence();
}

}  // namespace mcmhd
