#include <fmt/format.h>

#include <algorithm>

#include "kernels/base/device.hpp"
#include "mcmhd/mcmhd.hpp"
#include "src/ensemble/ensemble.hpp"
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

Result run_job(const Job& job, const RunOptions& options) {
  if (!kokkos_is_running()) throw std::logic_error("make an mcmhd::Runtime before the first solve");
  const StorePlace place{store_folder_of(job.problem, options.output), {}};
  const Plan plan = make_plan(job, Machine::this_one(place.path()));
  const Workload workload{&job, &plan};
  if (!options.output.empty()) ResultFile::check_room(options.output, options.force, plan.disk_bytes);
  Collector collector(options, job.problem.warnings);
  const std::unique_ptr<Campaign> campaign = ensemble_campaign(workload, place, collector);
  Findings findings = carry_out_alone(*campaign, {workload}, collector);
  if (!options.output.empty()) collector.file.emplace(options.output, options.force, job, findings, true);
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
  return run_job(Job::ensemble_of(mhd_case.problem()), options);
}

Result solve(const Case& mhd_case, const std::vector<Values>& samples, const RunOptions& options) {
  if (samples.empty()) throw InputError("solve needs at least one sample");
  Problem problem = mhd_case.problem();
  problem.output.samples = true;
  std::vector<std::vector<double>> values;
  values.reserve(samples.size());
  for (const Values& sample : samples) values.push_back(in_order(problem, sample, values.size()));
  return run_job({problem, Samples::given(problem, std::move(values))}, options);
}

}  // namespace mcmhd
