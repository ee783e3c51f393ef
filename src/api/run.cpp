#include <fmt/format.h>

#include <algorithm>

#include "kernels/base/device.hpp"
#include "mcmhd/mcmhd.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/multilevel/multilevel.hpp"
#include "src/result/result_file.hpp"
#include "src/result/xdmf.hpp"
#include "src/text/suggest.hpp"

namespace mcmhd {
namespace {

struct Collector : Observer {
  Collector(const RunOptions& run_options, std::vector<std::string> first_warnings)
      : options(run_options), warnings(std::move(first_warnings)) {}

  void progress(const Progress& progress) override {
    if (options.progress) options.progress(progress);
  }
  void warning(const std::string& message) override { warnings.push_back(message); }
  void sample_failed(const Job& /*job*/, Index /*sample*/, const std::string& cause) override {
    warnings.push_back(cause);
  }
  void batch_done(const BatchOutput& output) override {
    fields.insert(fields.end(), output.fields.begin(), output.fields.end());
    if (file) file->batch_done(output);
  }

  const RunOptions& options;
  std::vector<std::string> warnings;
  std::vector<double> fields;
  std::optional<ResultFile> file;
};

template <class Plan>
Result carry_out_plan(const Problem& problem, const RunOptions& options, const Plan& plan) {
  if (!kokkos_is_running()) throw std::logic_error("make an mcmhd::Runtime before the first solve");
  const StorePlace place{store_folder_of(problem, options.output), {}};
  const std::unique_ptr<Programme> programme = plan(Machine::this_one(place.path()));
  const Agenda agenda = programme->agenda();
  const Job& job = *agenda.front().job;
  if (!options.output.empty()) ResultFile::check_room(options.output, options.force, agenda.front().plan->disk_bytes);
  Collector collector(options, job.problem.warnings);
  const std::unique_ptr<Campaign> campaign = programme->campaign(place, collector);
  Findings findings;
  try {
    findings = carry_out_alone(*campaign, agenda, collector);
  } catch (const InputError& error) {
    // A run to a target may meet a bad draw late.
    findings = campaign->findings();
    if (options.output.empty() || findings.ensemble.status.empty() || std::filesystem::exists(options.output)) throw;
    ResultFile(options.output, false, job, findings, false, collector.warnings).commit();
    throw InputError(fmt::format("{}\nThe {} samples so far are kept in {}", error.what(),
                                 findings.ensemble.status.size(), options.output));
  }
  for (const std::string& warning : findings.ensemble.warnings) collector.warning(warning);
  if (!options.output.empty())
    collector.file.emplace(options.output, options.force, job, findings, true, collector.warnings);
  campaign->stream(collector);
  Result result = std::move(findings.ensemble);
  if (collector.file) {
    collector.file->commit();
    if (const auto trouble = write_xdmf(options.output, job.problem.grid, result)) collector.warning(*trouble);
  }
  result.fields = std::move(collector.fields);
  result.warnings = std::move(collector.warnings);
  return result;
}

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

}  // namespace

Result run(const Case& mhd_case, const RunOptions& options) {
  return carry_out_plan(mhd_case.problem(), options,
                        [&](const Machine& machine) { return plan_run(mhd_case.problem(), machine); });
}

Result solve(const Case& mhd_case, const std::vector<Values>& samples, const RunOptions& options) {
  if (samples.empty()) throw InputError("solve needs at least one sample");
  Problem problem = mhd_case.problem();
  problem.output.samples = true;
  problem.sampling.method = Method::monte_carlo;
  std::vector<std::vector<double>> values;
  values.reserve(samples.size());
  for (const Values& sample : samples) values.push_back(in_order(problem, sample, values.size()));
  const Job job(problem, Samples::given(problem, std::move(values)));
  return carry_out_plan(problem, options,
                        [&](const Machine& machine) { return std::make_unique<EnsemblePlan>(job, machine); });
}

}  // namespace mcmhd
