#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "mcmhd/error.hpp"
#include "src/sampling/sobol.hpp"
#include "src/study/study.hpp"
#include "src/text/units.hpp"

namespace mcmhd {
namespace {

StudyOptions options_of(const Problem& problem) {
  if (!problem.study)
    throw InputError(problem.name + ": a study needs study.sizes or study.levels; configs/studies has examples");
  const StudyOptions& options = *problem.study;
  if (options.reference_method == Method::multilevel || options.repeat_method == Method::multilevel)
    throw InputError(problem.name +
                     ": a study cannot be multilevel; set sampling.method, or study.reference_method and "
                     "study.repeat_method, to \"monte_carlo\" or \"sobol\"");
  if (options.resample && options.repeat_method == Method::sobol && !options.sizes.empty())
    throw InputError(problem.name +
                     ": study.resample draws its repeats at random, so they cannot be Sobol points; leave it out, or "
                     "set study.repeat_method = \"monte_carlo\"");
  return options;
}

/// The errors are those of the mean and the deviation at the end, which every mesh reaches exactly.
Problem as_reference(Problem problem) {
  problem.output.deviation = true;
  problem.sampling.method = options_of(problem).reference_method;
  if (problem.time.outputs.back() != problem.time.steps) problem.time.outputs.push_back(problem.time.steps);
  if (options_of(problem).resample) problem.sampling.store_bytes = HUGE_VAL;
  return problem;
}

Problem as_repeat(const Problem& reference, const std::vector<int>& cells) {
  Problem problem = reference.coarsened(reference.grid.width / cells.front());
  problem.time.outputs = {problem.time.steps};
  problem.output = {};
  problem.sampling.method = options_of(problem).repeat_method;
  problem.sampling.store_bytes = HUGE_VAL;
  return problem;
}

Job reference_of(const Problem& problem) {
  const StudyOptions options = options_of(problem);
  Job job(problem, Samples::drawn(problem, 0, options.reference_samples));
  job.resampled = options.resample;
  return job;
}

/// `taken` bytes of the device stay with the reference.
Plan plan_holding_all(const Job& job, Machine machine, const char* remedy, double taken = 0) {
  machine.device_bytes -= taken;
  Plan plan = make_plan(job, machine);
  if (plan.stored < job.samples.count()) {
    throw InputError(fmt::format(
        "{}: the study must hold {} samples of {} each, but only {} fit the memory; {}", job.problem.name,
        job.samples.count(),
        format_bytes(8.0 * static_cast<double>(job.problem.grid.unknowns() * job.problem.time.outputs.size())),
        plan.stored, remedy));
  }
  return plan;
}

Samples repeats_of(const Problem& problem, Index size) {
  const StudyOptions options = options_of(problem);
  if (options.repeat_method == Method::sobol)
    return Samples::drawn_in_runs(problem, SobolDraws::first_private, options.repeats, size,
                                  SobolDraws::private_length);
  Index largest = options.sizes.empty() ? 0 : options.sizes.back();
  for (const StudyLevel& level : options.levels) largest = std::max(largest, level.samples);
  return Samples::drawn_in_runs(problem, options.reference_samples, options.repeats, size, largest);
}

}  // namespace

Stage::Stage(const Problem& reference, const std::vector<int>& cells, std::vector<Index> sample_counts)
    : problem(as_repeat(reference, cells)),
      sizes(std::move(sample_counts)),
      job(problem, repeats_of(problem, sizes.back())) {}

StudyPlan::StudyPlan(const Problem& study_case, const Machine& machine)
    : problem(as_reference(study_case)),
      options(options_of(problem)),
      reference(reference_of(problem)),
      reference_plan(options.resample ? plan_holding_all(reference, machine,
                                                         "use fewer study.reference_samples, or no study.resample")
                                      : make_plan(reference, machine)) {
  const auto size_up = [&](Stage& stage) {
    stage.plan = plan_holding_all({stage.problem, Samples::drawn(stage.problem, 0, stage.sizes.back())}, machine,
                                  "use a smaller N", reference_plan.statistics_bytes);
  };
  if (!options.sizes.empty() && !options.resample)
    size_up(statistical.emplace(problem, problem.cells(), options.sizes));
  for (const StudyLevel& level : options.levels)
    size_up(levels.emplace_back(problem, level.cells, std::vector{level.samples}));
}

std::vector<const Stage*> StudyPlan::stages() const {
  std::vector<const Stage*> all;
  if (statistical) all.push_back(&*statistical);
  for (const Stage& level : levels) all.push_back(&level);
  return all;
}

Agenda StudyPlan::agenda() const {
  Agenda all{{&reference, &reference_plan}};
  for (const Stage* stage : stages()) all.push_back({&stage->job, &stage->plan});
  return all;
}

Index StudyPlan::solves() const {
  Index count = reference_plan.recomputed;
  for (const Workload& workload : agenda()) count += workload.job->samples.count();
  return count;
}

double StudyPlan::work() const {
  auto total = static_cast<double>(reference_plan.recomputed);
  for (const auto& [job, plan] : agenda())
    total += static_cast<double>(job->samples.count()) * job->work_of_one() / reference.work_of_one();
  return total;
}

std::vector<std::string> StudyPlan::warnings() const {
  std::vector<std::string> all;
  const auto check = [&](Method method, const char* key, Index samples, int scrambles) {
    const auto fault = method == Method::sobol ? imbalance(samples, scrambles) : std::nullopt;
    if (fault) all.push_back(fmt::format("{}: study.{} {}", problem.name, key, *fault));
  };
  check(options.reference_method, "reference_samples is", options.reference_samples, problem.sampling.scrambles);
  for (const Index size : options.sizes) check(options.repeat_method, "sizes has", size, 1);
  for (const StudyLevel& level : options.levels) check(options.repeat_method, "levels has", level.samples, 1);
  return all;
}

std::vector<std::string> overrides_for_mesh(const std::vector<int>& cells) {
  return {fmt::format("mesh.cells=[{}]", fmt::join(cells, ",")), "study={}"};
}

}  // namespace mcmhd
