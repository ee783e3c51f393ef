// The few numbers that a result holds for each sample of one mesh. Samples may come in any order.
#pragma once

#include <algorithm>

#include "src/model/job.hpp"

namespace mcmhd {

struct Records {
  Result result;                    ///< Its observables have their values, but no statistics yet
  std::vector<double> projections;  ///< [sample][block]: see Invariants
  std::vector<double> weights;      ///< If the design has any
};

/// Sets the summary's counts from the samples' records.
void count_samples(Result& result);

/// Takes in the worst invariants, the Courant number and the steps of other solves.
void merge_solves(Summary& summary, const Summary& other);

class SampleTable {
 public:
  /// Enters the k-th sample of the batch.
  void add(const Problem& problem, Index sample, const Solved& solved, std::size_t k);
  /// Counts the samples before this one as solved, and keeps nothing of them.
  void pass_over(Index samples);

  bool has(Index sample) const { return sample < extent() && endings_[sample].steps != unsolved.steps; }
  Index size() const { return size_; }
  /// One beyond the last sample that it has.
  Index extent() const { return static_cast<Index>(endings_.size()); }
  /// The samples that it has from the first on, with no gap.
  Index leading() const;
  /// Of a sample that it has: [time][observable], at the problem's observed_times().
  const double* observed(Index sample) const { return &observed_[sample * (observed_.size() / endings_.size())]; }
  /// Of those that did not fail.
  double sweeps_per_sample() const {
    return static_cast<double>(residuals_ + krylov_iterations_) /
           static_cast<double>(larger<Index>(size_ - failed_, 1));
  }
  const Ending& ending(Index sample) const { return endings_[sample]; }
  int split_steps(Index sample) const { return split_steps_[sample]; }
  /// Of an expanded job: [sample][Sketch::length].
  const std::vector<double>& sketches() const { return sketches_; }

  /// Of the samples that `wanted` has.
  Records records(const Problem& problem, const Design& design, const SampleTable& wanted) const;

  template <class Visit>
  void fields(Visit& visit) {
    visit(failed_, first_order_steps_, steps_, newton_iterations_, krylov_iterations_, worst_, endings_, split_steps_,
          observed_, projections_, sketches_, fastest_speed_, residuals_, own_steps_, explicit_steps_, retaken_steps_,
          blocks_);
    size_ = std::count_if(endings_.begin(), endings_.end(), [](const Ending& e) { return e.steps != unsolved.steps; });
    // Format 1 may have projections of its last samples only.
    projections_.insert(projections_.begin(), endings_.size() * blocks_ - projections_.size(), std::nan(""));
  }

 private:
  static constexpr Ending unsolved{Status::finished, -1};

  Index size_ = 0, failed_ = 0, first_order_steps_ = 0;
  Index steps_ = 0, newton_iterations_ = 0, krylov_iterations_ = 0;  // Of the samples that count, as is the worst
  Index residuals_ = 0, own_steps_ = 0, explicit_steps_ = 0, retaken_steps_ = 0;
  Index blocks_ = FieldLayout{}.blocks();
  Invariants worst_;
  double fastest_speed_ = 0;
  std::vector<Ending> endings_;
  std::vector<std::int32_t> split_steps_;
  std::vector<double> observed_, projections_;  // [sample][time][observable], and [sample][block]
  std::vector<double> sketches_;
};

}  // namespace mcmhd
