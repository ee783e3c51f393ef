#include "src/model/boundaries_in_time.hpp"

#include "src/model/stage_time.hpp"

namespace mcmhd {

BoundariesInTime::BoundariesInTime(const Space& space, const CompiledProblem& problem, const BoundaryTables& tables,
                                   const DeviceArray<Coefficients*>& coefficients)
    : steps_(problem.time),
      time_(static_cast<int>(problem.variables.size())),
      evaluator_(space, problem.grid, problem.boundary_plan, tables, coefficients) {}

void BoundariesInTime::take_samples(const std::vector<double>& variables, int samples, int tables_per_sample) {
  parameters_.assign(Index{samples} * tables_per_sample * (time_ + 1), 0);
  for (int table = 0; table < samples * tables_per_sample; ++table)
    std::copy_n(variables.data() + Index{table / tables_per_sample} * time_, time_, parameters_of(table));
}

void BoundariesInTime::move_to(const Space& space, const std::vector<double>& times) {
  const auto tables = static_cast<int>(times.size());
  for (int table = 0; table < tables; ++table) parameters_of(table)[time_] = times[table];
  evaluator_.set_given_values(space, parameters_, tables);
}

void BoundariesInTime::move_to_next_stages(const Space& space, const std::vector<SolverProgress>& progress) {
  std::vector<double> times(progress.size());
  std::transform(progress.begin(), progress.end(), times.begin(),
                 [&](const SolverProgress& own) { return time_of_stage(steps_, own.clock); });
  move_to(space, times);
}

void BoundariesInTime::move_to_stage_on_cpu(int sample, const Clock& clock) {
  parameters_of(sample)[time_] = time_of_stage(steps_, clock);
  evaluator_.set_given_values_on_cpu(sample, parameters_of(sample));
}

}  // namespace mcmhd
