// The state about which the Jacobian is taken: rho, u, B and dp/drho in single precision, with ghost cells.
#pragma once

#include "kernels/sweep/padded_fields.hpp"

namespace mcmhd {

/// The fields are numbered as the unknowns are, with u in the place of m.
template <class Eq>
struct Linearisation : PaddedFields<Eq, Eq::unknowns + 1> {
  static constexpr int rho = Eq::rho, u = Eq::m, B = Eq::B;
  static constexpr int sound_speed_squared = Eq::unknowns;

  using PaddedFields<Eq, sound_speed_squared + 1>::PaddedFields;
};

}  // namespace mcmhd
