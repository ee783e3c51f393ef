// What is asked of a rank, and what comes back.
#pragma once

#include "kernels/reductions/records.hpp"
#include "src/ensemble/plan.hpp"

namespace mcmhd {

struct Snapshots;

struct Workload {
  const Job* job;
  const Plan* plan;
};

/// All jobs of a command. Every rank makes the same list, so messages name a job by its place in it.
using Agenda = std::vector<Workload>;

/// A run of one job's samples, which a rank takes as one batch.
struct Part {
  int job = 0;
  bool survey = false;  ///< Only their initial data are looked at
  int capacity = 0;     ///< Of the job's batch
  Index first = 0;
  int count = 0;

  template <class Visit>
  void fields(Visit& visit) {
    visit(job, survey, capacity, first, count);
  }
};

/// How a sample ended, and at which step.
struct Ending {
  Status status = Status::finished;
  int steps = 0;

  static Ending of(const SolverProgress& outcome) {
    return {outcome.failure != Failure::none ? Status::failed
            : outcome.stopped                ? Status::stopped
                                             : Status::finished,
            outcome.steps};
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(status, steps);
  }
};

inline bool counts_as_zero(const Problem& problem, const Ending& ending, int output_step) {
  return problem.stopping && problem.stopping->zero_after && ending.status == Status::stopped &&
         ending.steps <= output_step;
}

/// A run of samples that are done. It is good until the farm goes on.
struct Delivery {
  Index first = 0;
  int count = 0;
  std::vector<InitialSurvey> surveys;  ///< Of a survey, which has nothing else
  std::vector<SolverProgress> outcomes;
  std::vector<Invariants> invariants;
  std::vector<double> history;           ///< [sample][step][column]
  const Snapshots* snapshots = nullptr;  ///< From slot 0 on
};

}  // namespace mcmhd
