#include "src/model/memory_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "kernels/base/device.hpp"
#include "kernels/reductions/binned_sum.hpp"
#include "kernels/stepper/sizes.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"
#include "src/model/job.hpp"
#include "src/model/trajectory.hpp"
#include "src/problem/components.hpp"
#include "src/util/host_memory.hpp"

namespace mcmhd {
namespace {

/// What the passes after the first take, in numbers for each entry of the statistics.
struct LaterPasses {
  double on_device = 0, in_result = 0;
  double rows = 0;  // For each sample in the batch, at one output

  LaterPasses(const Job& job, double samples) {
    const OutputOptions& output = job.problem.output;
    const double moments = job.central_moments(), words = BinnedSum::words(false);
    if (job.expanded) {
      // A run to a target mostly ends at its least count, and no count has more terms than a thousand.
      const Index expected = job.to_target ? larger(job.problem.sampling.least(), +Sampling::default_min_samples)
                                           : static_cast<Index>(samples);
      const auto terms = static_cast<double>(job.most_terms(smaller<Index>(expected, 1000)));
      const auto at_once = smaller(terms, static_cast<double>(job.terms_per_pass()));
      const auto groups = static_cast<double>(random_groups(job.problem.variables).size());
      on_device = larger(words * at_once, words * (3 + moments) + terms) + 3;
      in_result = 3 * terms + 4 * groups + 12;
      rows = 2;
    } else if (moments > 0 && !job.single) {
      on_device = moments * words + (output.higher_moments ? 2 : 1);
      in_result = moments - 1;
      rows = output.higher_moments ? 1 : 0;
    }
  }
};

/// One sample's sources, emf and sums along y.
double forcing_values(const CompiledProblem& problem) {
  if (!problem.forcing) return 0;
  const Grid& grid = problem.grid;
  return static_cast<double>(grid.unknowns() + grid.cells() * problem.forcing->f.size() +
                             grid.pencils() * problem.forcing_plan.sums[1].size());
}

/// What each part of a job takes, in bytes.
struct Sizes {
  double stored = 0;         // One sample's outputs, if a second pass needs them, and its history
  double slot = 0;           // One sample in the batch, its outputs included
  double stiff = 0;          // One sample's preconditioner for stiff steps
  double sums = 0;           // On every rank's device, whatever the batch
  double host_per_slot = 0;  // Outputs on their way to the file
  double results = 0;        // On the first rank's host: the statistics, a copy of the sums, and the samples' records
  double file = 0;

  Sizes(const Job& job, double samples, Hardware hardware) {
    constexpr double real = sizeof(double);
    const double history = real * static_cast<double>(job.history_length());
    double trajectory = 0, unwanted = 0;  // The second are the statistics that `output.fields` leaves out of the file
    for (int mesh = 0; mesh < job.meshes(); ++mesh) {
      const CompiledProblem& problem = job.mesh(mesh);
      const Grid& grid = problem.grid;
      const auto outputs = static_cast<double>(problem.time.outputs.size());
      const double state = real * static_cast<double>(grid.unknowns());
      const double components = real * static_cast<double>(statistic_entries(grid));
      const Grid stepped = problem.stepped_grid();
      // Without a magnetic field the stepper has copies of the state and of the sources.
      const double copies =
          stepped.layout.magnetic ? 0 : (problem.forcing ? 2 : 1) * real * static_cast<double>(stepped.unknowns());
      const auto tables = [&](bool per_sample) {
        return real *
               static_cast<double>(problem.initial_plan.values(per_sample) + problem.boundary_plan.values(per_sample) +
                                   problem.forcing_plan.factors.values(per_sample));
      };
      const bool has_shells = problem.output.spectra && problem.spectra_layout().shells() > 0;
      const double shells = has_shells ? 2 * real * static_cast<double>(grid.cells()) : 0;
      const double boundaries = static_cast<double>(sizeof(BoundaryCell)) * table_starts(grid)[6];
      slot += boundaries * (2 + (grid.has_varying_end() ? outputs : 0));
      slot += (1 + outputs + problem.time.states_to_keep(grid.order)) * state +
              stepper_bytes(stepped, problem.time.integrator, hardware) + copies + components + tables(true) +
              real * static_cast<double>(grid.cells() *
                                         (problem.staged_fields() + (problem.initial.B_is_from_data() ? 1 : 0))) +
              real * forcing_values(problem) + shells + (grid.has_conductor() ? state : 0) +
              (job.history ? state + history : 0);
      if (problem.time.integrator != TimeIntegrator::explicit_steps) stiff += fourier_bytes(stepped, hardware);
      // A level has the sums of its differences too, and the first rank keeps those of the coarser levels.
      const int scrambles = job.design.scrambles() > 1 ? job.design.scrambles() : 0;
      const double first_pass =
          BinnedSum::words(!job.single) * (job.coarse ? 3 : 1) + BinnedSum::words(false) * scrambles;
      const LaterPasses later(job, samples);
      slot += later.rows * components;
      sums += (first_pass + later.on_device) * outputs * components + tables(false);
      for (const Code* code :
           {&problem.initial_plan.code, &problem.forcing_plan.factors.code, &problem.integrands.code})
        sums += real * static_cast<double>(code->arrays.size());
      // A run to a target may end far below its cap.
      const double record = 12 + static_cast<double>(problem.variables.size()) +
                            2 * static_cast<double>(problem.observed_times().size() * problem.observables.size()) +
                            (job.expanded ? Sketch::length(static_cast<int>(outputs), problem.grid.layout) : 0);
      const double statistics = (4 + first_pass + later.in_result) * outputs * components;
      if (const auto& fields = problem.output.fields)
        unwanted += statistics * (1 - static_cast<double>(fields->size()) / components_of(grid).count());
      results += statistics + (job.to_target ? 0 : samples) * real * record;
      host_per_slot += 2 * ((problem.output.samples ? outputs * state : 0) + history);
      trajectory += real * most_trajectory_times(problem) * static_cast<double>(1 + problem.observables.size());
    }
    if (const Index outputs = job.stored_outputs_length(); outputs > 0 || job.history)
      stored = real * static_cast<double>(outputs + 12) + history;
    file = results - unwanted + (job.to_target ? 0 : samples) * host_per_slot / 2;
    host_per_slot += trajectory;
  }
};

/// A CPU wants a few samples for each thread, to even out their costs, and more of tiny ones, to spread the cost of
/// launches. A GPU wants several teams for each that it can hold at once.
double preferred_batch(const Job& job, const Machine& machine) {
  const Grid& grid = job.problem.grid;
  // Adaptive samples differ in their work, and the last of a batch leave the hardware partly idle.
  const double more = job.problem.time.adaptive ? 4 : 1;
  if (machine.kind == Hardware::cpu) {
    // Samples that pause after most steps take turns in a core's cache, so all of a thread's must fit there.
    const bool pauses_often = most_trajectory_times(job.problem) > job.problem.time.steps;
    const double cells_for_thread = pauses_often ? 3e3 : more * 5e4;
    return machine.concurrency *
           std::clamp(std::floor(cells_for_thread / static_cast<double>(grid.cells())), 1.0, 64.0);
  }
  constexpr double waves = 4;
  return std::ceil(more * waves * machine.concurrency / gpu_threads_per_sample(job.problem.stepped_grid()));
}

}  // namespace

Machine Machine::this_one(const std::filesystem::path& store, int ranks, int ranks_on_node, int ranks_on_gpu) {
  namespace fs = std::filesystem;
  std::error_code unknown, absent;
  const fs::space_info disk =
      fs::space(store.empty() ? fs::temp_directory_path(unknown) : fs::absolute(store).parent_path(), unknown);
  const auto taken = static_cast<double>(fs::file_size(store, absent));
  const double host = node_memory_left(ranks_on_node);
  const std::optional<double> of_gpu = free_device_bytes();
  return {hardware_kind(),
          mcmhd::concurrency(),
          host,
          of_gpu ? *of_gpu / ranks_on_gpu : std::min(host, process_memory_left()),
          (unknown ? 0 : static_cast<double>(disk.available)) + (absent ? 0 : taken),
          ranks,
          ranks_on_node,
          of_gpu && device_uses_host_memory()};
}

int most_ranks_on_one_gpu(const std::vector<std::string>& gpus) {
  std::map<std::string, int> ranks;
  int most = 1;
  for (const std::string& gpu : gpus) most = larger(most, gpu.empty() ? 1 : ++ranks[gpu]);
  return most;
}

MemoryPlan plan_memory(const Job& job, Index count, const Machine& machine) {
  const Problem& problem = job.problem;
  const auto samples = static_cast<double>(count);
  const Sizes sizes(job, static_cast<double>(job.expected_samples.value_or(count)), machine.kind);
  const bool is_cpu = machine.kind == Hardware::cpu, one_memory = is_cpu || machine.is_unified;
  const double sharing = std::min<double>(machine.ranks_on_node, samples);
  // The device of one rank, and the host of all ranks of the node: what no batch changes, and a slot on each rank
  constexpr double usable = 0.9;
  const double shared = sizes.sums + (one_memory ? sizes.results : 0),
               slot = sizes.slot + (one_memory ? sizes.host_per_slot : 0);
  const double node_shared = sizes.results + (one_memory ? sharing * sizes.sums : 0),
               node_slot = sharing * (one_memory ? slot : sizes.host_per_slot + 1);
  const double device_room = usable * machine.device_bytes - shared,
               node_room = usable * machine.host_bytes - node_shared;

  // Half of the room is left for stored samples and for other programs. Team numbers must fit an int.
  const double fitting = std::floor(std::min(device_room / slot, node_room / node_slot));
  const double chosen = std::clamp(std::min(preferred_batch(job, machine), std::floor(fitting / 2)), 1.0, 1e6);
  const double batch = std::min(problem.sampling.batch ? *problem.sampling.batch : chosen, samples);
  if (batch > fitting) {
    const bool of_node = sharing > 1 && batch * node_slot > node_room;
    throw InputError(
        fmt::format("{}: the case needs {} of memory, but there is {}: {} for each sample in a batch of {}{}, on {} "
                    "cells, and {} for the statistics and records. {}",
                    problem.name, format_bytes(of_node ? node_shared + batch * node_slot : shared + batch * slot),
                    format_bytes(of_node ? machine.host_bytes : machine.device_bytes), format_bytes(slot), batch,
                    of_node ? fmt::format(" on each of the node's {} ranks", machine.ranks_on_node) : "",
                    problem.grid.cells(), format_bytes(of_node ? node_shared : sizes.sums + sizes.results),
                    fitting >= 1 ? fmt::format("Set sampling.batch to {} or less", fitting)
                                 : "Use fewer mesh.cells, time.outputs or sampling.samples"));
  }
  MemoryPlan plan;
  plan.batch = static_cast<int>(batch);

  const double room =
      std::min(device_room - batch * slot, one_memory ? (node_room - batch * node_slot) / sharing : HUGE_VAL);
  // A CPU's page cache makes the disk nearly as quick as its memory, and leaves that to other programs.
  const double budget = std::min(room, problem.sampling.store_bytes.value_or(std::min(room / 2, is_cpu ? 256e6 : 2e9)));
  if (sizes.stored > 0) {
    const auto held_in = [&](double bytes) {
      return static_cast<Index>(std::clamp(std::floor(bytes / sizes.stored), 0.0, samples));
    };
    const double free = machine.disk_bytes - sizes.file;
    plan.stored = held_in(budget);
    plan.filed = job.streams()
                     ? count
                     : held_in(std::min(usable * free, problem.sampling.disk_bytes.value_or(free / 2)) / machine.ranks);
    plan.capacity = std::max(plan.stored, plan.filed) * machine.ranks;
  }
  // Half of what is left goes to other programs, unless not even one would fit then.
  const double stiff_slots = (room - static_cast<double>(plan.stored) * sizes.stored) / (sizes.stiff + 1);
  plan.stiff_slots = stiff_slots < 1 ? 0 : static_cast<int>(std::clamp(stiff_slots / 2, 1.0, batch));
  plan.stiff_bytes = sizes.stiff;
  plan.sample_bytes = sizes.stored;
  plan.device_bytes = sizes.sums + batch * sizes.slot + static_cast<double>(plan.stored) * sizes.stored;
  plan.host_bytes = sizes.results + batch * sizes.host_per_slot;
  plan.slot_bytes = sizes.slot;
  plan.statistics_bytes = sizes.sums;
  plan.result_bytes = sizes.file;
  return plan;
}

}  // namespace mcmhd
