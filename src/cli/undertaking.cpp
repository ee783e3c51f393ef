#include "src/cli/undertaking.hpp"

#include <fmt/format.h>

#include "src/checkpoint/checksum.hpp"
#include "src/ensemble/ensemble.hpp"

namespace mcmhd {
namespace {

namespace fs = std::filesystem;

Job job_for(const Options& options, const Problem& problem) {
  if (options.command == Command::solve) {
    return {problem, options.sample ? Samples::drawn(problem, *options.sample, 1) : Samples::median(problem), true};
  }
  if (options.command == Command::check && !problem.sampling.samples) return {problem, Samples::median(problem), true};
  return Job::ensemble_of(problem);
}

StorePlace store_for(const Options& options, const Problem& problem, const Identity& identity) {
  const fs::path beside = beside_output(options, "samples");
  StorePlace place{store_folder_of(problem, beside), beside.filename(), checksum(identity.text())};
  // Outputs of one name in several folders may share a folder for their samples.
  if (!problem.sampling.store_folder.empty())
    place.name += fmt::format(".{:08x}", checksum(fs::absolute(beside).lexically_normal().string()));
  return place;
}

}  // namespace

fs::path beside_output(const Options& options, const std::string& suffix) {
  std::error_code absent;
  fs::path output = options.output;
  if (fs::is_symlink(output, absent) && fs::exists(output, absent)) output = fs::canonical(output);
  // The output's own name may already be as long as a name can be.
  constexpr std::size_t longest = 180;
  const std::string name = output.filename().string();
  return output.parent_path() /
         fmt::format("{}.{}", name.size() <= longest ? name : fmt::format("mcmhd-{:08x}", checksum(name)), suffix);
}

Undertaking::Undertaking(const Options& options, const Problem& problem)
    : identity(options.command_text(), problem),
      store(store_for(options, problem, identity)),
      machine(Machine::this_one(store.path())) {
  if (options.command == Command::study) {
    study = std::make_unique<StudyPlan>(problem, machine);
    agenda = study->agenda();
  } else {
    job_ = std::make_unique<Job>(job_for(options, problem));
    plan_ = std::make_unique<Plan>(make_plan(*job_, machine));
    agenda = {{job_.get(), plan_.get()}};
  }
}

std::unique_ptr<Campaign> Undertaking::campaign(Observer& observer) const {
  return study ? study_campaign(*study, store, observer) : ensemble_campaign(agenda.front(), store, observer);
}

}  // namespace mcmhd
