#include "src/model/data_check.hpp"

#include "src/model/batch_evaluator.hpp"

namespace mcmhd {
namespace {

/// The quadrature's error falls as its panels shrink; a divergence of the data themselves does not.
InitialSurvey survey_with_finer_quadrature(const MeshSamples& of, Index sample) {
  Problem only_B = of.problem;
  only_B.initial.rho.expression = Expression(1.0);
  for (Formula& p : only_B.initial.p) p.expression = Expression(1.0);
  for (Formula& u : only_B.initial.u) u.expression = Expression(0.0);
  return InitialStates(only_B, plan_initial_data(only_B, only_B.grid.dim < 3 ? 16 : 4), 1)
      .survey({only_B, of.design, {sample}})
      .front();
}

std::vector<double> initial_state(const MeshSamples& of, Index sample) {
  InitialStates states(of.problem, of.problem.initial_plan, 1);
  states.survey({of.problem, of.design, {sample}});
  return downloaded(states.batch.state.data(), of.problem.grid.unknowns());
}

}  // namespace

void DataCheck::add(const MeshSamples& of, const std::vector<Index>& samples, const std::vector<InitialSurvey>& surveys,
                    BoundaryCheck& boundaries, Observer& observer) {
  for (std::size_t k = 0; k < samples.size(); ++k) early_[samples[k]] = surveys[k];
  for (; early_.count(checked_) != 0; ++checked_) {
    const InitialSurvey survey = early_.extract(checked_).mapped();
    if (survey.first_bad_cell >= 0)
      refuse_initial_values(of, checked_, initial_state(of, checked_), survey.first_bad_cell);
    if (of.problem.initial.A.empty() && !is_solenoidal(of.problem.grid, survey) && survey.div_B_l1 > worst_.div_B_l1) {
      worst_sample_ = checked_;
      worst_ = survey;
    }
    boundaries.look_at(checked_, observer);
  }
}

void DataCheck::judge_worst(const MeshSamples& of, Observer& observer) {
  if (worst_sample_ < 0) return;
  judge_divergence(of, worst_sample_, initial_state(of, worst_sample_), worst_,
                   survey_with_finer_quadrature(of, worst_sample_), observer);
  worst_sample_ = -1;
}

void DataCheck::end_before(Index sample) {
  checked_ = smaller(checked_, sample);
  if (worst_sample_ < sample) return;
  worst_sample_ = -1;
  worst_ = {};
}

}  // namespace mcmhd
