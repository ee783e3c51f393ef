// What a run would need, and how fast it goes.
#pragma once

#include <array>
#include <optional>

#include "mcmhd/result.hpp"

namespace mcmhd {

struct StudyPlan {
  std::int64_t solves = 0;
  double work = 0;  ///< In solves on the reference mesh
  bool bootstrap = false;
  std::vector<std::vector<int>> meshes;  ///< From the finest
  bool surrogate = false;                ///< The solves are then only the first
  bool bootstrap_of_levels = false;

  /// "6900 solves, the work of ..."
  std::string description() const;
};

struct RunPlan {
  std::int64_t samples = 0, checked_samples = 0;  ///< With a target, the first is its cap
  std::optional<double> target_error;
  std::int64_t min_samples = 0;
  int batch = 0;
  double device_bytes = 0, host_bytes = 0, result_bytes = 0;

  /// Where the samples are between their two passes, if there is a second.
  bool has_deviation = false;
  std::int64_t stored_in_memory = 0, stored_on_disk = 0, solved_twice = 0;
  double sample_bytes = 0, store_bytes = 0;  ///< Of one, and the most that the disk holds at once
  std::string store_folder;

  std::vector<Level> levels;  ///< The first round of a multilevel run
  std::optional<StudyPlan> study;

  /// The further memory that stiff steps would take, and whether it is there.
  double stiff_bytes = 0;
  bool stiff_steps_fit = true;

  std::vector<std::vector<int>> meshes_for_accuracy{};  ///< The cells of those among which `[accuracy]` chooses
};

struct Benchmark {
  static constexpr std::array<const char*, 6> part_names{"initial_data", "residuals", "products",
                                                         "updates",      "guess",     "statistics"};

  int batch = 0;
  std::int64_t samples = 0, failed = 0;
  double least_seconds = 0, median_seconds = 0, most_seconds = 0;  ///< Of one run, with the checks of its data
  double newton_per_step = 0, krylov_per_step = 0;
  std::array<double, 6> shares{};  ///< Of the time
  double working_bytes_per_cell = 0;
  double sweeps_per_step = 0, explicit_share = 0;  ///< As in a Summary
};

}  // namespace mcmhd
