#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "src/driver/driver.hpp"
#include "src/util/checksum.hpp"

namespace mcmhd {
namespace {

std::vector<double> in_order(const Problem& problem, const Values& values, std::size_t sample) {
  const std::vector<std::string> names = problem.variable_names();
  for (const auto& [name, value] : values) {
    if (std::find(names.begin(), names.end(), name) == names.end()) {
      throw InputError(fmt::format("sample {}: {} has no random variable '{}'; {}", sample, problem.name, name,
                                   suggest(name, names)));
    }
    if (!is_finite(value)) throw InputError(fmt::format("sample {}: {} is {}; it must be finite", sample, name, value));
  }
  std::vector<double> ordered;
  for (const RandomVariable& variable : problem.variables) {
    const auto given = values.find(variable.name);
    if (given == values.end() && variable.distribution != Distribution::fixed) {
      throw InputError(fmt::format("sample {} has no value for the random variable '{}'", sample, variable.name));
    }
    ordered.push_back(given == values.end() ? variable.location : given->second);
  }
  return ordered;
}

Result run_at(const Case& mhd_case, const std::vector<Values>& samples, const std::vector<double>& weights,
              const RunOptions& options) {
  std::vector<std::vector<double>> values;
  std::uint32_t sum = checksum(weights.data(), weights.size() * sizeof(double));
  for (const Values& sample : samples) {
    const std::vector<double>& row = values.emplace_back(in_order(mhd_case.problem(), sample, values.size()));
    sum = checksum(row.data(), row.size() * sizeof(double), sum);
  }
  const auto make = [&](Problem problem, const Machine& machine, Observer& observer) {
    problem.output.samples = problem.output.samples || weights.empty();
    problem.sampling.method = Method::monte_carlo;
    return make_estimator_for({problem, Design::given(values, weights)}, machine, observer);
  };
  return drive(fmt::format("points {:08x}", sum), mhd_case.problem(), make, options);
}

EstimatorMaker one_sample(std::optional<Index> number) {
  return [number](const Problem& problem, const Machine& machine, Observer& observer) {
    Job job(problem, number ? design_of_sample(problem, *number) : Design::median(problem.variables), true);
    job.single = true;
    return make_estimator_for(std::move(job), machine, observer);
  };
}

}  // namespace

Result run(const Case& mhd_case, const RunOptions& options) {
  return drive("run", mhd_case.problem(), make_estimator, options);
}

Result study(const Case& mhd_case, const RunOptions& options) {
  return drive("study", mhd_case.problem(), make_study, options);
}

Result solve_sample(const Case& mhd_case, std::optional<std::int64_t> number, const RunOptions& options) {
  if (number && *number < 0) throw InputError(fmt::format("{} is no sample's number; they count from 0", *number));
  return drive(number ? fmt::format("solve --sample {}", *number) : "solve", mhd_case.problem(), one_sample(number),
               options);
}

Result solve(const Case& mhd_case, const std::vector<Values>& samples, const RunOptions& options) {
  if (samples.empty()) throw InputError("solve needs at least one sample");
  return run_at(mhd_case, samples, {}, options);
}

Result integrate(const Case& mhd_case, const std::vector<Values>& nodes, const std::vector<double>& weights,
                 const RunOptions& options) {
  if (nodes.size() != weights.size())
    throw InputError(fmt::format("integrate has {} nodes, but {} weights", nodes.size(), weights.size()));
  if (const double total = std::accumulate(weights.begin(), weights.end(), 0.0); !(total > 0 && is_finite(total)))
    throw InputError(fmt::format("the weights sum to {}; that must be positive and finite", total));
  return run_at(mhd_case, nodes, weights, options);
}

RunPlan check(const Case& mhd_case, const RunOptions& options) {
  const Problem& problem = mhd_case.problem();
  const Sampling& sampling = problem.sampling;
  WarningLog log(options);
  const RunSetup setup = set_up(
      "run", problem, sampling.samples || sampling.target_error || problem.accuracy ? make_estimator : one_sample({}),
      options, log);
  Ensemble& ensemble = setup.estimator->main();
  const Job& job = ensemble.job();
  const MemoryPlan& memory = job.memory;
  RunPlan plan;
  plan.samples = job.design.count();
  setup.estimator->describe(plan);
  if (problem.study && plan.levels.empty() && !problem.points())
    make_study(problem, setup.machine, log)->describe(plan);
  if (job.to_target && !problem.accuracy) plan.target_error = sampling.target_error;
  plan.min_samples = sampling.least();
  plan.batch = memory.batch;
  plan.device_bytes = memory.device_bytes;
  plan.host_bytes = memory.host_bytes;
  plan.result_bytes = memory.result_bytes;
  plan.stiff_bytes = memory.stiff_bytes * larger(memory.stiff_slots, 1);
  plan.stiff_steps_fit = memory.stiff_slots > 0;
  plan.has_deviation = job.problem.output.needs_second_pass() || job.expanded;
  plan.stored_in_memory = memory.stored;
  plan.stored_on_disk = memory.on_disk();
  plan.solved_twice = ensemble.solves(plan.samples) - plan.samples;
  plan.sample_bytes = memory.sample_bytes;
  plan.store_bytes = static_cast<double>(memory.filed) * memory.sample_bytes;
  plan.store_folder = setup.files.store.folder.string();

  // A check should take seconds, however large the run.
  constexpr Index most_cells = 100'000'000;
  plan.checked_samples = ensemble.goal =
      smaller(plan.samples, divide_up(most_cells / (job.to_target ? 100 : 1), problem.grid.cells()));
  Mailbox alone(nullptr);
  Scheduler scheduler(setup.estimator->jobs(), {}, alone, log, nullptr, [] {});
  ensemble.check(scheduler);
  return plan;
}

}  // namespace mcmhd
