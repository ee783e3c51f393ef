// Sets a batch's sources from its forcing.
#pragma once

#include <optional>

#include "kernels/expressions/projection.hpp"
#include "kernels/initial/emf_curl.hpp"
#include "kernels/initial/forcing_plan.hpp"

namespace mcmhd {

class ForcingEvaluator {
 public:
  /// The batch's sources are zero afterwards.
  ForcingEvaluator(const Space& space, const Batch& batch, const ForcingPlan& plan);

  /// Finds the factors that differ from sample to sample. `parameters` is [sample][parameter].
  void tabulate(const Space& space, const std::vector<double>& parameters, int samples) const;
  /// `amplitudes` is [sample][amplitude].
  void set_sources(const Space& space, const std::vector<double>& amplitudes, int samples) const;

  // A CPU's thread may do the same for one sample, while other threads work on theirs.
  void tabulate_on_cpu(int sample, const double* parameters) const { factors_.tabulate_on_cpu(sample, parameters); }
  void set_sources_on_cpu(int sample, const double* amplitudes) const;

  struct Term {
    StridedValues factor;
    int operand;
    double constant;
  };

  /// Finds some sums of one axis. A row has one sum's values along that axis.
  struct AddTerms {
    const Term* terms;
    const Range* sums;
    int count, length, rows_along_y, rows_along_z;
    StridedValues operands, results;

    MCMHD_INLINE Index items_per_sample() const {
      return Index{count} * rows_along_y * rows_along_z * (on_cpu ? 1 : length);
    }
    MCMHD_INLINE void operator()(Index item) const;
    MCMHD_ONE_COPY void find_row(Index sample, int sum, int y, int z, Range places) const;
  };

 private:
  Projection factors_;
  DeviceArray<Term*> terms_;
  DeviceArray<Range*> sums_;
  DeviceArray<double**> amplitudes_, sums_of_z_, sums_of_y_;
  std::optional<EmfCurl> curl_;
  std::vector<AddTerms> stages_;
};

}  // namespace mcmhd
