// Keeps the few numbers that a result holds for each sample, and their summary.
#pragma once

#include "src/farm/delivery.hpp"
#include "src/observables/estimates.hpp"

namespace mcmhd {

/// "sample 3 (Y1 = 0.1) failed in step ..."
std::string describe_failure(const Job& job, Index sample, const SolverProgress& outcome);

/// Sets the summary's counts from the samples' records.
void count_samples(Result& result);

/// Takes in the worst invariants and the first-order steps of other solves.
void merge_solves(Summary& summary, const Summary& other);

/// Warns of split steps, of failed samples, and of first-order steps whose diffusion does not suit the case's units.
void warn_of_solves(std::vector<std::string>& warnings, const Problem& problem, const Summary& all);

class Tally {
 public:
  Tally(const Job& job, Observer& observer) : job_(job), observer_(observer) {}

  /// Samples come in the order of their numbers.
  void add(const Delivery& delivery);

  Index added() const { return static_cast<Index>(endings_.size()); }
  /// The samples so far that count in the statistics.
  Index counted() const { return added() - failed_; }
  std::vector<Ending> endings(Index first, Index count) const {
    return {endings_.begin() + first, endings_.begin() + first + count};
  }

  /// The observables have their values, but no statistics yet.
  Records records() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit(failed_, first_order_steps_, steps_, newton_iterations_, krylov_iterations_, worst_, endings_, split_steps_,
          observed_, projections_);
  }

 private:
  void add(const SolverProgress& outcome, const Invariants& invariants);

  const Job& job_;
  Observer& observer_;
  Index failed_ = 0, first_order_steps_ = 0;
  Index steps_ = 0, newton_iterations_ = 0, krylov_iterations_ = 0;  // Of the samples that count, as is the worst
  Invariants worst_;
  std::vector<Ending> endings_;
  std::vector<std::int32_t> split_steps_;
  std::vector<double> observed_;     // [sample][output][observable]
  std::vector<double> projections_;  // [sample][block]; from an older checkpoint, only of the last samples
};

}  // namespace mcmhd
