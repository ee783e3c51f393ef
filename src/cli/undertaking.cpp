#include "src/cli/undertaking.hpp"

#include <fmt/format.h>

#include "src/checkpoint/checksum.hpp"
#include "src/ensemble/ensemble.hpp"
#include "src/multilevel/multilevel.hpp"

namespace mcmhd {
namespace {

namespace fs = std::filesystem;

std::unique_ptr<Programme> plan_command(const Options& options, const Problem& problem, const Machine& machine) {
  if (options.command == Command::study) return std::make_unique<StudyPlan>(problem, machine);
  const bool has_ensemble = problem.sampling.samples || problem.sampling.target_error;
  if (options.command == Command::run || (options.command == Command::check && has_ensemble))
    return plan_run(problem, machine);
  return std::make_unique<EnsemblePlan>(
      Job(problem, options.sample ? Samples::drawn(problem, *options.sample, 1) : Samples::median(problem), true),
      machine);
}

StorePlace store_for(const Options& options, const Problem& problem, const Identity& identity) {
  const fs::path beside = beside_output(options, "samples");
  StorePlace place{store_folder_of(problem, beside), beside.filename(), identity.seal()};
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

Undertaking::Undertaking(const Options& options, const Problem& problem, const Ranks* ranks)
    : identity(options.command_text(), problem),
      store(store_for(options, problem, identity)),
      machine(ranks == nullptr ? Machine::this_one(store.path())
                               : Machine::this_one(store.path(), ranks->size, ranks->ranks_on_node)),
      programme(plan_command(options, problem, machine)),
      study(dynamic_cast<const StudyPlan*>(programme.get())),
      agenda(programme->agenda()) {}

}  // namespace mcmhd
