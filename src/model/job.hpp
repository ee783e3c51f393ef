// The samples of one design on one mesh, or on a pair of meshes.
#pragma once

#include "kernels/reductions/records.hpp"
#include "kernels/time/progress.hpp"
#include "mcmhd/result.hpp"
#include "src/model/compiled_problem.hpp"
#include "src/model/memory_plan.hpp"
#include "src/problem/points.hpp"

namespace mcmhd {

struct Job {
  /// A history is kept if the case says so, or else by `history_by_default`.
  Job(const Problem& to_solve, Design points, bool history_by_default = false);

  /// The case's own ensemble on its own mesh.
  static Job ensemble_of(const Problem& problem);

  int meshes() const { return coarse ? 2 : 1; }
  const CompiledProblem& mesh(int number) const { return number > 0 && coarse ? *coarse : problem; }

  /// The values of one sample's outputs, if a second look needs them, and of its history.
  Index stored_outputs_length() const {
    const bool needed = problem.output.needs_second_pass() || problem.output.samples || expanded;
    return needed ? problem.grid.unknowns() * static_cast<Index>(problem.time.outputs.size()) : 0;
  }
  Index history_length() const {
    return history ? (problem.time.steps + Index{1}) * History::columns(problem.grid.layout) : 0;
  }

  /// How many of the CentralMoments it finds.
  int central_moments() const {
    return problem.output.higher_moments ? CentralMoment::kinds : problem.output.deviation ? 1 : 0;
  }
  /// The entries of its statistics at all outputs.
  Index entries() const;
  /// Of an expansion of so many samples: the most terms, and those whose coefficients one pass finds. They do not
  /// depend on the machine, so that the result does not.
  Index most_terms(Index samples) const;
  Index terms_per_pass() const;

  /// In cell-steps, on all its meshes.
  double work_of_one() const;

  /// True if the result holds more than a few numbers for each sample.
  bool streams() const { return problem.output.samples || history; }

  CompiledProblem problem;
  std::optional<CompiledProblem> coarse;  ///< Each sample is solved on this mesh too, and counts only if both succeed
  Design design;
  bool history;
  SolverTactics tactics;
  bool timed = false;                     ///< Finds how the stepping's time divides
  bool to_target = false;                 ///< The design's count is then only a cap
  std::optional<Index> expected_samples;  ///< Whose records the memory must hold, if it finds their number on the way
  bool single = false;                    ///< It has one sample and never gets more, so it has no spread to find
  bool expanded = false;                  ///< Its fields get a chaos expansion
  double seconds_between_pauses = 0.25;
  MemoryPlan memory;
};

/// With more terms than a third of the samples, a fit's errors would be too uneven to estimate.
Index most_terms_for(Index samples);

/// `sampling.samples`. Throws InputError if the case has none.
Index samples_asked_for(const Problem& problem);

/// How a sample ended, and after how many of the case's steps.
struct Ending {
  Status status = Status::finished;
  double steps = 0;

  static Ending of(const SolverProgress& outcome) {
    return {outcome.failure != Failure::none ? Status::failed
            : outcome.stopped                ? Status::stopped
                                             : Status::finished,
            outcome.clock.now()};
  }

  bool counts_as_zero(const Problem& problem, double output_step) const {
    return problem.stopping && problem.stopping->zero_after && status == Status::stopped && steps <= output_step;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(status, steps);
  }
};

/// The few numbers that each sample of a batch leaves, on one mesh.
struct Solved {
  std::vector<SolverProgress> outcomes;
  std::vector<Invariants> invariants;
  std::vector<double> observed;    ///< [sample][time][observable], at the problem's observed_times()
  std::vector<double> sketches{};  ///< Of an expanded job: [sample][Sketch::length]

  template <class Visit>
  void fields(Visit& visit) {
    visit(outcomes, invariants, observed, sketches);
  }
};

/// "sample 3 (Y1 = 0.1) failed in step ..."
std::string describe_failure(const Problem& problem, const Design& design, Index sample, const SolverProgress& outcome);

/// Hears what single samples give rise to.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void warning(const std::string& /*message*/) {}
  virtual void note(const std::string& /*message*/) const {}
  virtual void sample_failed(const Problem& /*problem*/, Index /*number*/, const std::string& /*cause*/) {}
};

}  // namespace mcmhd
