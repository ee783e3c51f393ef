// What the reductions hand to the host for each sample.
#pragma once

#include <cmath>

#include "kernels/reductions/component_layout.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

struct Invariants {
  double mass_drift = 0, div_B = 0;  ///< The worst values in the states looked at
  /// The blocks of unknowns at the last output, each summed with weights that have no symmetry. Their distribution over
  /// the samples shows the tails and jumps of the fields. NaN in checkpoints that have none.
  Array<double, most_blocks> projections{{NAN, NAN, NAN, NAN}};
  double energy_drift = 0;  ///< The worst too, for an ideal gas

  template <class Visit>
  void fields(Visit& visit) {
    visit(mass_drift, div_B, first_entries<3>(projections.entries), entries_beyond<3>(projections.entries),
          energy_drift);
  }
};

/// The shape of a sample's sketch: some buckets for each block of unknowns, at a few outputs that include the last.
struct Sketch {
  static constexpr int buckets = 16;

  MCMHD_INLINE static int outputs_of(int outputs) { return smaller(outputs, 4); }
  MCMHD_INLINE static int output(int sketched, int outputs) {
    return (sketched + 1) * outputs / outputs_of(outputs) - 1;
  }
  static int length(int outputs, FieldLayout layout) { return outputs_of(outputs) * layout.blocks() * buckets; }
};

/// False for a spread that is round-off of the mean, which has jumps and tails too.
inline bool is_signal(double spread, double mean) { return is_finite(spread) && spread > 1e-13 * std::fabs(mean); }

/// What the statistics beyond the variance average, of the distance from the mean: its size, or its third or fourth
/// power in units of the standard deviation.
struct CentralMoment {
  enum Kind { deviation, skewness, kurtosis };
  static constexpr int kinds = 3;

  MCMHD_INLINE static double of(int kind, double distance, double over_spread) {
    const double z = distance * over_spread;
    return kind == deviation ? std::fabs(distance) : z * z * z * (kind == kurtosis ? z : 1);
  }
};

/// The columns of the history.
struct History {
  enum Column {
    mass,
    energy,
    numerical_dissipation,
    energy_defect,
    min_rho,
    div_B_l1,
    div_B_max,
    newton_iterations,
    krylov_iterations,
    // Only an ideal gas has these.
    energy_drift,
    min_p
  };

  static int columns(FieldLayout layout) { return layout.has_energy ? min_p + 1 : +energy_drift; }
};

struct InitialSurvey {
  /// A pressure below this share of the kinetic and magnetic energy would be lost in the round-off of E.
  static constexpr double least_pressure_share = 1e-14;

  /// The first cell with a value that is not finite, or a density or pressure that is not positive; -1 if none.
  Index first_bad_cell;
  double div_B_l1, div_B_max, B_max;

  template <class Visit>
  void fields(Visit& visit) {
    visit(first_bad_cell, div_B_l1, div_B_max, B_max);
  }
};

}  // namespace mcmhd
