// Fills a batch with the coefficients and initial states of a job's samples.
#pragma once

#include "kernels/initial/states.hpp"
#include "src/ensemble/job.hpp"

namespace mcmhd {

class InitialStates {
 public:
  InitialStates(const Space& space, const Job& job, const ProjectionPlan& plan, int capacity)
      : job_(job),
        projection_(space, job.problem.grid, plan, capacity),
        potentials_(uninitialised<double***>("mcmhd::potentials", capacity, job.problem.initial.A.size(),
                                             job.problem.grid.cells())) {}

  void load(const Space& space, Index first, int count, Batch& batch) const;

 private:
  const Job& job_;
  Projection projection_;
  DeviceArray<double***> potentials_;
};

}  // namespace mcmhd
