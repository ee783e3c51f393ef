#include "src/cli/commands.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"
#include "mcmhd/runtime.hpp"
#include "src/cli/console.hpp"
#include "src/cli/signals.hpp"
#include "src/cli/summaries.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/result/result_file.hpp"
#include "src/text/quote.hpp"

namespace mcmhd {
namespace {

class CommandObserver : public Observer {
 public:
  CommandObserver(const Options& options, const Job& job, Console& console, ResultFile* file)
      : options_(options), job_(job), console_(console), file_(file) {}

  void progress(const Progress& progress) override { console_.show(progress); }
  void warning(const std::string& message) override { console_.warn(message); }
  void batch_done(const BatchOutput& output) override { file_->write(output); }

  void sample_failed(Index sample, const std::string& cause) override {
    constexpr Index most_named = 20;
    if (++failed_ <= most_named) {
      console_.warn(options_.command == Command::solve
                        ? cause
                        : cause + "\n  to reproduce it: " + command_to_solve(job_.samples.number(sample)));
    } else if (failed_ == most_named + 1) {
      console_.warn("more samples have failed; /samples/status in the result marks them all");
    }
  }

 private:
  std::string command_to_solve(Index number) const {
    std::string command =
        fmt::format("{} solve {} --sample {}", shell_word(options_.program), shell_word(options_.case_path), number);
    for (const std::string& assignment : options_.overrides) command += " --set " + shell_word(assignment);
    return command + " -o " +
           shell_word(fmt::format("{}_sample_{}.h5", std::filesystem::path(options_.output).stem().string(), number));
  }

  const Options& options_;
  const Job& job_;
  Console& console_;
  ResultFile* file_;
  Index failed_ = 0;
};

Job job_for(const Options& options, const Problem& problem) {
  if (options.command == Command::solve) {
    return {problem, options.sample ? Samples::drawn(problem, *options.sample, 1) : Samples::median(problem), true};
  }
  // A case with no ensemble is still good for `solve`.
  if (options.command == Command::check && !problem.sampling.samples) return {problem, Samples::median(problem), true};
  return Job::ensemble_of(problem);
}

ExitStatus check(const Options& options, const Job& job, const Plan& plan, Console& console) {
  CommandObserver observer(options, job, console, nullptr);
  check_ensemble(job, plan, observer);
  summarise_plan(job, plan).print(options);
  return exit_done;
}

ExitStatus run(const Options& options, const Job& job, const Plan& plan, Console& console) {
  if (std::error_code absent; std::filesystem::equivalent(options.case_path, options.output, absent)) {
    throw InputError(options.output + ": the result would replace the case file; choose another name with -o");
  }
  ResultFile file(options.output, options.force, job, plan.disk_bytes);
  const RemoveIfKilled partial(file.partial_path());
  CommandObserver observer(options, job, console, &file);
  const Result result = run_ensemble(job, plan, observer);
  file.finish(result);
  console.clear();
  const Summary& summary = result.summary;
  if (summary.split_steps > 0) {
    console.warn(
        fmt::format("{} of {} samples had to split a step into smaller pieces (/samples/split_steps); a smaller time "
                    "step avoids that",
                    summary.split_samples, summary.samples));
  }
  if (summary.failed == summary.samples) {
    console.warn("no sample finished, so the result holds no statistics");
  } else if (summary.failed > 0) {
    console.warn(
        fmt::format("{} of {} samples failed and are left out: the statistics are conditional on the solver's success, "
                    "and may be biased",
                    summary.failed, summary.samples));
  }
  summarise_result(job, result, options.output).print(options);
  return summary.failed == 0 ? exit_done : exit_samples_failed;
}

}  // namespace

ExitStatus execute(const Options& options) {
  const Problem problem = load_problem(options.case_path, options.overrides);
  // Kokkos warns of unbound threads on every start, and binding is the user's choice.
  std::vector<std::string> flags{"--kokkos-disable-warnings"};
  flags.insert(flags.end(), options.kokkos_flags.begin(), options.kokkos_flags.end());
  const Runtime runtime(flags);
  Console console(options.quiet);
  for (const std::string& warning : problem.warnings) console.warn(warning);
  const Job job = job_for(options, problem);
  const Plan plan = make_plan(job);
  return (options.command == Command::check ? check : run)(options, job, plan, console);
}

}  // namespace mcmhd
