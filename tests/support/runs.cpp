#include "tests/support/runs.hpp"

#include <fstream>
#include <sstream>

#include "generated/paths.hpp"
#include "mcmhd/error.hpp"
#include "src/driver/driver.hpp"

namespace mcmhd::test {

Overrides operator+(Overrides first, const Overrides& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string source_path(const std::string& relative) { return MCMHD_SOURCE_DIR "/" + relative; }

std::string config_path(const std::string& name) { return source_path("configs/" + name + ".toml"); }

std::string read_file(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

Problem config(const std::string& name, const Overrides& overrides) {
  return parse_problem(read_file(config_path(name)), name + ".toml", overrides);
}

std::string fault_path(const std::string& name) { return source_path("tests/data/faults/" + name + ".toml"); }

Problem fault(const std::string& name, const Overrides& overrides) {
  return parse_problem(read_file(fault_path(name)), name + ".toml", overrides);
}

Problem periodic(Problem problem) {
  problem.grid.packed_ends = 0;
  problem.physics.ends = {};
  return problem;
}

std::vector<double> Outcome::column(History::Column column, std::size_t sample) const {
  const std::size_t per_sample = history.size() / status.size();
  std::vector<double> values;
  for (std::size_t at = column; at < per_sample; at += Result::history_names.size())
    values.push_back(history.at(sample * per_sample + at));
  return values;
}

Outcome run_job(const Job& job, const std::function<void(MemoryPlan&)>& change) {
  Outcome outcome;
  std::vector<std::string> warnings;
  RunOptions options;
  options.warning = [&](const std::string& message, const std::optional<FailedSample>& sample) {
    (sample ? outcome.failures : warnings).push_back(message);
  };
  const auto make = [&](const Problem&, const Machine& machine, Observer& observer) {
    auto estimator = make_estimator_for(job, machine, observer);
    if (change) change(const_cast<MemoryPlan&>(estimator->main().job().memory));
    outcome.recomputed = estimator->main().solves(job.design.count()) - job.design.count();
    return estimator;
  };
  static_cast<Result&>(outcome) = drive("run", job.problem, make, options);
  outcome.warnings = warnings;
  return outcome;
}

Result study(const Problem& problem) { return drive("study", problem, make_study, {}); }

Outcome run(const Problem& problem) { return run_job(Job::ensemble_of(problem)); }

Outcome solve(Problem problem) {
  problem.output.samples = true;
  return run_job({problem, Design::median(problem.variables), true});
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  if (a.size() != b.size() || a.empty()) return HUGE_VAL;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i] - b[i])) return std::nan("");
    largest = larger(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

double largest_size(const std::vector<double>& values) {
  return largest_difference(values, std::vector<double>(values.size()));
}

double root_mean_square(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return std::sqrt(sum / static_cast<double>(values.size()));
}

}  // namespace mcmhd::test
