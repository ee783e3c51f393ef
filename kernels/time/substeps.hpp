// Splits an implicit step that has failed, by setting its Clock. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/time/clock.hpp"

namespace mcmhd {

/// A step that fails is halved, at most so many times.
constexpr int most_halvings = 8;

class Substeps {
 public:
  /// Sets the length with which every step begins. True if that has changed the length.
  MCMHD_INLINE bool begin_step(Clock& clock) const {
    const bool changes = clock.halvings != least_halvings_;
    clock.halvings = least_halvings_;
    return changes;
  }

  /// Halves the substeps for the rest of this step. False if they are too short for that.
  MCMHD_INLINE static bool halve(Clock& clock) {
    if (clock.halvings == most_halvings) return false;
    ++clock.halvings;
    return true;
  }

  /// Shortens the substeps of this step and of all later ones, if they are so stiff that the Jacobian's single
  /// precision makes a solve fail. A lower order would not mend that. The Courant number is a whole step's.
  MCMHD_INLINE bool shorten_if_stiff(Clock& clock, double courant_number) {
    constexpr double stiff = 1e4, hopeless = 1e5 * (1 << most_halvings);
    constexpr int halvings_at_once = 2;
    const bool helps = clock.substep_share() * courant_number > stiff && courant_number < hopeless;
    if (!helps || clock.halvings == most_halvings) return false;
    clock.halvings = least_halvings_ = smaller(clock.halvings + halvings_at_once, +most_halvings);
    return true;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(least_halvings_);
  }

 private:
  int least_halvings_ = 0;
};

}  // namespace mcmhd
