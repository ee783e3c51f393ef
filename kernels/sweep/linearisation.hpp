// The state about which the Jacobian is taken, in single precision, with ghost cells.
#pragma once

#include "kernels/sweep/padded_fields.hpp"

namespace mcmhd {

/// The fields are numbered as the unknowns are, with u in the place of m, and p in that of E.
template <class Eq>
struct Linearisation : PaddedFields<Eq, Eq::unknowns + 1 + Work<Eq>::terms> {
  static constexpr int rho = Eq::rho, p = Eq::E, u = Eq::m, B = Eq::B;
  /// A barotropic gas has the first, and an ideal gas the second.
  static constexpr int sound_speed_squared = Eq::unknowns, H = Eq::unknowns;
  /// The losses of the Work's terms in a unit of time. These have no ghosts.
  static constexpr int loss_rates = Eq::unknowns + 1;

  using PaddedFields<Eq, loss_rates + Work<Eq>::terms>::PaddedFields;
};

}  // namespace mcmhd
