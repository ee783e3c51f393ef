#include "src/cli/lead.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"
#include "src/cli/failure_notices.hpp"
#include "src/cli/run_files.hpp"
#include "src/cli/signals.hpp"
#include "src/cli/study_summaries.hpp"
#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

/// Leaves the campaign at a pause, once the checkpoint is written.
struct Stopped {
  const char* cause;
};

class Leader {
 public:
  Leader(const Options& options, const Undertaking& work, Ranks* ranks, RunFiles& files, Console& console)
      : options_(options),
        work_(work),
        files_(files),
        console_(console),
        ranks_(ranks != nullptr ? ranks->size : 1),
        notices_(options, work.job().problem, console),
        campaign_(work.programme->campaign(work.store, notices_)),
        farm_(work.agenda, ranks, [this] { at_pause(); }) {}

  ExitStatus run() {
    if (work_.study != nullptr) {
      for (const std::string& warning : work_.study->warnings()) console_.warn(warning);
      console_.note("the study needs " + describe_work(*work_.study));
    }
    const Index earlier = files_.restore(*campaign_, farm_, notices_);
    console_.show(campaign_->progress(farm_));
    try {
      const Findings findings = carry_out(*campaign_, farm_);
      for (const std::string& warning : findings.ensemble.warnings) console_.warn(warning);
      write_result(findings);
      return report(findings, earlier);
    } catch (const InputError& error) {
      throw InputError(error.what() + keep_work(earlier));
    } catch (const Stopped& stopped) {
      console_.clear();
      summarise_stop(stopped.cause, campaign_->progress(farm_), files_.checkpoint().string()).print(options_);
      return exit_stopped;
    }
  }

 private:
  void at_pause() {
    Progress progress = campaign_->progress(farm_);
    progress.seconds = running_.seconds();
    console_.show(progress);
    const bool requested = stop_requested() || farm_.stop_requested();
    const bool late = options_.since_start.seconds() + seconds_to_save_ >= options_.wall_seconds;
    if (!requested && !late && since_checkpoint_.seconds() < options_.checkpoint_seconds) return;
    since_checkpoint_.lap();
    files_.write_checkpoint(*campaign_, farm_, notices_);
    seconds_to_save_ = since_checkpoint_.lap();
    if (requested || late) throw Stopped{requested ? "on request" : "at the wall-time limit"};
  }

  void write_result(const Findings& findings) {
    try {
      files_.write_result(*campaign_, findings, notices_);
    } catch (const SystemError& error) {
      throw SystemError(error.what() + keep_work(0));
    }
  }

  /// After an error: saves the samples if there are more than so many, and says where. Empty if it does not.
  std::string keep_work(Index saved_already) {
    const Index samples = campaign_->progress(farm_).samples_done;
    if (samples <= saved_already) return "";
    try {
      const std::filesystem::path readable = files_.write_checkpoint(*campaign_, farm_, notices_);
      return fmt::format(
          "\nThe {} samples so far are kept in {}. The same command with --finish completes a result of them", samples,
          readable.string());
    } catch (const std::runtime_error&) {
      // The first error is the one to tell.
      return "";
    }
  }

  ExitStatus report(const Findings& findings, Index earlier) {
    console_.clear();
    Report report = summarise_result(work_.job(), findings.ensemble, {options_.output, ranks_, earlier});
    if (work_.study != nullptr) add_study_errors(report, *work_.study, findings);
    report.print(options_);
    return findings.failed() == 0 && !findings.ensemble.summary.overflowed ? exit_done : exit_samples_failed;
  }

  const Options& options_;
  const Undertaking& work_;
  RunFiles& files_;
  Console& console_;
  int ranks_;
  FailureNotices notices_;
  std::unique_ptr<Campaign> campaign_;
  Farm farm_;
  Stopwatch running_, since_checkpoint_;
  double seconds_to_save_ = 0;
};

}  // namespace

ExitStatus lead(const Options& options, const Undertaking& work, Ranks* ranks, Console& console) {
  RunFiles files(options, work, console);
  if (const std::optional<SavedRun>& finished = files.finished()) {
    for (const std::string& warning : finished->warnings) console.warn(warning);
    summarise_finished(options.output, finished->samples, finished->failed).print(options);
    return finished->failed == 0 && !finished->overflowed ? exit_done : exit_samples_failed;
  }
  return Leader(options, work, ranks, files, console).run();
}

}  // namespace mcmhd
