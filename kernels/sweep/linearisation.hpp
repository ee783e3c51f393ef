// The state about which the Jacobian is taken: rho, u, B and dp/drho in single precision, with ghost cells.
#pragma once

#include "kernels/sweep/padded_fields.hpp"

namespace mcmhd {

/// Fields are numbered as in Field, with u in the place of m.
template <int Dim>
struct Linearisation : PaddedFields<Dim, Field<Dim>::unknowns + 1> {
  static constexpr int rho = Field<Dim>::rho, u = Field<Dim>::m, B = Field<Dim>::B;
  static constexpr int sound_speed_squared = Field<Dim>::unknowns;

  MCMHD_INLINE Linearisation(float* sample, const Grid& grid, const Tile& tile)
      : PaddedFields<Dim, sound_speed_squared + 1>(sample, grid, tile) {}
};

}  // namespace mcmhd
