#include "src/driver/driver.hpp"

#include <fmt/format.h>

#include "kernels/base/device.hpp"
#include "src/estimators/meshes/mesh_error.hpp"

namespace mcmhd {
namespace {

/// Leaves the estimator at a pause.
struct Stopped {
  Result so_far;
};

/// Null if the run is not to look at coarser meshes.
std::unique_ptr<MeshError> mesh_error_for(const RunSetup& setup, const RunOptions& options) {
  const bool is_run = setup.command == "run";
  if ((is_run && setup.problem.accuracy) || !(options.mesh_error || (is_run && options.mesh_error_if_cheap)))
    return nullptr;
  const Estimator& estimator = *setup.estimator;
  return std::make_unique<MeshError>(estimator.main().job(), static_cast<int>(estimator.jobs().size()), setup.machine,
                                     options.mesh_error);
}

Jobs all_jobs(const Estimator& estimator, const MeshError* mesh_error) {
  Jobs jobs = estimator.jobs();
  for (const Job* job : mesh_error != nullptr ? mesh_error->jobs() : Jobs()) jobs.push_back(job);
  return jobs;
}

class Driver {
 public:
  /// `files` is null without an output.
  Driver(const RunOptions& options, const RunSetup& setup, MeshError* mesh_error, RunFiles* files,
         const std::optional<Archive>& saved, Mailbox& mailbox, WarningLog& log, const Stopwatch& since_call)
      : options_(options),
        estimator_(*setup.estimator),
        mesh_error_(mesh_error),
        files_(files),
        log_(log),
        since_call_(since_call),
        scheduler_(all_jobs(estimator_, mesh_error), setup.files, mailbox, log, saved ? &*saved : nullptr,
                   [this] { at_pause(); }) {}

  Result run() {
    Result result;
    try {
      result = estimate();
    } catch (Stopped& stopped) {
      result = std::move(stopped.so_far);
      for (const std::string& warning : result.warnings) log_.keep(warning);
    } catch (...) {
      if (files_ == nullptr || files_->store_is_dispensable()) release_stores(false);
      throw;
    }
    release_stores(files_ != nullptr && !files_->store_is_dispensable());
    result.warnings = log_.all;
    return result;
  }

  Timing timing;

 private:
  Result estimate() {
    show_progress();
    try {
      do {
        estimator_.solve_round(scheduler_);
      } while (estimator_.plan_next_round());
    } catch (const InputError& error) {
      // A run to a target may meet a bad draw late.
      throw InputError(error.what() + keep_work(earlier_samples()));
    }
    estimator_.conclude(scheduler_);
    const Stopwatch watch;
    Result result = estimator_.result();
    summarise(result, watch.seconds());
    if (mesh_error_ != nullptr) mesh_error_->add_to(result, estimator_.main(), scheduler_);
    keep_what_is_asked_for(result, estimator_.main().job().problem);
    log_.add(result.warnings);
    try {
      hand_over(result);
    } catch (const SystemError& error) {
      throw SystemError(error.what() + keep_work(0));
    }
    return result;
  }

  void hand_over(Result& result) {
    const auto stream = [&](const Ensemble::Stream& to_file) {
      estimator_.main().stream(scheduler_, [&](const BatchResult& batch) {
        if (to_file) to_file(batch);
        if (!options_.returns_samples) return;
        place(batch.samples, batch.kept, result.status.size(), result.fields);
        place(batch.samples, batch.history, result.status.size(), result.history);
      });
    };
    if (files_ != nullptr) files_->write_result(result, stream);
    if (files_ == nullptr && options_.returns_samples) stream(nullptr);
    if (result.summary.has_energy) separate_thermal_history(result);
  }

  /// An ideal gas's rows have both kinds of column.
  static void separate_thermal_history(Result& result) {
    const std::size_t usual = Result::history_names.size(), columns = usual + Result::thermal_history_names.size();
    const std::vector<double> all = std::exchange(result.history, {});
    for (std::size_t k = 0; k < all.size(); ++k)
      (k % columns < usual ? result.history : result.thermal_history).push_back(all[k]);
  }

  static void place(const std::vector<Index>& samples, const std::vector<double>& values, std::size_t count,
                    std::vector<double>& all) {
    if (values.empty()) return;
    const std::size_t length = values.size() / samples.size();
    all.resize(count * length);
    for (std::size_t k = 0; k < samples.size(); ++k)
      std::copy_n(&values[k * length], length, &all[samples[k] * length]);
  }

  void summarise(Result& result, double seconds_for_result) {
    timing = estimator_.timing(scheduler_);
    Summary& summary = result.summary;
    summary.batch = estimator_.main().job().memory.batch;
    summary.ranks = scheduler_.ranks();
    summary.earlier_samples = earlier_samples();
    summary.seconds = timing.whole;
    summary.seconds_initial_data = timing.initial_data;
    summary.seconds_stepping = timing.stepping;
    summary.seconds_statistics = timing.statistics + seconds_for_result;
    result.progress = progress();
  }

  Index earlier_samples() const { return files_ != nullptr ? files_->earlier_samples() : 0; }

  Progress progress() const {
    Progress progress = estimator_.progress(scheduler_);
    progress.seconds = scheduler_.timing().whole;
    return progress;
  }

  void show_progress() const {
    if (options_.progress) options_.progress(progress());
  }

  void at_pause() {
    show_progress();
    const bool requested = scheduler_.stop_requested() || (options_.stop_requested && options_.stop_requested());
    const bool late = since_call_.seconds() + seconds_to_save_ >= options_.wall_seconds;
    if (!requested && !late && (files_ == nullptr || since_checkpoint_.seconds() < options_.checkpoint_seconds)) return;
    since_checkpoint_.lap();
    if (files_ == nullptr) scheduler_.complete_sums();
    Result result = files_ != nullptr ? files_->write_checkpoint(scheduler_) : estimator_.result();
    seconds_to_save_ = since_checkpoint_.lap();
    if (!requested && !late) return;
    summarise(result, 0);
    keep_what_is_asked_for(result, estimator_.main().job().problem);
    result.end = requested ? RunEnd::stopped_on_request : RunEnd::stopped_at_wall_time;
    if (files_ != nullptr) result.checkpoint = files_->checkpoint().string();
    throw Stopped{std::move(result)};
  }

  /// After an error: saves the samples if there are more than so many, and says where. Empty if it does not.
  std::string keep_work(Index saved_already) {
    const Index samples = progress().samples_done;
    if (files_ == nullptr || samples <= saved_already || !scheduler_.can_save()) return "";
    try {
      files_->write_checkpoint(scheduler_);
      return fmt::format("\nThe {} samples so far are kept in {}. {}", samples, files_->readable(),
                         estimator_.can_end_early() ? "The same command with --finish completes a result of them"
                                                    : "--resume takes them up");
    } catch (const std::runtime_error&) {
      // The first error is the one to tell.
      return "";
    }
  }

  void release_stores(bool keeps_disk) {
    for (std::size_t job = 0; job < estimator_.jobs().size(); ++job)
      scheduler_.release_store(static_cast<int>(job), keeps_disk);
  }

  const RunOptions& options_;
  Estimator& estimator_;
  MeshError* mesh_error_;
  RunFiles* files_;
  WarningLog& log_;
  const Stopwatch& since_call_;
  Scheduler scheduler_;
  Stopwatch since_checkpoint_;
  double seconds_to_save_ = 0;
};

/// Waits until every other rank is ready to do the same.
void await_ranks(Mailbox& mailbox, const std::string& intent) {
  for (int ready = 1; ready < mailbox.ranks(); ++ready) {
    const Message message = mailbox.await(Message::ready);
    std::string other;
    message.get(other);
    if (other == intent) continue;
    const std::size_t at =
        std::mismatch(intent.begin(), intent.end(), other.begin(), other.end()).first - intent.begin();
    const std::size_t line = at == 0 ? 0 : intent.rfind('\n', at - 1) + 1;
    throw InputError(fmt::format(
        "rank {} differs from rank 0 in {}; ranks share one run, unless MCMHD_MPI=0 lets each run by itself",
        message.sender, intent.substr(line, intent.find(" = ", line) - line)));
  }
}

/// What the ranks must agree on before they plan.
struct Agreement {
  Revision revision;  ///< Of the run that is resumed, which only rank 0 looks at
  int ranks_on_gpu = 1;

  Agreement(const Problem& problem, const RunOptions& options) {
    Mailbox mailbox(options.communicator);
    const Archive agreed = mailbox.together([&] {
      require_kokkos();
      std::vector<std::string> gpus{gpu_identity()};
      Archive for_all;
      if (mailbox.rank() > 0) {
        mailbox.send(0, Message::ready, gpus.front());
        return for_all;
      }
      for (int other = 1; other < mailbox.ranks(); ++other) mailbox.await(Message::ready).get(gpus.emplace_back());
      for_all.put("agreed", revision_to_resume(options).value_or(problem.revision).number, most_ranks_on_one_gpu(gpus));
      return for_all;
    });
    agreed.get("agreed", revision.number, ranks_on_gpu);
  }
};

Result finished_already(const SavedRun& saved, WarningLog& log) {
  log.add(saved.warnings);
  Result result;
  result.end = RunEnd::complete_already;
  result.summary.samples = result.summary.earlier_samples = saved.samples;
  result.summary.failed = saved.failed;
  result.summary.overflowed = saved.overflowed;
  result.warnings = log.all;
  return result;
}

}  // namespace

RunSetup set_up(const std::string& command, const Problem& problem, const EstimatorMaker& make,
                const RunOptions& options, WarningLog& log, int ranks_on_gpu) {
  require_kokkos();
  log.add(problem.warnings);
  for (const std::string& warning : options.warnings) log.keep(warning);
  const Identity identity(command, problem);
  const RankFiles files = rank_files_for(problem, options.output, identity);
  const Communicator* ranks = options.communicator;
  const Machine machine = ranks == nullptr
                              ? Machine::this_one(files.store.path())
                              : Machine::this_one(files.store.path(), ranks->size, ranks->ranks_on_node, ranks_on_gpu);
  return {command, problem, identity, files, machine, make(problem, machine, log)};
}

Result drive(const std::string& command, const Problem& problem, const EstimatorMaker& make, const RunOptions& options,
             Timing* timing) {
  const Stopwatch since_call;
  const Agreement agreement(problem, options);
  Mailbox mailbox(options.communicator);
  Result result;
  const auto ending = [&](const auto& visit) {
    visit(result.end, result.summary.samples, result.summary.failed, result.summary.overflowed,
          result.statistical.failed, result.total.failed);
  };
  const Archive outcome = mailbox.together([&] {
    if (options.output.empty() && (options.resume || options.finish))
      throw InputError("a run can resume only if it has an output");
    const RunOptions silent;
    WarningLog log(mailbox.rank() == 0 ? options : silent);
    const Problem as_resumed =
        agreement.revision.number == problem.revision.number ? problem : problem.in_revision(agreement.revision);
    const RunSetup setup = set_up(command, as_resumed, make, options, log, agreement.ranks_on_gpu);
    const std::unique_ptr<MeshError> mesh_error = mesh_error_for(setup, options);
    const Job& job = setup.estimator->main().job();
    const std::string intent = fmt::format("{}the number of samples = {}\nthe output = {}\n", setup.identity.text(),
                                           job.design.count(), options.output);
    if (mailbox.rank() > 0) {
      mailbox.send(0, Message::ready, intent);
      serve(all_jobs(*setup.estimator, mesh_error.get()), setup.files, mailbox, options.stop_requested);
    }
    await_ranks(mailbox, intent);

    const std::unique_ptr<RunFiles> files =
        options.output.empty() ? nullptr : std::make_unique<RunFiles>(options, setup, log);
    if (const std::optional<SavedRun> finished = files ? files->finished() : std::nullopt) {
      result = finished_already(*finished, log);
    } else {
      log.add(job.problem.warnings);
      RunPlan plan;
      setup.estimator->describe(plan);
      if (plan.study) log.note("the study needs " + plan.study->description());
      Driver driver(options, setup, mesh_error.get(), files.get(), files ? files->restore() : std::nullopt, mailbox,
                    log, since_call);
      result = driver.run();
      if (timing != nullptr) *timing = driver.timing;
    }
    Archive for_others;
    ending([&](const auto&... values) { for_others.put("ending", values...); });
    return for_others;
  });
  ending([&](auto&... values) { outcome.get("ending", values...); });
  return result;
}

}  // namespace mcmhd
