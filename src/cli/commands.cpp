#include "src/cli/commands.hpp"

#include <fmt/format.h>

#include "mcmhd/runtime.hpp"
#include "src/cli/bench.hpp"
#include "src/cli/failure_notices.hpp"
#include "src/cli/launcher.hpp"
#include "src/cli/lead.hpp"
#include "src/cli/sampling_summaries.hpp"
#include "src/cli/signals.hpp"
#include "src/cli/study_summaries.hpp"
#include "src/cli/summaries.hpp"
#include "src/cli/teamwork.hpp"
#include "src/ensemble/ensemble.hpp"

namespace mcmhd {
namespace {

ExitStatus check(const Options& options, const Problem& problem, const Undertaking& work, Console& console) {
  FailureNotices notices(options, problem, console);
  // A check should take seconds, however large the run.
  constexpr Index most_cells_checked = 100'000'000;
  const auto* multilevel = dynamic_cast<const MultilevelPlan*>(work.programme.get());
  Job job = work.job();
  if (multilevel != nullptr) job.samples = job.samples.leading(multilevel->first_round().back());
  Job checked = job;
  checked.samples =
      job.samples.leading(divide_up(most_cells_checked / (job.to_target ? 100 : 1), problem.grid.cells()));
  check_ensemble(checked, work.plan(), notices);
  Report report = summarise_plan(job, work.plan(), checked.samples.count(), work.store.folder.string());
  if (multilevel != nullptr) add_level_plan(report, *multilevel);
  if (problem.study && multilevel == nullptr) add_study_plan(report, StudyPlan(problem, work.machine));
  report.print(options);
  return exit_done;
}

ExitStatus execute_on(const Options& options, Ranks* ranks, const std::optional<std::string>& launch_warning = {}) {
  Console console(options.quiet);
  if (launch_warning) console.warn(*launch_warning);
  const Problem problem = load_problem(options.case_path, options.overrides);
  if (ranks != nullptr) share_hardware(*ranks, options.kokkos_flags);
  const Runtime runtime(options.kokkos_flags);
  const bool first = ranks == nullptr || ranks->rank == 0;
  for (const std::string& warning : problem.warnings) {
    if (first) console.warn(warning);
  }
  const Undertaking work(options, problem, ranks);
  if (options.command == Command::check) return check(options, problem, work, console);
  if (ranks == nullptr) return lead(options, work, nullptr, console);

  const std::string intent = fmt::format("{}the number of samples = {}\nthe output = {}\n", work.identity.text(),
                                         work.job().samples.count(), options.output);
  if (first) {
    await_ranks(*ranks, intent);
    return lead(options, work, ranks, console);
  }
  ranks->send(0, Message(Message::ready, intent));
  return static_cast<ExitStatus>(serve(work.agenda, *ranks, stop_requested));
}

}  // namespace

ExitStatus execute(const Options& options) {
  const Launch launch = Launch::of_this_process();
  if (options.command == Command::bench || options.command == Command::check) {
    if (launch.rank > 0) return exit_done;
    return options.command == Command::bench ? bench(options) : execute_on(options, nullptr);
  }
  listen_for_stop();
  const std::unique_ptr<Ranks> ranks = launch.size > 1 ? join_ranks() : nullptr;
  if (!ranks) return execute_on(options, nullptr, launch.warning_if_alone());
  return end_together(*ranks, [&] { return execute_on(options, ranks.get()); });
}

}  // namespace mcmhd
