// Brings the values of each sample's tabulated boundaries to a time.
#pragma once

#include "kernels/initial/boundary_values.hpp"
#include "kernels/time/progress.hpp"
#include "src/model/compiled_problem.hpp"

namespace mcmhd {

class BoundariesInTime {
 public:
  BoundariesInTime(const Space& space, const CompiledProblem& problem, const BoundaryTables& tables,
                   const DeviceArray<Coefficients*>& coefficients);

  /// Takes the random variables of the leading tables, as [sample][variable]. Each sample has so many tables in turn.
  void take_samples(const std::vector<double>& variables, int samples, int tables_per_sample = 1);
  /// Each table has a time of its own.
  void move_to(const Space& space, const std::vector<double>& times);
  void move_to_next_stages(const Space& space, const std::vector<SolverProgress>& progress);
  /// Threads may call this for different samples at once.
  void move_to_stage_on_cpu(int sample, const Clock& clock);

  const BoundaryEvaluator& evaluator() const { return evaluator_; }

 private:
  double* parameters_of(int table) { return parameters_.data() + Index{table} * (time_ + 1); }

  const TimeSteps& steps_;
  int time_;  // Its number among the parameters
  BoundaryEvaluator evaluator_;
  std::vector<double> parameters_;
};

}  // namespace mcmhd
