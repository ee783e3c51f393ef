#include "src/cli/run_files.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <utility>

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/version.hpp"
#include "src/result/result_file.hpp"
#include "src/result/xdmf.hpp"
#include "src/text/units.hpp"

namespace mcmhd {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code absent;
  return fs::exists(fs::symlink_status(path, absent));
}

void discard(const fs::path& path) {
  std::error_code ignored;
  fs::remove(path, ignored);
}

fs::path lock_path(const Options& options) {
  if (std::error_code absent; fs::equivalent(options.case_path, options.output, absent))
    throw InputError(options.output + ": the result would replace the case file; choose another name with -o");
  ResultFile::check_room(options.output, true, 0);
  return beside_output(options, "lock");
}

bool on_one_disk(const fs::path& folder, const fs::path& file) {
  struct stat first {
  }, second{};
  return stat(folder.c_str(), &first) == 0 && stat(fs::absolute(file).parent_path().c_str(), &second) == 0 &&
         first.st_dev == second.st_dev;
}

bool is_unfinished_result(const fs::path& path) {
  try {
    return h5::whole_attribute(h5::open_file(path.string()), "complete") == 0;
  } catch (const SystemError&) {
    return false;
  }
}

}  // namespace

RunFiles::RunFiles(const Options& options, const Undertaking& work, Console& console)
    : options_(options),
      work_(work),
      console_(console),
      checkpoint_(beside_output(options, "checkpoint")),
      lock_(lock_path(options), options.output) {
  const bool has_checkpoint = is_there(checkpoint_), has_output = is_there(options.output);
  if (has_checkpoint && !options.resume && !options.force) {
    throw InputError(
        checkpoint_.string() +
        ": an unfinished run has left this checkpoint; pass --resume to go on from it, or --force to start afresh");
  }
  if (options.resume && has_checkpoint) {
    take_up(checkpoint_, true);
  } else if (options.resume && has_output) {
    take_up(options.output, false);
  }
  if (finished_) return;
  if (options.finish && earlier_.state.entries.empty())
    throw InputError(options.output + ": there is no stopped run to finish: " + checkpoint_.string() +
                     " does not exist");
  may_replace_ = options.force || (options.resume && has_output);
  check_room();
  output_is_dispensable_ = !has_output || is_unfinished_result(options.output);
  store_is_dispensable_ = !has_checkpoint && !is_there(work.store.path());
  if (lock_.held()) {
    for (const fs::path& path : {checkpoint_, fs::path(options.output), xdmf_path(options.output)})
      PendingFile::remove_remains(path);
  }
}

RunFiles::~RunFiles() {
  if (store_is_dispensable_) discard(work_.store.path());
}

void RunFiles::take_up(const fs::path& path, bool is_checkpoint) {
  SavedRun saved = read_saved_run(path, is_checkpoint);
  const auto refuse = [&](const std::string& change) {
    throw InputError(
        fmt::format("{}: cannot resume, as {}. Undo the change, or choose another output with -o; --force in place of "
                    "--resume starts afresh",
                    path.string(), change));
  };
  const Problem earlier = parse_problem(saved.toml, path.string());
  if (const std::string change = work_.identity.difference_from({saved.command, earlier}); !change.empty())
    refuse(change);
  const Goals goals = saved.command == "run"
                          ? compare_goals(work_.job().problem.sampling, earlier.sampling,
                                          saved.complete ? std::nullopt : std::optional(saved.samples))
                          : Goals{};
  if (!goals.refusal.empty()) refuse(goals.refusal);
  if (saved.complete && (options_.finish || !(goals.raised || saved.ended_early))) {
    if (saved.predates_warnings && earlier.sampling.target_error && saved.samples < earlier.sampling.least()) {
      console_.warn(
          fmt::format("{} met its target with {} samples, which may have missed a rare event; --set "
                      "sampling.min_samples={} goes on",
                      path.string(), saved.samples, earlier.sampling.least()));
    }
    finished_ = std::move(saved);
  } else if (saved.state.entries.empty()) {
    console_.warn(path.string() + " holds nothing to go on from, so the run starts afresh");
  } else {
    if (saved.version != version() || saved.backend != backend_name()) {
      console_.warn(fmt::format("{} was written by mcmhd {} on {}, so the last bits may differ from an unbroken run's",
                                path.string(), saved.version, saved.backend));
    }
    console_.note(fmt::format("going on from {}, which has {} samples", path.string(), saved.samples));
    if (saved.predates_warnings)
      console_.note(
          "an older solver found them, which lost signals below about 1e-4 of the state; if the case has any, start "
          "afresh");
    earlier_ = std::move(saved);
  }
}

void RunFiles::check_room() const {
  const Plan& plan = work_.plan();
  // A stream has no other way to the result than through the store.
  const double store =
      work_.job().streams() && !work_.job().to_target ? static_cast<double>(plan.on_disk()) * plan.waiting_bytes : 0;
  const double needed = store + (on_one_disk(work_.store.folder, options_.output) ? plan.disk_bytes : 0);
  ResultFile::check_room(options_.output, may_replace_, plan.disk_bytes);
  if (store > 0 && needed > work_.machine.disk_bytes) {
    throw SystemError(fmt::format(
        "{}: the samples need {} there on their way to the result, but the disk has {} to spare; sampling.store_folder "
        "moves them",
        work_.store.path().string(), format_bytes(store), format_bytes(work_.machine.disk_bytes - (needed - store))));
  }
}

Index RunFiles::restore(Campaign& campaign, Farm& farm, FailureNotices& notices) {
  const SavedRun earlier = std::exchange(earlier_, {});
  if (earlier.state.entries.empty()) return 0;
  campaign.restore(earlier.state);
  farm.restore(earlier.state.nested("farm"));
  notices.recall(earlier.warnings_of_samples);
  try {
    if (options_.finish) campaign.end_early();
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}: cannot finish the run, as {}; --resume goes on", checkpoint_.string(), error.what()));
  }
  return earlier.samples;
}

void RunFiles::write_output(Campaign& campaign, const Findings& findings, bool complete,
                            const FailureNotices& notices) {
  ResultFile file(options_.output, may_replace_, work_.job(), findings, complete, console_.warnings());
  const bool can_grow = complete && (options_.command == Command::run || findings.ensemble.summary.ended_early);
  file.add([&](hid_t handle) {
    write_state(handle, options_.command_text(), can_grow ? campaign.save(true) : Archive(), notices.of_samples());
  });
  if (complete) campaign.stream(file);
  file.commit();
  may_replace_ = true;
  const auto trouble = write_xdmf(options_.output, work_.job().problem.grid, findings.ensemble);
  if (trouble && complete) console_.warn(*trouble);
}

fs::path RunFiles::write_checkpoint(Campaign& campaign, Farm& farm, const FailureNotices& notices) {
  Archive state = campaign.save(false);
  state.nest("farm", farm.save());
  const Findings findings = campaign.findings();
  ResultFile file(checkpoint_, true, work_.job(), findings, false, console_.warnings());
  file.add([&](hid_t handle) { write_state(handle, options_.command_text(), state, notices.of_samples()); });
  file.commit(seal);
  store_is_dispensable_ = false;
  if (output_is_dispensable_) write_output(campaign, findings, false, notices);
  return output_is_dispensable_ ? fs::path(options_.output) : checkpoint_;
}

void RunFiles::write_result(Campaign& campaign, const Findings& findings, const FailureNotices& notices) {
  const bool keep = options_.keep_store && options_.command == Command::run;
  write_output(campaign, findings, true, notices);
  discard(checkpoint_);
  store_is_dispensable_ = !keep;
  if (keep) campaign.keep_store();
}

}  // namespace mcmhd
