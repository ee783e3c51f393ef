#include "src/cli/commands.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"
#include "mcmhd/runtime.hpp"
#include "src/cli/bench.hpp"
#include "src/cli/console.hpp"
#include "src/cli/signals.hpp"
#include "src/cli/study_summaries.hpp"
#include "src/cli/summaries.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/result/result_file.hpp"
#include "src/text/quote.hpp"

namespace mcmhd {
namespace {

class CommandObserver : public Observer {
 public:
  CommandObserver(const Options& options, const Problem& problem, Console& console, ResultFile* file)
      : options_(options), problem_(problem), console_(console), file_(file) {}

  void progress(const Progress& progress) override { console_.show(progress); }
  void warning(const std::string& message) override { console_.warn(message); }
  void batch_done(const BatchOutput& output) override { file_->write(output); }

  void sample_failed(const Job& job, Index sample, const std::string& cause) override {
    constexpr Index most_named = 20;
    if (++failed_ <= most_named) {
      console_.warn(
          options_.command == Command::solve ? cause : cause + "\n  to reproduce it: " + command_to_solve(job, sample));
    } else if (failed_ == most_named + 1) {
      console_.warn("more samples have failed; the result counts them all");
    }
  }

 private:
  std::string command_to_solve(const Job& job, Index sample) const {
    const Index number = job.samples.number(sample);
    std::vector<std::string> overrides = options_.overrides;
    if (job.problem.cells() != problem_.cells()) {
      for (const std::string& assignment : overrides_for_mesh(job.problem.cells())) overrides.push_back(assignment);
    }
    std::string command =
        fmt::format("{} solve {} --sample {}", shell_word(options_.program), shell_word(options_.case_path), number);
    for (const std::string& assignment : overrides) command += " --set " + shell_word(assignment);
    return command + " -o " +
           shell_word(fmt::format("{}_sample_{}.h5", std::filesystem::path(options_.output).stem().string(), number));
  }

  const Options& options_;
  const Problem& problem_;
  Console& console_;
  ResultFile* file_;
  Index failed_ = 0;
};

/// A command's result file, and who writes to it.
struct Output {
  Output(const Options& options, const Job& job, const Plan& plan, Console& console)
      : file(checked_path(options), options.force, job, plan.disk_bytes),
        partial(file.partial_path()),
        observer(options, job.problem, console, &file) {}

  static const std::string& checked_path(const Options& options) {
    if (std::error_code absent; std::filesystem::equivalent(options.case_path, options.output, absent)) {
      throw InputError(options.output + ": the result would replace the case file; choose another name with -o");
    }
    return options.output;
  }

  ResultFile file;
  RemoveIfKilled partial;
  CommandObserver observer;
};

ExitStatus conclude(Index samples, Index failed, Index split_steps, Console& console) {
  console.clear();
  if (split_steps > 0)
    console.warn(
        fmt::format("{} steps had to be split into smaller pieces; a smaller time step avoids that", split_steps));
  if (failed == samples) {
    console.warn("no sample finished, so the result holds no statistics");
  } else if (failed > 0) {
    console.warn(
        fmt::format("{} of {} samples failed and are left out: the statistics are conditional on the solver's success, "
                    "and may be biased",
                    failed, samples));
  }
  return failed == 0 ? exit_done : exit_samples_failed;
}

Job job_for(const Options& options, const Problem& problem) {
  if (options.command == Command::solve) {
    return {problem, options.sample ? Samples::drawn(problem, *options.sample, 1) : Samples::median(problem), true};
  }
  // A case with no ensemble is still good for `solve`.
  if (options.command == Command::check && !problem.sampling.samples) return {problem, Samples::median(problem), true};
  return Job::ensemble_of(problem);
}

ExitStatus check(const Options& options, const Problem& problem, Console& console) {
  const Job job = job_for(options, problem);
  const Plan plan = make_plan(job);
  CommandObserver observer(options, problem, console, nullptr);
  // A check should take seconds, however large the run.
  constexpr Index most_cells_checked = 100'000'000;
  Job checked = job;
  checked.samples = job.samples.leading(divide_up(most_cells_checked, problem.grid.cells()));
  check_ensemble(checked, plan, observer);
  Report report = summarise_plan(job, plan, checked.samples.count());
  if (problem.study) add_study_plan(report, StudyPlan(problem));
  report.print(options);
  return exit_done;
}

ExitStatus run(const Options& options, const Problem& problem, Console& console) {
  const Job job = job_for(options, problem);
  const Plan plan = make_plan(job);
  Output output(options, job, plan, console);
  const Result result = run_ensemble(job, plan, output.observer);
  output.file.finish(result, output.observer);
  const ExitStatus status =
      conclude(result.summary.samples, result.summary.failed, result.summary.split_steps, console);
  summarise_result(job, result, options.output).print(options);
  return status;
}

ExitStatus study(const Options& options, const Problem& problem, Console& console) {
  const StudyPlan plan(problem);
  Output output(options, plan.reference, plan.reference_plan, console);
  console.note("the study needs " + describe_work(plan));
  const StudyResult result = run_study(plan, output.observer);
  output.file.write("statistical", result.statistical);
  output.file.write("total", result.total);
  output.file.finish(result.reference, output.observer);
  const Summary& reference = result.reference.summary;
  const ExitStatus status = conclude(
      result.reference.components.empty() ? reference.samples : plan.solves() - plan.reference_plan.recomputed,
      result.failed(), reference.split_steps + result.statistical.split_steps + result.total.split_steps, console);
  Report report = summarise_result(plan.reference, result.reference, options.output);
  add_study_errors(report, plan, result);
  report.print(options);
  return status;
}

}  // namespace

ExitStatus execute(const Options& options) {
  if (options.command == Command::bench) return bench(options);
  const Problem problem = load_problem(options.case_path, options.overrides);
  const Runtime runtime(options.kokkos_flags);
  Console console(options.quiet);
  for (const std::string& warning : problem.warnings) console.warn(warning);
  return (options.command == Command::check   ? check
          : options.command == Command::study ? study
                                              : run)(options, problem, console);
}

}  // namespace mcmhd
