#include "src/ensemble/preflight.hpp"

#include "kernels/reductions/survey.hpp"
#include "src/ensemble/initial_checks.hpp"
#include "src/ensemble/plan.hpp"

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

}  // namespace

void preflight(const Job& job, const InitialStates& initial, int capacity, Observer& observer) {
  const Space space;
  const Grid& grid = job.problem.grid;
  Batch batch(grid, capacity);
  const auto state_of = [&](Index slot) {
    return downloaded(batch.state.data() + slot * grid.unknowns(), grid.unknowns());
  };

  struct {
    Index sample = -1;
    InitialSurvey survey{};
  } worst;
  WallCheck walls(job);
  for (Index first = 0; first < job.samples.count(); first += capacity) {
    initial.load(space, first, static_cast<int>(smaller<Index>(capacity, job.samples.count() - first)), batch);
    const std::vector<InitialSurvey> surveys = survey_initial_states(space, batch, job.shapes);
    for (int slot = 0; slot < batch.size; ++slot) {
      const InitialSurvey& survey = surveys[slot];
      if (survey.first_bad_cell >= 0) refuse_initial_values(job, first + slot, state_of(slot), survey.first_bad_cell);
      if (!is_solenoidal(grid, survey) && survey.div_B_l1 > worst.survey.div_B_l1) worst = {first + slot, survey};
      walls.look_at(first + slot, observer);
    }
  }
  if (worst.sample < 0) return;
  initial.load(space, worst.sample, 1, batch);
  judge_divergence(job, worst.sample, state_of(0), worst.survey, survey_with_finer_quadrature(space, job, worst.sample),
                   observer);
}

}  // namespace mcmhd
