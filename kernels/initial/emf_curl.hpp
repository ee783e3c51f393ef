// The source of B: the scheme's own curl of a forcing's emf, which keeps div B.
#pragma once

#include "kernels/scheme/batch.hpp"

namespace mcmhd {

class EmfCurl {
 public:
  /// The emf is zero at first.
  EmfCurl(const Space& space, const Batch& batch);

  /// Where the emf's components are to be put.
  MCMHD_INLINE StridedValues emf() const { return emf_values_; }

  void set_sources(const Space& space, int samples) const;
  void set_sources_on_cpu(int sample) const;

  /// One work item is a pencil on a CPU, and a cell on a GPU.
  MCMHD_INLINE void operator()(Index item) const;

  /// The derivative at one place along an axis, as weights of the cells so much further along.
  struct Derivative {
    int count = 0;
    Array<int, 2 * CellWeights<double>::reach + 1> offsets{};
    Array<double, 2 * CellWeights<double>::reach + 1> weights{};
  };

 private:
  static Derivative derivative_at(const Grid& grid, const std::vector<double>& weights, int axis, int position);
  MCMHD_ONE_COPY void find(Index sample, int y, int z, Range xs) const;

  Grid grid_;
  DeviceArray<double*> emf_;
  DeviceArray<Derivative*> derivatives_;  // Along x, y and z in turn
  StridedValues emf_values_, sources_;
};

}  // namespace mcmhd
