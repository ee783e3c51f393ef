// What the few numbers of each sample tell: the observables' statistics, and how far the fields' errors can be trusted.
#pragma once

#include <numeric>

#include "src/estimators/stopping_rule.hpp"
#include "src/statistics/sample_table.hpp"
#include "src/statistics/scalar_estimate.hpp"

namespace mcmhd {

/// One level's records on its own mesh, and on the coarser one unless it is level 0. A plain run has a single level.
struct LevelRecords {
  Records fine, coarse;
};

/// Of counts by level.
inline Index total_of(const std::vector<Index>& counts) {
  return std::accumulate(counts.begin(), counts.end(), Index{0});
}

using ByBlock = Array<double, most_blocks>;

/// Of some rows of the records, which need only their numbers and draws.
Scrambling scrambling_of(const Job& job, const Result& records, const std::vector<std::size_t>& samples);

/// "a, b, c and 3 more"
std::string first_few(std::vector<std::string> names);

class RecordAnalysis {
 public:
  RecordAnalysis(const Job& job, const std::vector<LevelRecords>& levels);

  /// By level, for each block of unknowns: the square of the unseen step of their projection, over its variance. See
  /// ScalarEstimate.
  const std::vector<ByBlock>& unseen_steps() const { return unseen_steps_; }

  /// Given the standard error of the fields.
  Evidence evidence(double error) const;

  /// Gives the result its observables' statistics and its warnings, and allows for unseen steps in its standard errors.
  /// It has its components and its confidence factor already.
  void complete(Result& result) const;

 private:
  class Counted;

  void look_at_projections(const std::vector<LevelRecords>& levels);
  void add_observable(const Counted& counted, std::size_t number);
  /// Of the observable's values in that list of the records, which has so many times. The estimate is the last time's.
  std::pair<Observable, ScalarEstimate> statistics_of(const Counted& counted, std::size_t number,
                                                      std::vector<Observable> Result::*list, std::size_t times) const;
  bool may_hide_events(const ObservableFormula& given) const;
  void find_stopped(const Counted& counted);
  bool is_sampled() const { return *std::min_element(counted_.begin(), counted_.end()) > 0; }
  void widen_errors(Result& result) const;
  void add_warnings(Result& result) const;

  const Job& job_;
  bool fields_may_jump_, fields_may_hide_events_;
  std::vector<Index> solved_, counted_;           // By level
  std::vector<Observable> observables_, series_;  // Without their values
  std::vector<std::string> heavy_tails_, constants_, undefined_, overflows_;
  std::vector<Fraction> stopped_;  // Of a multilevel run
  std::vector<ByBlock> unseen_steps_;
  double skew_allowance_ = 0;
};

}  // namespace mcmhd
