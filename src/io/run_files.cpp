#include "src/io/run_files.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <utility>

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"
#include "mcmhd/version.hpp"
#include "src/io/migration.hpp"
#include "src/io/result_file.hpp"
#include "src/io/xdmf.hpp"
#include "src/util/checksum.hpp"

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

/// Such as OUTPUT.checkpoint
fs::path beside(fs::path output, const std::string& suffix) {
  if (std::error_code absent; fs::is_symlink(output, absent) && fs::exists(output, absent))
    output = fs::canonical(output);
  // The output's own name may already be as long as a name can be.
  constexpr std::size_t longest = 180;
  const std::string name = output.filename().string();
  return output.parent_path() /
         fmt::format("{}.{}", name.size() <= longest ? name : fmt::format("mcmhd-{:08x}", checksum(name)), suffix);
}

fs::path lock_path(const std::string& output) {
  ResultFile::check_room(output, true, 0);
  return beside(output, "lock");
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

RankFiles rank_files_for(const Problem& problem, const std::string& output, const Identity& identity) {
  const std::string& folder = problem.sampling.store_folder;
  if (std::error_code absent;
      !folder.empty() && (!fs::is_directory(folder, absent) || access(folder.c_str(), W_OK) != 0))
    throw InputError(
        fmt::format("{}: sampling.store_folder is '{}', which is no folder that can be written", problem.name, folder));
  if (output.empty()) return {{folder, {}}, {}};
  const fs::path store = beside(output, "samples");
  RankFiles files{{store.has_parent_path() ? store.parent_path() : ".", store.filename(), identity.seal()},
                  beside(output, "flights")};
  if (folder.empty()) return files;
  files.store.folder = folder;
  // Outputs of one name in several folders may share a folder for their samples.
  files.store.name += fmt::format(".{:08x}", checksum(fs::absolute(store).lexically_normal().string()));
  return files;
}

std::optional<Revision> revision_to_resume(const RunOptions& options) {
  if (options.output.empty() || !(options.resume || options.finish)) return std::nullopt;
  const fs::path checkpoint = beside(options.output, "checkpoint");
  const bool has_checkpoint = is_there(checkpoint);
  return read_revision(has_checkpoint ? checkpoint : fs::path(options.output), has_checkpoint);
}

RunFiles::RunFiles(const RunOptions& options, const RunSetup& setup, WarningLog& log)
    : options_(options),
      setup_(setup),
      log_(log),
      checkpoint_(beside(options.output, "checkpoint")),
      lock_(lock_path(options.output), options.output) {
  const bool resumes = options.resume || options.finish;
  const bool has_checkpoint = is_there(checkpoint_), has_output = is_there(options.output);
  if (has_checkpoint && !resumes && !options.force) {
    throw InputError(
        checkpoint_.string() +
        ": an unfinished run has left this checkpoint; pass --resume to resume it, or --force to start afresh");
  }
  if (resumes && has_checkpoint) {
    take_up(checkpoint_, true);
  } else if (resumes && has_output) {
    take_up(options.output, false);
  }
  if (finished_) return;
  if (options.finish && earlier_.state.empty())
    throw InputError(options.output + ": there is no stopped run to finish: " + checkpoint_.string() +
                     " does not exist");
  may_replace_ = options.force || (resumes && has_output);
  check_room();
  output_is_dispensable_ = !has_output || is_unfinished_result(options.output);
  store_is_dispensable_ = !has_checkpoint && (!resumes || setup.files.store.existing(0).empty());
  if (lock_.held()) {
    for (const fs::path& path : {checkpoint_, fs::path(options.output), xdmf_path(options.output)})
      PendingFile::remove_remains(path);
  }
}

RunFiles::~RunFiles() {
  // A rank that has failed cannot remove its own.
  for (int job = 0; store_is_dispensable_ && job < static_cast<int>(setup_.estimator->jobs().size()); ++job) {
    for (const auto& [rank, place] : setup_.files.store.existing(job)) discard(place.path());
  }
}

DataSets RunFiles::unchanged_data(const SavedRun& saved, const std::function<void(const std::string&)>& refuse) const {
  const bool of_values = setup_.problem.revision.checksums_values();
  DataSets data;
  for (const auto& [name, checksum_then] : saved.data_checksums) {
    if (setup_.problem.data.count(name) == 0) refuse(key_of_data(name) + " is gone");
    const DataSet& set = data[name] = setup_.problem.data.at(name);
    if (const std::string& now = of_values ? set.values_checksum : set.checksum; now != checksum_then) {
      refuse(fmt::format("the file of {}, {}, has changed: {} is {}, but was {}", key_of_data(name), set.file,
                         of_values ? "the checksum of its values" : "its checksum", now, checksum_then));
    }
    if (set.is_packed && !of_values)
      refuse(fmt::format("it has read {} without its scale_factor and add_offset", key_of_data(name)));
  }
  return data;
}

void RunFiles::take_up(const fs::path& path, bool is_checkpoint) {
  SavedRun saved = read_saved_run(path, is_checkpoint);
  const auto refuse = [&](const std::string& change) {
    throw InputError(
        fmt::format("{}: cannot resume, as {}. Undo the change, or choose another output with -o; --force in place of "
                    "--resume starts afresh",
                    path.string(), change));
  };
  const Revision revision = setup_.problem.revision;
  const Problem earlier = parse_problem(saved.toml, path.string(), {}, unchanged_data(saved, refuse), revision);
  if (const std::string change = setup_.identity.difference_from({saved.command, earlier}); !change.empty())
    refuse(change);
  const Goals goals =
      saved.command == "run"
          ? compare_goals(setup_.problem, earlier, saved.complete ? std::nullopt : std::optional(saved.samples))
          : Goals{};
  if (!goals.refusal.empty()) refuse(goals.refusal);
  const bool other_scheme = saved.scheme_revision != setup_.problem.scheme_revision();
  const std::string of_other_scheme =
      fmt::format("{} is from another version of the scheme of order {}", path.string(), earlier.grid.order);
  if (saved.complete && (options_.finish || !(goals.raised || saved.ended_early))) {
    if (saved.predates_warnings && earlier.sampling.target_error && saved.samples < earlier.sampling.least()) {
      log_.add(
          {fmt::format("{} met its target with {} samples, which may have missed a rare event; --set "
                       "sampling.min_samples={} extends it",
                       path.string(), saved.samples, earlier.sampling.least())});
    }
    if (other_scheme) log_.add({of_other_scheme + "; --force in place of --resume solves it again"});
    if (options_.mesh_error && !saved.has_mesh_error)
      log_.add({path.string() + " has no estimate of the mesh's error; `solve --mesh-error` gives one for a sample"});
    finished_ = std::move(saved);
  } else if (other_scheme) {
    if (options_.finish)
      throw InputError(
          of_other_scheme +
          ", which --finish cannot complete; it holds the statistics so far, and --resume solves its samples again");
    log_.add({fmt::format("{}, so its {} samples are solved again", of_other_scheme, saved.samples)});
  } else if (saved.state.empty()) {
    log_.add({path.string() + " holds nothing to resume from, so the run starts afresh"});
  } else {
    const std::string of_other_build =
        fmt::format("{} was written by mcmhd {} on {}, so the last bits may differ from an unbroken run's",
                    path.string(), saved.version, saved.backend);
    // An upgrade is no reason to doubt a result.
    if (saved.backend != backend_name()) {
      log_.add({of_other_build});
    } else if (saved.version != version()) {
      log_.note(of_other_build);
    }
    log_.note(fmt::format("resuming from {}, which has {} samples", path.string(), saved.samples));
    if (!revision.interpolates_outputs())
      log_.note("it goes on as it began: with outputs at their nearest steps, plain draws, and arrays that end level");
    if (saved.predates_warnings)
      log_.note(
          "an older solver found them, which lost signals below about 1e-4 of the state; if the case has any, start "
          "afresh");
    earlier_ = std::move(saved);
  }
}

void RunFiles::check_room() const {
  const MemoryPlan& plan = job().memory;
  const StorePlace& place = setup_.files.store;
  // A stream has no other way to the result than through the store.
  const double store =
      job().streams() && !job().to_target ? static_cast<double>(plan.on_disk()) * plan.sample_bytes : 0;
  const double spare = setup_.machine.disk_bytes - (on_one_disk(place.folder, options_.output) ? plan.result_bytes : 0);
  ResultFile::check_room(options_.output, may_replace_, plan.result_bytes);
  if (store > 0 && store > spare) {
    throw SystemError(fmt::format(
        "{}: the samples need {} there on their way to the result, but the disk has {} to spare; sampling.store_folder "
        "moves them",
        place.path().string(), format_bytes(store), format_bytes(spare)));
  }
}

std::optional<Archive> RunFiles::restore() {
  Archive state = std::exchange(earlier_.state, {});
  if (state.empty()) return std::nullopt;
  Estimator& estimator = *setup_.estimator;
  if (earlier_.state_version == 1) state = migrate_from_version_1(state, estimator.jobs());
  estimator.restore(state);
  for (const std::string& message : earlier_.warnings_of_samples) log_.keep_of_sample(message);
  try {
    if (options_.finish) estimator.end_early();
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}: cannot finish the run, as {}; --resume continues it", checkpoint_.string(), error.what()));
  }
  return state.nested("scheduler");
}

Archive RunFiles::state_for_extension(const Result& result) const {
  const std::optional<bool> wanted = job().problem.output.resume;
  if (wanted == false || (setup_.command != "run" && !result.summary.ended_early)) return {};
  const Estimator& estimator = *setup_.estimator;
  constexpr Index few_samples = 16, small_statistics = 10'000;
  if (wanted == true || options_.keep_store) return estimator.save(true);
  // Whoever leaves fields out wants a small file.
  if (job().problem.output.fields) return estimator.save_without_sums().value_or(Archive());
  if (job().entries() <= small_statistics) return estimator.save(true);
  // The exact sums take as much room as the statistics. They save no work if a second pass must solve the samples again
  // anyway, and little if those are few.
  const bool solves_again = job().memory.sample_bytes > 0 && job().memory.capacity >= result.summary.samples;
  const bool are_few = result.summary.samples <= few_samples;
  const std::optional<Archive> without_sums = solves_again || are_few ? estimator.save_without_sums() : std::nullopt;
  return without_sums ? *without_sums : estimator.save(true);
}

void RunFiles::write_output(const Result& result, const std::function<void(const Ensemble::Stream&)>& stream) {
  const bool complete = stream != nullptr;
  ResultFile file(options_.output, may_replace_, job(), result, complete, log_.all);
  file.add([&](hid_t handle) {
    const Archive state = complete ? state_for_extension(result) : Archive();
    write_state(handle, setup_.command, state, log_.of_samples);
  });
  if (complete) stream([&](const BatchResult& batch) { file.write_samples(batch); });
  file.commit();
  may_replace_ = true;
  if (!job().problem.output.has_fields()) return;
  const auto trouble = write_xdmf(options_.output, job().problem.grid, result);
  if (trouble && complete) log_.add({*trouble});
}

Result RunFiles::write_checkpoint(Scheduler& scheduler) {
  // This completes the sums, so it comes first.
  Archive schedule = scheduler.save();
  Archive state = setup_.estimator->save(false);
  state.nest("scheduler", std::move(schedule));
  Result result = setup_.estimator->result();
  keep_what_is_asked_for(result, job().problem);
  ResultFile file(checkpoint_, true, job(), result, false, log_.all);
  file.add([&](hid_t handle) { write_state(handle, setup_.command, state, log_.of_samples); });
  file.commit(seal);
  store_is_dispensable_ = false;
  scheduler.remove_old_flights();
  if (output_is_dispensable_) write_output(result, nullptr);
  return result;
}

void RunFiles::write_result(const Result& result, const std::function<void(const Ensemble::Stream&)>& stream) {
  write_output(result, stream);
  discard(checkpoint_);
  FlightFiles(setup_.files.flights).remove_all_but({});
  store_is_dispensable_ = !options_.keep_store || setup_.command != "run";
}

}  // namespace mcmhd
