#include "src/ensemble/plan.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "kernels/base/device.hpp"
#include "kernels/reductions/records.hpp"
#include "kernels/stepper/sizes.hpp"
#include "mcmhd/error.hpp"
#include "src/ensemble/host_memory.hpp"
#include "src/text/units.hpp"

namespace mcmhd {
namespace {

/// What each part of a job takes, in bytes.
struct Sizes {
  double snapshots;      // One sample's outputs
  double waiting;        // Those that a second pass needs, and its history
  double slot;           // One sample in the batch, its outputs included
  double shared;         // On the device, whatever the batch
  double host_per_slot;  // Outputs on their way to the file
  double host_shared;    // The statistics, and a few numbers for each sample
  double disk;

  Sizes(const Job& job, const Plan& plan) {
    constexpr double real = sizeof(double);
    const Problem& problem = job.problem;
    const Grid& grid = problem.grid;
    const auto outputs = static_cast<double>(problem.time.outputs.size()),
               samples = static_cast<double>(job.samples.count());
    const double state = real * static_cast<double>(grid.unknowns());
    const double history = real * static_cast<double>(job.history_length());
    const double statistic = real * outputs * component_count(grid.dim) * static_cast<double>(statistic_places(grid));
    const int deviation = problem.output.deviation ? 1 : 0;
    snapshots = outputs * state + sizeof(Coefficients);
    waiting = (problem.output.deviation || problem.output.samples ? snapshots : 0) + history;
    slot = state + stepper_bytes(grid, job.shapes, problem.order) + snapshots +
           real * static_cast<double>(plan.initial.values(true) + plan.forcing.values(true) +
                                      grid.cells() * problem.initial.A.size()) +
           (problem.forcing ? state : 0) + (job.history ? state + history : 0);
    // A multilevel run keeps three sets on each level, which come to at most three of the finest mesh.
    const int sets = problem.sampling.method == Method::multilevel ? 3 : job.scrambles() > 1 ? 1 + job.scrambles() : 1;
    const double moments = 2 * statistic * sets;
    shared = moments + deviation * statistic +
             real * static_cast<double>(plan.initial.values(false) + plan.forcing.values(false));
    const double streamed = (problem.output.samples ? outputs * state : 0) + history;
    host_per_slot = 2 * streamed;
    // A run to a target may end far below its cap.
    const double certain = job.to_target ? 0 : samples;
    host_shared =
        (3 + deviation) * statistic + certain * real *
                                          (4.0 + 2 * field_blocks + static_cast<double>(problem.variables.size()) +
                                           2 * outputs * static_cast<double>(problem.observables.size()));
    disk = host_shared + moments + certain * (streamed + 3 * real);
  }
};

/// A CPU wants a few samples for each thread, to even out their costs, and more of tiny ones, to spread the cost of
/// launches. A GPU wants several teams for each that it can hold at once.
double preferred_batch(const Job& job, const Machine& machine) {
  const Grid& grid = job.problem.grid;
  if (machine.kind == Hardware::cpu)
    return machine.concurrency * std::clamp(std::floor(5e4 / static_cast<double>(grid.cells())), 1.0, 64.0);
  constexpr double waves = 4;
  return std::ceil(waves * machine.concurrency / job.shapes.team_size / teams_per_sample(grid, job.shapes));
}

}  // namespace

Machine Machine::this_one(const std::filesystem::path& store, int ranks, int ranks_on_node) {
  namespace fs = std::filesystem;
  std::error_code unknown, absent;
  const fs::space_info disk =
      fs::space(store.empty() ? fs::temp_directory_path(unknown) : fs::absolute(store).parent_path(), unknown);
  const auto taken = static_cast<double>(fs::file_size(store, absent));
  const double host = node_memory_left(ranks_on_node);
  return {hardware_kind(),
          mcmhd::concurrency(),
          host,
          free_device_bytes().value_or(std::min(host, process_memory_left())),
          (unknown ? 0 : static_cast<double>(disk.available)) + (absent ? 0 : taken),
          ranks,
          ranks_on_node};
}

std::filesystem::path store_folder_of(const Problem& problem, const std::filesystem::path& output) {
  const std::string& folder = problem.sampling.store_folder;
  if (folder.empty()) return output.empty() || output.has_parent_path() ? output.parent_path() : ".";
  if (std::error_code absent; !std::filesystem::is_directory(folder, absent) || access(folder.c_str(), W_OK) != 0)
    throw InputError(
        fmt::format("{}: sampling.store_folder is '{}', which is no folder that can be written", problem.name, folder));
  return folder;
}

Plan make_plan(const Job& job, const Machine& machine) {
  const Problem& problem = job.problem;
  Plan plan;
  plan.initial = plan_initial_data(problem);
  if (problem.forcing) plan.forcing = plan_forcing(problem, *problem.forcing);
  const Sizes sizes(job, plan);
  const auto samples = static_cast<double>(job.samples.count());
  const bool one_memory = machine.kind == Hardware::cpu;
  const double shared = sizes.shared + (one_memory ? sizes.host_shared : 0);
  // A sample on its way to the first rank is a record, a message, and a record again, and waits there for its turn.
  const double in_transit = machine.ranks > 1 ? 5 * (sizes.snapshots + sizes.host_per_slot) : 0;
  const double slot = sizes.slot + (one_memory ? sizes.host_per_slot + in_transit : 0);
  // Every rank of the node has a batch, and only the first has the statistics and the store.
  const double node_slot =
      std::min<double>(machine.ranks_on_node, samples) * (one_memory ? slot : sizes.host_per_slot + in_transit + 1);
  const double node_room = 0.9 * machine.host_bytes - (one_memory ? shared : sizes.host_shared);
  const double usable = 0.9 * machine.device_bytes;

  // Half of the room is left for stored samples and for other programs. Team numbers must fit an int.
  const double fitting = std::floor(std::min((usable - shared) / slot, node_room / node_slot));
  const double chosen = std::clamp(std::min(preferred_batch(job, machine), std::floor(fitting / 2)), 1.0, 1e6);
  const double batch = std::min(problem.sampling.batch ? *problem.sampling.batch : chosen, samples);
  if (batch > fitting) {
    const bool node_is_short = machine.ranks_on_node > 1 && batch * node_slot > node_room;
    throw InputError(
        fmt::format("{}: the case needs {} of memory, but there is {}: {} for each sample in a batch of {}{}, on {} "
                    "cells, and {} for the "
                    "statistics and records. {}",
                    problem.name, format_bytes(shared + batch * (node_is_short ? node_slot : slot)),
                    format_bytes(node_is_short ? machine.host_bytes : machine.device_bytes), format_bytes(slot), batch,
                    node_is_short ? fmt::format(" on each of the node's {} ranks", machine.ranks_on_node) : "",
                    problem.grid.cells(), format_bytes(sizes.shared + sizes.host_shared),
                    fitting >= 1 ? fmt::format("Set sampling.batch to {} or less", fitting)
                                 : "Use fewer mesh.cells, time.outputs or sampling.samples"));
  }
  plan.batch = static_cast<int>(batch);

  const double host_room = node_room - batch * node_slot;
  const double room = std::min(usable - shared - batch * slot, one_memory ? host_room : HUGE_VAL);
  // A CPU's page cache makes the disk nearly as quick as its memory, and leaves that to other programs.
  const double budget =
      std::min(room, problem.sampling.store_bytes.value_or(std::min(room / 2, one_memory ? 256e6 : 2e9)));
  if (sizes.waiting > 0) {
    const auto held_in = [&](double bytes) {
      return static_cast<Index>(std::clamp(std::floor(bytes / sizes.waiting), 0.0, samples));
    };
    const double free = machine.disk_bytes - sizes.disk;
    plan.stored = held_in(budget);
    plan.filed = job.streams() || job.resampled
                     ? job.samples.count()
                     : held_in(std::min(0.9 * free, problem.sampling.disk_bytes.value_or(free / 2)));
    plan.recomputed = job.samples.count() - std::max(plan.stored, plan.filed);
  }
  plan.waiting_bytes = sizes.waiting;
  const double spare = one_memory ? room - static_cast<double>(plan.stored) * sizes.waiting : host_room;
  const double out_of_order = std::min(spare / 2, std::max(256e6, 4 * machine.ranks * batch * sizes.snapshots)) /
                              (sizes.snapshots + sizes.host_per_slot + 1000);
  plan.out_of_order = static_cast<Index>(std::max(2 * machine.ranks * batch, out_of_order));
  plan.device_bytes = sizes.shared + batch * sizes.slot + static_cast<double>(plan.stored) * sizes.waiting +
                      (plan.on_disk() > 0 ? batch * sizes.snapshots : 0);
  plan.host_bytes = sizes.host_shared + batch * sizes.host_per_slot;
  plan.slot_bytes = sizes.slot;
  plan.statistics_bytes = sizes.shared;
  plan.disk_bytes = sizes.disk;
  return plan;
}

}  // namespace mcmhd
