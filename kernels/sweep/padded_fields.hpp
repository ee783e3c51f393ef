// Fields with ghost cells, which a sweep reads straight from memory.
#pragma once

#include "kernels/sweep/background.hpp"
#include "kernels/sweep/rings.hpp"

namespace mcmhd {

template <class Eq, int Count, class Real = float>
class PaddedFields {
 public:
  static constexpr int count = Count;

  /// One layer of the fields. Lines and x count from the tile's corner.
  struct Layer {
    Real* origin;
    int pitch;
    MCMHD_INLINE Real* pencil(int field, int line) const { return origin + (Index{line} * count + field) * pitch; }
    MCMHD_INLINE Layer from_line(int line) const { return {Eq::axes == 2 ? origin : opaque(pencil(0, line)), pitch}; }

    template <int N>
    MCMHD_INLINE Pack<Real, N> operator()(int field, int line, Lanes<N> x) const {
      return x.load(pencil(field, line));
    }
  };

  PaddedFields() = default;
  MCMHD_INLINE PaddedFields(Real* sample, const Grid& grid, const Tile& tile, int halo)
      : pitch_(pitch(grid, halo)), layer_size_(has_one_layer(grid) ? 0 : layer_size(grid, halo)) {
    corner_ = sample + halo * layer_size_ + Index{tile.lines.begin + extra_lines(halo)} * pitch_ * count + margin +
              tile.x.begin;
  }

  /// The numbers that one sample takes, with room for a last pack that runs over the end.
  MCMHD_INLINE static Index size(const Grid& grid) {
    const int halo = halo_of(grid, grid.order);
    return (has_one_layer(grid) ? 1 : grid.layers + 2 * halo) * layer_size(grid, halo) + Index{2} * margin;
  }

  /// The leading fields of all samples.
  static StridedFields strided(float* samples, const Grid& grid, int leading) {
    const int halo = halo_of(grid, grid.order);
    const PaddedFields first(samples, grid, {}, halo);
    const Index to_next_line = Index{first.pitch_} * count;
    return {first.corner_, leading,      halo,
            size(grid),    first.pitch_, {{1, Eq::axes == 3 ? to_next_line : first.layer_size_, first.layer_size_}}};
  }

  /// A tile writes its own cells, and the ghosts within `reach` of them. Lines and x count from its corner.
  MCMHD_INLINE static Tile cells_to_write(const Grid& grid, const Tile& tile, int reach) {
    const auto widen = [](Range own, int cells, int by, int origin) {
      return Range{own.begin - (own.begin == 0 ? by : 0) - origin, own.end + (own.end == cells ? by : 0) - origin};
    };
    return {widen(tile.x, grid.width, reach, tile.x.begin),
            widen(tile.lines, grid.lines, Eq::axes == 3 ? reach : 0, tile.lines.begin),
            widen(tile.layers, grid.layers, has_one_layer(grid) ? 0 : reach, 0)};
  }

  MCMHD_INLINE Layer operator[](int layer) const {
    return {corner_ + layer * per_thread(layer_size_), unhoisted(pitch_)};
  }

 private:
  static constexpr int margin = 32;

  MCMHD_INLINE static int extra_lines(int halo) { return Eq::axes == 3 ? halo : 0; }

  MCMHD_INLINE static bool has_one_layer(const Grid& grid) { return Eq::axes == 2 && grid.dim == 1; }

  /// Pencils start aligned, and the ghosts before one lie in the padding of the one before.
  MCMHD_INLINE static int pitch(const Grid& grid, int halo) { return round_up(grid.width + 2 * halo, 16); }
  MCMHD_INLINE static Index layer_size(const Grid& grid, int halo) {
    return Index{grid.lines + 2 * extra_lines(halo)} * pitch(grid, halo) * count;
  }

  int pitch_;
  Index layer_size_;
  Real* corner_;
};

}  // namespace mcmhd
