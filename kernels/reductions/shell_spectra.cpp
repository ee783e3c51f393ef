#include "kernels/reductions/shell_spectra.hpp"

namespace mcmhd {
namespace {

/// Hartley's transform along one axis. It is real, and mixes only waves that lie in the same shell. One work item is
/// one coefficient.
struct HartleyTransform {
  const double* from;
  Index from_pitch;
  DeviceArray<double**> to;
  const double* kernel;
  Index cells, stride;
  int count;

  MCMHD_INLINE void operator()(Index item) const {
    const Index row = item / cells, place = item % cells;
    const auto wave = static_cast<int>(place / stride % count);
    const double* line = from + row * from_pitch + place - wave * stride;
    // A large mean would leak its round-off into the waves.
    const double level = wave > 0 ? line[0] : 0;
    double sum = 0;
    for (int cell = 0, turn = 0; cell < count; ++cell, turn += turn + wave >= count ? wave - count : wave)
      sum += (line[cell * stride] - level) * kernel[turn];
    to(row, place) = sum / count;
  }
};

struct AddToShells {
  DeviceArray<double**> coefficients, to;
  DeviceArray<Index*> waves, ends;
  Index first_entry;
  int shells;
  bool is_first;
  double sign;

  MCMHD_INLINE void operator()(Index item) const {
    const Index row = item / shells, shell = item % shells;
    double sum = 0;
    for (Index k = ends(shell); k < ends(shell + 1); ++k) sum += square(coefficients(row, waves(k)));
    double& energy = to(row, first_entry + shell);
    energy = (is_first ? 0 : energy) + sign * sum / 2;
  }
};

}  // namespace

ShellSpectra::ShellSpectra(const Grid& grid, const SpectraLayout& layout, Index rows)
    : layout_(layout),
      first_(uninitialised<double**>("mcmhd::hartley_coefficients", rows, grid.cells())),
      second_(uninitialised<double**>("mcmhd::hartley_coefficients", rows, grid.cells())) {
  std::vector<double> kernels;
  for (int axis = 0; axis < grid.dim; ++axis) {
    const int count = grid.cells_along(axis);
    for (int k = 0; k < count; ++k) kernels.push_back(std::cos(2 * M_PI * k / count) + std::sin(2 * M_PI * k / count));
  }
  kernels_ = uploaded("mcmhd::hartley_kernels", kernels);

  std::vector<std::vector<Index>> by_shell(layout.shells());
  for (Index wave = 0; wave < grid.cells(); ++wave) {
    Array<int, 3> numbers{};
    for (int axis = 0; axis < grid.dim; ++axis) {
      const int number = grid.position(cell_at(grid, wave), axis);
      numbers[axis] = smaller(number, grid.cells_along(axis) - number);
    }
    by_shell.at(layout.shell_of(grid, numbers)).push_back(wave);
  }
  std::vector<Index> waves, ends{0};
  for (const std::vector<Index>& own : by_shell) {
    waves.insert(waves.end(), own.begin(), own.end());
    ends.push_back(static_cast<Index>(waves.size()));
  }
  waves_ = uploaded("mcmhd::waves_by_shell", waves);
  ends_ = uploaded("mcmhd::shell_ends", ends);
}

void ShellSpectra::find(const Space& space, const ComponentValues& from, Index rows, const DeviceArray<double**>& to,
                        bool subtracts) const {
  const Grid& grid = from.grid;
  for (int k = 0; k < SpectraLayout::vectors * grid.components(); ++k) {
    const int vector = k / grid.components(), i = k % grid.components();
    const int component = components_of(grid).components(vector == 0 ? Quantity::u : Quantity::B).begin + i;
    HartleyTransform transform{from.values.data() + component * from.places,
                               static_cast<Index>(from.values.extent(1)),
                               first_,
                               kernels_.data(),
                               grid.cells(),
                               1,
                               1};
    for (int axis = 0; axis < grid.dim; ++axis) {
      transform.to = axis % 2 == 0 ? first_ : second_;
      transform.count = grid.cells_along(axis);
      Kokkos::parallel_for("mcmhd::hartley_transform", RangePolicy(space, 0, rows * grid.cells()), transform);
      transform.from = transform.to.data();
      transform.from_pitch = grid.cells();
      transform.kernel += transform.count;
      transform.stride *= transform.count;
    }
    Kokkos::parallel_for("mcmhd::add_to_shells", RangePolicy(space, 0, rows * layout_.shells()),
                         AddToShells{transform.to, to, waves_, ends_, layout_.start_of_shells(vector), layout_.shells(),
                                     i == 0 && !subtracts, subtracts ? -1.0 : 1.0});
  }
}

}  // namespace mcmhd
