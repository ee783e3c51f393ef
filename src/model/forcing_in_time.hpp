// Brings each sample's forcing to the time of its next stage.
#pragma once

#include "kernels/initial/forcing.hpp"
#include "kernels/time/progress.hpp"
#include "src/model/compiled_problem.hpp"
#include "src/problem/points.hpp"
#include "src/random/ornstein_uhlenbeck.hpp"

namespace mcmhd {

class ForcingInTime {
 public:
  ForcingInTime(const Space& space, const CompiledProblem& problem, const Batch& batch);

  /// Takes new samples, and sets their sources.
  void start(const Space& space, const Points& points);
  void set_sources(const Space& space, const std::vector<SolverProgress>& progress);
  /// Threads may call this for different samples at once.
  void set_sources_on_cpu(int sample, const Clock& clock);

 private:
  void move_to_stage(int sample, const Clock& clock);
  double* parameters_of(int sample) { return parameters_.data() + Index{sample} * changing_.end; }
  double* amplitudes_of(int sample) { return amplitudes_.data() + Index{sample} * problem_.forcing_plan.amplitudes; }

  const CompiledProblem& problem_;
  Range changing_;
  ForcingEvaluator evaluator_;
  std::vector<double> parameters_, amplitudes_;             // Of each sample in turn
  std::vector<std::vector<OrnsteinUhlenbeckPaths>> paths_;  // [sample][field that changes in time]
};

}  // namespace mcmhd
