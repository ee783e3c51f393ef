#include "src/cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <atomic>
#include <csignal>
#include <filesystem>

#include "src/cli/console.hpp"
#include "src/cli/launcher.hpp"
#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

std::atomic<bool> stop_requested{false};

/// A second signal changes nothing: launchers often deliver one twice.
extern "C" void on_signal(int /*signal*/) { stop_requested = true; }

void listen_for_stop() {
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) std::signal(signal, on_signal);
  // nohup may have told us to ignore this one.
  if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
}

std::string command_to_solve(const Options& options, const Case& given, const FailedSample& sample) {
  std::vector<std::string> overrides = options.overrides;
  // A study's levels need not divide the other mesh.
  if (sample.cells != given.cells())
    overrides.insert(overrides.end(), {fmt::format("mesh.cells=[{}]", fmt::join(sample.cells, ",")), "study={}"});
  if (sample.method != given.method()) overrides.push_back("sampling.method=" + sample.method);
  if (sample.levels > 0) overrides.push_back(fmt::format("sampling.levels={}", sample.levels));
  std::string command =
      fmt::format("{} solve {} --sample {}", shell_word(options.program), shell_word(options.case_path), sample.number);
  for (const std::string& assignment : overrides) command += " --set " + shell_word(assignment);
  return command + " -o " +
         shell_word(
             fmt::format("{}_sample_{}.h5", std::filesystem::path(options.output).stem().string(), sample.number));
}

RunOptions run_options(const Options& options, const Case& given, Console& console) {
  RunOptions run{[&](const Progress& progress) { console.show(progress); },
                 options.output,
                 options.force,
                 options.resume,
                 options.finish,
                 options.keep_store,
                 options.checkpoint_seconds};
  run.wall_seconds =
      options.wall_seconds - std::chrono::duration<double>(std::chrono::steady_clock::now() - options.start).count();
  run.stop_requested = [] { return stop_requested.load(); };
  run.warning = [&](const std::string& message, const std::optional<FailedSample>& sample) {
    console.warn(sample && options.command != Command::solve
                     ? message + "\n  to reproduce it: " + command_to_solve(options, given, *sample)
                     : message);
  };
  run.note = [&](const std::string& message) { console.note(message); };
  run.returns_samples = false;
  run.mesh_error = options.mesh_error;
  run.mesh_error_if_cheap = !options.no_mesh_error;
  return run;
}

ExitStatus execute_on(const Options& options, Communicator* ranks, const std::optional<std::string>& launch_warning) {
  Console console(options.quiet);
  if (launch_warning) console.warn(*launch_warning);
  std::unique_ptr<Case> given;
  std::unique_ptr<Runtime> runtime;
  run_together(ranks, [&] {
    given = std::make_unique<Case>(Case::load_with(options.case_path, options.overrides));
    runtime = std::make_unique<Runtime>(options.kokkos_flags, ranks);
  });
  RunOptions how = run_options(options, *given, console);
  how.communicator = ranks;
  if (launch_warning) how.warnings = {*launch_warning};
  if (options.command == Command::check) {
    summarise_plan(*given, check(*given, how)).print(options);
    return exit_done;
  }
  run_together(ranks, [&] {
    if (std::error_code absent; std::filesystem::equivalent(options.case_path, options.output, absent))
      throw InputError(options.output + ": the result would replace the case file; choose another name with -o");
  });

  const Result result = options.command == Command::run     ? run(*given, how)
                        : options.command == Command::study ? study(*given, how)
                                                            : solve_sample(*given, options.sample, how);
  console.clear();
  if (ranks == nullptr || ranks->rank == 0) summarise_result(*given, result, options.output).print(options);
  if (result.end == RunEnd::stopped_on_request || result.end == RunEnd::stopped_at_wall_time) return exit_stopped;
  return result.failed_solves() == 0 && !result.summary.overflowed ? exit_done : exit_samples_failed;
}

}  // namespace

ExitStatus execute(const Options& options) {
  const Launch launch = Launch::of_this_process();
  if (options.command == Command::examples) return launch.rank > 0 ? exit_done : offer_examples(options);
  if (options.command == Command::keys) return launch.rank > 0 ? exit_done : print_keys(options);
  if (options.command == Command::selftest) return launch.rank > 0 ? exit_done : selftest(options);
  if (options.command == Command::bench || options.command == Command::check) {
    if (launch.rank > 0) return exit_done;
    return options.command == Command::bench ? bench(options) : execute_on(options, nullptr, {});
  }
  listen_for_stop();
  ExitStatus status = exit_done;
  const auto work = [&](Communicator* ranks) {
    try {
      status = execute_on(options, ranks, ranks == nullptr ? launch.warning_if_alone() : std::nullopt);
    } catch (const std::exception& error) {
      status = ranks == nullptr || ranks->rank == 0 ? ErrorReport(error).print() : ErrorReport(error).status;
    }
    // A launcher may kill this rank as soon as another has ended with a status that is not zero.
    static_cast<void>(std::fflush(nullptr));
  };
  if (launch.size > 1) {
    with_mpi(work);
  } else {
    work(nullptr);
  }
  return status;
}

}  // namespace mcmhd
