// A command's result, checkpoint and stored samples: what it may replace, and what it goes on from.
#pragma once

#include "src/checkpoint/output_lock.hpp"
#include "src/checkpoint/saved_run.hpp"
#include "src/cli/failure_notices.hpp"
#include "src/cli/undertaking.hpp"

namespace mcmhd {

class RunFiles {
 public:
  /// Takes the lock. Throws InputError if the options do not allow for the files that exist.
  RunFiles(const Options& options, const Undertaking& work, Console& console);
  RunFiles(const RunFiles&) = delete;
  RunFiles& operator=(const RunFiles&) = delete;
  ~RunFiles();

  /// The earlier result, if that is all that was asked for.
  const std::optional<SavedRun>& finished() const { return finished_; }

  /// Hands over what there is to go on from. Returns the samples that it holds.
  Index restore(Campaign& campaign, Farm& farm, FailureNotices& notices);

  /// Also writes the findings so far as an unfinished result, unless that would replace a finished one. Returns where
  /// they can be read.
  std::filesystem::path write_checkpoint(Campaign& campaign, Farm& farm, const FailureNotices& notices);

  /// Then removes what is no longer needed.
  void write_result(Campaign& campaign, const Findings& findings, const FailureNotices& notices);

  const std::filesystem::path& checkpoint() const { return checkpoint_; }

 private:
  void take_up(const std::filesystem::path& path, bool is_checkpoint);
  void check_room() const;
  void write_output(Campaign& campaign, const Findings& findings, bool complete, const FailureNotices& notices);

  const Options& options_;
  const Undertaking& work_;
  Console& console_;
  std::filesystem::path checkpoint_;
  OutputLock lock_;
  std::optional<SavedRun> finished_;
  SavedRun earlier_;
  bool may_replace_ = false, output_is_dispensable_ = false, store_is_dispensable_ = false;
};

}  // namespace mcmhd
