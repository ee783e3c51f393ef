// A job with all that is known of its samples. Estimators are built of these, and each call does only what is left of
// it, so that a resumed run makes the same calls again.
#pragma once

#include "kernels/reductions/distances.hpp"
#include "src/estimators/record_analysis.hpp"
#include "src/model/data_check.hpp"
#include "src/parallel/scheduler.hpp"

namespace mcmhd {

/// One sum over some samples, and how far it has come.
struct Reduction {
  Sums sums;
  std::vector<char> done;  ///< For each of those samples
  Index added = 0;

  Archive save() const;
  void restore(const Archive& saved, const Job& job, const Pass& pass);
};

class Ensemble {
 public:
  using Stream = std::function<void(const BatchResult&)>;

  /// `number` is its job's place among the command's.
  Ensemble(int number, Job job, Observer& observer);

  int number() const { return number_; }
  const Job& job() const { return job_; }
  const SampleTable& table() const { return tables_.front(); }

  /// The samples before this one are the ones that the calls below work on.
  Index goal = 0;
  Index solved() const { return table().size(); }
  /// True if it has succeeded on all meshes.
  bool counts(Index sample) const;
  std::vector<Index> counted() const;
  /// A solved sample's value at one of the problem's observed_times().
  double observed(Index sample, std::size_t time, std::size_t observable) const {
    return table().observed(sample)[time * job_.problem.observables.size() + observable];
  }

  /// Throws InputError if their data are not valid. Other meshes mostly say again what the first warns of.
  void check(Scheduler& scheduler, bool warns = true);
  /// Forgets what was checked beyond the goal.
  void forget_checks();
  /// The first pass.
  void find_moments(Scheduler& scheduler);
  /// The second pass, if the job has one. The stores then hold what a stream needs.
  void find_deviation(Scheduler& scheduler);
  void store_for_stream(Scheduler& scheduler);
  void stream(Scheduler& scheduler, const Stream& consume);

  /// Solves those in the range that it has not solved, and only stores them.
  void store(Scheduler& scheduler, Index begin, Index end);
  void store(Scheduler& scheduler, std::vector<Index> samples);
  /// Adds some samples at the last output, or their distances from `centres`. They may come more than once.
  void reduce(Scheduler& scheduler, Reduction& reduction, std::vector<Index> picks, std::vector<double> centres = {});
  /// The mean of rho, m and B over those of some samples that count, at the last output: [field][cell].
  std::vector<double> mean_state(Scheduler& scheduler, Reduction& reduction, std::vector<Index> picks);
  Pass reduction_pass(bool of_distances) const;
  /// A later pass over all samples that count.
  void reduce_all(Scheduler& scheduler, Reduction& reduction, Pass pass);

  /// False if its samples were only stored, or its sums are dropped.
  bool has_moments() const { return !moments_.empty(); }
  /// Frees its sums and its stored samples, and keeps its records.
  void drop_sums(Scheduler& scheduler);
  /// Forgets its records too, so that the first pass takes all samples.
  void start_afresh(Scheduler& scheduler);

  /// Of one of the MomentSums, with the central moments once the second pass is done. Empty if no sample counts.
  std::vector<Component> statistics(int sum = MomentSums::own) const;
  /// Of all entries, as the device holds them, with the divisor N.
  std::pair<std::vector<double>, std::vector<double>> means_and_variances() const;
  /// Of the samples' spectra, or of their differences from the coarser mesh's: [output][SpectraLayout].
  Spectra::Curves spectra() const;
  /// At the last output, once both passes are done.
  Estimate estimate() const;
  /// One that failed on either mesh has failed.
  LevelRecords records() const;

  /// The solves that the goal takes from the start, and those that are left.
  Index solves(Index samples) const;
  Index solves_left(const Scheduler& scheduler, Index samples) const;

  /// `finished` leaves out what only a run of this very size could use.
  Archive save(bool finished) const;
  /// Without the sums.
  Archive save_records() const;
  void restore(const Archive& saved);

 private:
  void run(Scheduler& scheduler, Pass pass, const std::vector<Index>& samples, Sums* sums, const Stream& consume = {});
  void run(Scheduler& scheduler, const Pass& pass, Reduction& reduction, const std::vector<Index>& samples);
  template <class Wanted>
  std::vector<Index> samples_where(Index begin, Index end, const Wanted& wanted) const;
  TotalWeight weight_of(const std::vector<Index>& samples) const;
  bool has_deviation() const;
  Pass::Kind second_pass() const;
  std::vector<double> central_moment(int kind, const TotalWeight& weight) const;

  struct Moments {
    std::vector<double> means, variances, errors;
  };
  Moments moments_of(int sum, const std::vector<Index>& counted) const;
  void take_errors_from_scrambles(int sum, const std::vector<Index>& counted, Moments& moments) const;

  int number_;
  Job job_;
  Observer& observer_;
  std::vector<DataCheck> checks_;    // By mesh
  std::vector<SampleTable> tables_;  // Likewise
  Sums moments_;
  Reduction deviation_;
};

}  // namespace mcmhd
