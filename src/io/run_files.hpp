// A run's result, checkpoint and stored samples: what it may replace, and what it resumes from.
#pragma once

#include "src/estimators/estimator.hpp"
#include "src/io/identity.hpp"
#include "src/io/output_lock.hpp"
#include "src/io/saved_run.hpp"
#include "src/io/warning_log.hpp"

namespace mcmhd {

/// Without an output, the files have no names. Throws InputError if `sampling.store_folder` cannot be written.
RankFiles rank_files_for(const Problem& problem, const std::string& output, const Identity& identity);

/// That of the stored run which the options would resume, if there is one that can be read.
std::optional<Revision> revision_to_resume(const RunOptions& options);

/// What every rank makes of a call before it starts.
struct RunSetup {
  std::string command;  ///< See Identity
  const Problem& problem;
  Identity identity;
  RankFiles files;
  Machine machine;
  std::unique_ptr<Estimator> estimator;
};

class RunFiles {
 public:
  /// Takes the lock. Throws InputError if the options do not allow for the files that exist.
  RunFiles(const RunOptions& options, const RunSetup& setup, WarningLog& log);
  RunFiles(const RunFiles&) = delete;
  RunFiles& operator=(const RunFiles&) = delete;
  ~RunFiles();

  /// The earlier result, if that is all that was asked for.
  const std::optional<SavedRun>& finished() const { return finished_; }

  /// Hands the estimator what there is to resume from, and returns the scheduler's part of that.
  std::optional<Archive> restore();
  Index earlier_samples() const { return earlier_.samples; }

  /// Also writes an unfinished result, unless that would replace a finished one. Returns the result so far.
  Result write_checkpoint(Scheduler& scheduler);
  const std::filesystem::path& checkpoint() const { return checkpoint_; }
  /// Where the result so far can be read, after a checkpoint.
  std::string readable() const { return output_is_dispensable_ ? options_.output : checkpoint_.string(); }

  /// `stream` passes all kept samples to its argument. Then the checkpoint is removed.
  void write_result(const Result& result, const std::function<void(const Ensemble::Stream&)>& stream);

  /// False while a checkpoint or a later extension may want the stored samples.
  bool store_is_dispensable() const { return store_is_dispensable_; }

 private:
  const Job& job() const { return setup_.estimator->main().job(); }
  void take_up(const std::filesystem::path& path, bool is_checkpoint);
  /// The arrays of the case. Calls `refuse` if they are not those that the saved run has read.
  DataSets unchanged_data(const SavedRun& saved, const std::function<void(const std::string&)>& refuse) const;
  void check_room() const;
  /// What a finished result keeps for a larger run.
  Archive state_for_extension(const Result& result) const;
  /// It is complete if it has a stream.
  void write_output(const Result& result, const std::function<void(const Ensemble::Stream&)>& stream);

  const RunOptions& options_;
  const RunSetup& setup_;
  WarningLog& log_;
  std::filesystem::path checkpoint_;
  OutputLock lock_;
  std::optional<SavedRun> finished_;
  SavedRun earlier_;
  bool may_replace_ = false, output_is_dispensable_ = false, store_is_dispensable_ = false;
};

}  // namespace mcmhd
