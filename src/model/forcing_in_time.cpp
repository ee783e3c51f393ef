#include "src/model/forcing_in_time.hpp"

#include "src/model/stage_time.hpp"

namespace mcmhd {

ForcingInTime::ForcingInTime(const Space& space, const CompiledProblem& problem, const Batch& batch)
    : problem_(problem), changing_(problem.changing_parameters()), evaluator_(space, batch, problem.forcing_plan) {}

void ForcingInTime::start(const Space& space, const Points& points) {
  const std::vector<std::string> names = problem_.variable_names();
  parameters_.assign(Index{points.size()} * changing_.end, 0);
  amplitudes_.resize(Index{points.size()} * problem_.forcing_plan.amplitudes);
  paths_.assign(points.size(), {});
  for (int sample = 0; sample < points.size(); ++sample) {
    const double* values = points.values.data() + sample * names.size();
    std::copy_n(values, names.size(), parameters_of(sample));
    for (const RandomField& field : problem_.fields) {
      if (!field.changes_in_time()) continue;
      const double key = values[std::find(names.begin(), names.end(), field.name) - names.begin()];
      paths_[sample].emplace_back(field.name, field.modes.size(), field.correlation_time, key);
    }
    move_to_stage(sample, {});
  }
  evaluator_.tabulate(space, parameters_, points.size());
  evaluator_.set_sources(space, amplitudes_, points.size());
}

void ForcingInTime::move_to_stage(int sample, const Clock& clock) {
  const TimeSteps& steps = problem_.time;
  double* parameters = parameters_of(sample);
  const double time = time_of_stage(steps, clock);
  parameters[changing_.begin] = time;
  double* coefficients = parameters + problem_.first_path_parameter();
  for (OrnsteinUhlenbeckPaths& paths : paths_[sample]) {
    paths.find(time, clock.now() * steps.dt, coefficients);
    coefficients += paths.count();
  }
  const std::vector<Expression>& formulas = problem_.forcing_plan.amplitude_formulas;
  std::transform(formulas.begin(), formulas.end(), amplitudes_of(sample),
                 [&](const Expression& formula) { return formula.evaluate_with(parameters); });
}

void ForcingInTime::set_sources(const Space& space, const std::vector<SolverProgress>& progress) {
  const auto samples = static_cast<int>(progress.size());
  for (int sample = 0; sample < samples; ++sample) {
    if (!progress[sample].has_ended()) move_to_stage(sample, progress[sample].clock);
  }
  if (problem_.forcing_plan.has_changing_factors) evaluator_.tabulate(space, parameters_, samples);
  evaluator_.set_sources(space, amplitudes_, samples);
}

void ForcingInTime::set_sources_on_cpu(int sample, const Clock& clock) {
  move_to_stage(sample, clock);
  if (problem_.forcing_plan.has_changing_factors) evaluator_.tabulate_on_cpu(sample, parameters_of(sample));
  evaluator_.set_sources_on_cpu(sample, amplitudes_of(sample));
}

}  // namespace mcmhd
