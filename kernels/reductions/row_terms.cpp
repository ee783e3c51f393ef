#include "kernels/reductions/row_terms.hpp"

#include "kernels/reductions/records.hpp"

namespace mcmhd {
namespace {

/// Calls body(row, entry, place, count) for a run of entries, which on a GPU is one.
template <class Body>
struct OverRows {
  static constexpr Index run = on_cpu ? 256 : 1;

  RowShape shape;
  Body body;

  /// On a CPU the rows follow each other, as they read the same arrays.
  MCMHD_INLINE void operator()(Index item) const {
    const Index row = on_cpu ? item % shape.rows : item / shape.entries,
                entry = on_cpu ? item / shape.rows * run : item % shape.entries;
    body(row, entry, row * shape.stride + entry, smaller(shape.entries - entry, +run));
  }
};

template <class Body>
void launch_over_rows(const char* label, const Space& space, RowShape shape, const Body& body) {
  Kokkos::parallel_for(label, RangePolicy(space, 0, shape.rows * divide_up(shape.entries, +OverRows<Body>::run)),
                       OverRows<Body>{shape, body});
}

struct SubtractCombination {
  const double* from;
  RowCombination combination;
  Index rows;
  double* to;

  MCMHD_INLINE void operator()(Index row, Index entry, Index place, Index count) const {
    for (int j = 0; j < combination.count; ++j) {
      const double factor = combination.factors == nullptr ? 1 : combination.factors[j * rows + row];
      const double *array = combination.arrays + j * combination.array_stride + entry, *before = j == 0 ? from : to;
      for (Index k = 0; k < count; ++k) to[place + k] = std::fma(-factor, array[k], before[place + k]);
    }
    for (Index k = 0; k < count && combination.count == 0; ++k) to[place + k] = from[place + k];
  }
};

struct FindSquares {
  const double* from;
  double* to;

  MCMHD_INLINE void operator()(Index /*row*/, Index /*entry*/, Index place, Index count) const {
    for (Index k = place; k < place + count; ++k) to[k] = square(from[k]);
  }
};

struct FindMomentTerms {
  MomentTerms terms;
  double* to;

  /// One compiled copy of this function rounds alike for every sample.
  MCMHD_ONE_COPY void operator()(Index row, Index entry, Index place, Index count) const {
    for (Index k = 0; k < count; ++k) {
      const double distance = terms.distances[place + k], unit = terms.over_spreads[entry + k];
      const double control =
          terms.residuals == nullptr ? 0 : distance - terms.factors[row] * terms.residuals[place + k];
      to[place + k] = CentralMoment::of(terms.kind, distance, unit) - CentralMoment::of(terms.kind, control, unit);
    }
  }
};

}  // namespace

void subtract_combination(const Space& space, RowShape shape, const double* from, const RowCombination& combination,
                          double* to) {
  launch_over_rows("mcmhd::subtract_combination", space, shape, SubtractCombination{from, combination, shape.rows, to});
}

void find_squares(const Space& space, RowShape shape, const double* from, double* to) {
  launch_over_rows("mcmhd::find_squares", space, shape, FindSquares{from, to});
}

void find_moment_terms(const Space& space, RowShape shape, const MomentTerms& terms, double* to) {
  launch_over_rows("mcmhd::find_moment_terms", space, shape, FindMomentTerms{terms, to});
}

}  // namespace mcmhd
