#include "src/ensemble/preflight.hpp"

#include "kernels/reductions/survey.hpp"
#include "src/ensemble/initial_checks.hpp"
#include "src/farm/initial_states.hpp"

namespace mcmhd {
namespace {

/// The quadrature's error falls as its panels shrink; a divergence of the data themselves does not.
InitialSurvey survey_with_finer_quadrature(const Space& space, const Job& job, Index sample) {
  Problem only_B = job.problem;
  only_B.initial.rho.expression = Expression(1.0);
  for (Formula& u : only_B.initial.u) u.expression = Expression(0.0);
  Batch batch(only_B.grid, 1);
  InitialStates(space, job, plan_initial_data(only_B, only_B.grid.dim == 2 ? 16 : 4), 1).load(space, sample, 1, batch);
  return survey_initial_states(space, batch, job.shapes).front();
}

std::vector<double> initial_state(const Workload& workload, Index sample) {
  const Grid& grid = workload.job->problem.grid;
  Batch batch(grid, 1);
  InitialStates(Space(), *workload.job, workload.plan->initial, 1).load(Space(), sample, 1, batch);
  return downloaded(batch.state.data(), grid.unknowns());
}

}  // namespace

void Preflight::run(Farm& farm, const Workload& workload, Index end, Observer& observer) {
  const Job& job = *workload.job;
  BoundaryCheck boundaries(job);
  farm.survey(job, checked_, end, [&](const Delivery& delivery) {
    for (const InitialSurvey& survey : delivery.surveys) {
      const Index sample = checked_;
      if (survey.first_bad_cell >= 0)
        refuse_initial_values(job, sample, initial_state(workload, sample), survey.first_bad_cell);
      if (job.problem.initial.A.empty() && !is_solenoidal(job.problem.grid, survey) &&
          survey.div_B_l1 > worst_.div_B_l1) {
        worst_sample_ = sample;
        worst_ = survey;
      }
      boundaries.look_at(sample, observer);
      ++checked_;
    }
  });
  if (worst_sample_ < 0) return;
  judge_divergence(job, worst_sample_, initial_state(workload, worst_sample_), worst_,
                   survey_with_finer_quadrature(Space(), job, worst_sample_), observer);
  worst_sample_ = -1;
}

}  // namespace mcmhd
