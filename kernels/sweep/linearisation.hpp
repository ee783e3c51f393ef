// The state about which the Jacobian is taken: rho, u, B and dp/drho in single precision, with ghost cells.
#pragma once

#include "kernels/sweep/padded_fields.hpp"

namespace mcmhd {

/// Fields are numbered as in Field, with u in the place of m.
template <class G>
struct Linearisation : PaddedFields<G, Field<G>::unknowns + 1> {
  static constexpr int rho = Field<G>::rho, u = Field<G>::m, B = Field<G>::B;
  static constexpr int sound_speed_squared = Field<G>::unknowns;

  using PaddedFields<G, sound_speed_squared + 1>::PaddedFields;
};

}  // namespace mcmhd
