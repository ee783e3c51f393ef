// The mean of a number over a design's leading samples, by the better of its plain mean and a control variate.
#pragma once

#include <map>

#include "src/estimators/chaos/basis.hpp"
#include "src/model/job.hpp"
#include "src/statistics/scalar_estimate.hpp"

namespace mcmhd {

struct SampleMean {
  double mean = 0, half_width = 0;  ///< The second is that of a 95% interval
  bool is_fitted = false;           ///< A polynomial has lowered its error
  bool is_doubtful = false;         ///< A few samples carry the variance
};

class SampleMeans {
 public:
  /// It keeps a reference to the job.
  explicit SampleMeans(const Job& job);

  /// Of the values of the leading samples. With `may_fit` a polynomial in the inputs may serve as a control variate.
  SampleMean of(const Column& values, bool may_fit);
  /// Of values that are 0 or 1.
  SampleMean of_event(const Column& values);
  /// Of so many leading samples; empty if the design has none.
  Column weights(Index count) const;

 private:
  const Scrambling& scrambling(Index count);
  SampleMean plain(const Column& values);
  SampleMean with_control_variate(const Column& values);

  const Job& job_;
  std::vector<ChaosInput> inputs_;
  std::map<Index, Scrambling> scramblings_;  // By the number of samples
  std::map<Column, SampleMean> fitted_;      // Most rounds leave most meshes as they are
};

}  // namespace mcmhd
