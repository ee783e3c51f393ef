#include "kernels/reductions/spectra.hpp"

#include "kernels/mesh/dispatch.hpp"

namespace mcmhd {
namespace {

/// One work item is a wave number and the separation of the same number, for one vector along one axis. The structure
/// functions take a sum over all cells for each, so a fast transform would save little.
template <int Components>
struct FindSpectra {
  using Vector = Array<double, Components>;
  using Sums = Array<double, SpectraLayout::curves>;

  ComponentValues from;
  SpectraValues to;
  SpectraLayout layout;
  int axis;
  Index first_root;
  bool subtracts;
  DeviceArray<double*> relative_volumes;  ///< Of the cells, on a stretched mesh

  MCMHD_INLINE void operator()(Index item) const {
    const int points = layout.points(axis), number = static_cast<int>(item % points),
              vector = static_cast<int>(item / points % SpectraLayout::vectors);
    const Index row = item / points / SpectraLayout::vectors, cells = from.grid.cells();
    const Index stride = number_of(from.grid, from.grid.moved({}, axis, 1)),
                length = stride * from.grid.cells_along(axis);
    const int first = components_of(from.grid).components(vector == 0 ? Quantity::u : Quantity::B).begin;
    const double* values = &from.values(row, first * from.places);
    Sums sums{};
    for (Index outer = 0; outer < cells; outer += length) {
      for (Index inner = 0; inner < stride; ++inner) {
        const double weight = from.grid.is_stretched() ? relative_volumes(outer + inner) : 1;
        add_line(values + outer + inner, stride, number, weight, sums);
      }
    }
    MCMHD_UNROLL
    for (int curve = 0; curve < SpectraLayout::curves; ++curve) {
      double& place = to.values(row, layout.start_of(axis, vector, curve) + number);
      const double mean = sums[curve] / static_cast<double>(cells);
      place = subtracts ? place - mean : mean;
    }
  }

  MCMHD_INLINE void add_line(const double* line, Index stride, int number, double weight, Sums& sums) const {
    const int cells = from.grid.cells_along(axis), coarsening = layout.coarsening(), shift = number / coarsening;
    const double beyond = static_cast<double>(number % coarsening) / coarsening;
    const auto at = [&](int component, int cell) {
      return line[component * from.places + (cell >= cells ? cell - cells : cell) * stride];
    };
    const int wave = 2 * number <= cells ? number : 0;
    Vector real{}, imaginary{};
    for (int cell = 0, turn = 0; cell < cells; ++cell, turn += turn + wave >= cells ? wave - cells : wave) {
      const Index root = first_root + Index{turn} * coarsening;
      double along = 0, across = 0;
      MCMHD_UNROLL
      for (int i = 0; i < Components; ++i) {
        // A large mean would leak its round-off into the waves.
        const double own = at(i, cell), varying = own - (wave > 0 ? at(i, 0) : 0), near = at(i, cell + shift);
        real[i] += varying * to.roots(root, 0);
        imaginary[i] += varying * to.roots(root, 1);
        const double change = near - own + (beyond > 0 ? beyond * (at(i, cell + shift + 1) - near) : 0);
        along += i == axis ? change : 0;
        across += i == axis ? 0 : square(change);
      }
      add_powers(along, SpectraLayout::longitudinal, weight, sums);
      add_powers(std::sqrt(across), SpectraLayout::transverse, weight, sums);
    }
    // Each wave has a twin of the other sign, but for the longest and the shortest.
    const double share = wave != number ? 0 : wave == 0 || 2 * wave == cells ? 0.5 : 1;
    MCMHD_UNROLL
    for (int i = 0; i < Components; ++i)
      sums[SpectraLayout::energy] += weight * share * (square(real[i]) + square(imaginary[i])) / cells;
  }

  MCMHD_INLINE static void add_powers(double change, int first, double weight, Sums& sums) {
    double power = weight * change;
    MCMHD_UNROLL
    for (int k = 0; k < SpectraLayout::orders; ++k) sums[first + k] += power *= change;
  }
};

}  // namespace

SpectraValues::SpectraValues(const Grid& grid, const SpectraLayout& layout, Index rows)
    : values(uninitialised<double**>("mcmhd::spectra", rows, layout.entries())) {
  std::vector<double> all;
  for (int axis = 0; axis < grid.dim; ++axis) {
    const int cells = grid.cells_along(axis) * layout.coarsening();
    for (int k = 0; k < cells; ++k)
      all.insert(all.end(), {std::cos(2 * M_PI * k / cells), std::sin(2 * M_PI * k / cells)});
  }
  roots = uninitialised<double* [2]>("mcmhd::roots_of_unity", all.size() / 2);
  upload(roots.data(), all);
}

void SpectraValues::find(const Space& space, const ComponentValues& from, const SpectraLayout& layout, Index rows,
                         bool subtracts) const {
  std::vector<double> volumes(from.grid.is_stretched() ? from.grid.cells() : 0);
  for (Index cell = 0; cell < static_cast<Index>(volumes.size()); ++cell)
    volumes[cell] = relative_volume(from.grid, cell);
  const DeviceArray<double*> relative_volumes = uploaded("mcmhd::relative_volumes", volumes);
  Index first_root = 0;
  for (int axis = 0; axis < from.grid.dim; first_root += Index{from.grid.cells_along(axis++)} * layout.coarsening()) {
    if (layout.points(axis) == 0) continue;
    with_mhd_equations(from.grid, [&](auto equations) {
      Kokkos::parallel_for("mcmhd::find_spectra",
                           RangePolicy(space, 0, rows * SpectraLayout::vectors * layout.points(axis)),
                           FindSpectra<decltype(equations)::components>{from, *this, layout, axis, first_root,
                                                                        subtracts, relative_volumes});
    });
  }
}

}  // namespace mcmhd
