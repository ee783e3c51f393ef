// The state about which the Jacobian is taken: rho, u, B and dp/drho in single precision, with ghost cells.
#pragma once

#include "kernels/sweep/rings.hpp"

namespace mcmhd {

/// Fields are numbered as in Field, with u in the place of m.
template <int Dim>
class Linearisation {
 public:
  static constexpr int rho = Field<Dim>::rho, u = Field<Dim>::m, B = Field<Dim>::B;
  static constexpr int sound_speed_squared = Field<Dim>::unknowns, count = sound_speed_squared + 1;

  /// Lines and x count from the tile's corner.
  struct Layer {
    float* origin;
    Index pitch;
    MCMHD_INLINE float* row(int field, int line) const { return origin + (Index{line} * count + field) * pitch; }
    MCMHD_INLINE Layer from_line(int line) const { return {Dim == 2 ? origin : opaque(row(0, line)), pitch}; }
  };

  MCMHD_INLINE Linearisation(float* sample, const Grid& grid, const Tile& tile)
      : pitch_(pitch(grid)), layer_size_(layer_size(grid)) {
    corner_ = sample + halo * layer_size_ + (tile.lines.begin + extra_lines) * pitch_ * count + margin + tile.x.begin;
  }

  /// The floats that one sample takes, with room for a last pack that runs over the end.
  MCMHD_INLINE static Index size(const Grid& grid) {
    return (grid.layers + 2 * halo) * layer_size(grid) + Index{2} * margin;
  }

  MCMHD_INLINE Layer operator[](int layer) const { return {corner_ + layer * layer_size_, pitch_}; }

 private:
  static constexpr int margin = 16, extra_lines = Dim == 3 ? halo : 0;

  /// Rows start aligned; the ghosts before one lie in the padding of the last.
  MCMHD_INLINE static Index pitch(const Grid& grid) { return round_up(grid.width + 2 * halo, +margin); }
  MCMHD_INLINE static Index layer_size(const Grid& grid) {
    return (grid.lines + 2 * extra_lines) * pitch(grid) * count;
  }

  Index pitch_, layer_size_;
  float* corner_;
};

}  // namespace mcmhd
