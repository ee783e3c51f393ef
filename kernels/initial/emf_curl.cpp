#include "kernels/initial/emf_curl.hpp"

#include "kernels/base/copy.hpp"
#include "kernels/base/pack.hpp"
#include "kernels/equations/geometry.hpp"

namespace mcmhd {

EmfCurl::Derivative EmfCurl::derivative_at(const Grid& grid, const std::vector<double>& weights, int axis,
                                           int position) {
  const int cells = grid.cells_along(axis), reach = grid.order == 4 ? CellWeights<double>::reach : 1;
  const auto weight_of = [&](int k) {
    const bool is_ghost = grid.beyond_end(axis, position + k);
    if (grid.order == 4)
      return CellWeights<const double>(weights.data(), grid, axis, position)
          .weight_with_zero_walls(Operator::emf, k, is_ghost);
    const auto is_at_outflow = [&](int upper) {
      return position == upper * (cells - 1) && grid.end(axis, upper).type == Boundary::outflow;
    };
    const bool is_odd_ghost = is_ghost && grid.end(axis, k > 0 ? 1 : 0).gives<BoundaryQuantity::tangential_emf>();
    const double one_sided = cells > 1 && (is_at_outflow(0) || is_at_outflow(1)) ? 2 : 1;
    return (is_odd_ghost ? -k : k) * one_sided * geometric(weights.data(), grid, axis, position, Geometric::over_width);
  };
  Derivative derivative;
  for (int k = -reach; k <= reach && axis < grid.dim; ++k) {
    if (weight_of(k) == 0) continue;
    derivative.offsets[derivative.count] = grid.image(axis, position + k) - position;
    derivative.weights[derivative.count++] = weight_of(k) / (2 * grid.side(axis));
  }
  return derivative;
}

EmfCurl::EmfCurl(const Space& space, const Batch& batch)
    : grid_(batch.grid), sources_(strided(batch.sources, batch.grid)) {
  const Index per_sample = planes_among(grid_.components()) * grid_.cells(), width = grid_.width;
  emf_ = uninitialised<double*>("mcmhd::forcing_emf", batch.capacity() * per_sample);
  fill(space, emf_.data(), batch.capacity() * per_sample, 0);
  emf_values_ = {emf_.data(), per_sample, grid_.cells(), width, width * grid_.cells_along(1)};
  const std::vector<double> weights = stencil_weights(grid_);
  std::vector<Derivative> derivatives;
  for (int axis = 0; axis < 3; ++axis) {
    for (int position = 0; position < grid_.cells_along(axis); ++position)
      derivatives.push_back(derivative_at(grid_, weights, axis, position));
  }
  derivatives_ = uploaded("mcmhd::emf_derivatives", derivatives);
}

MCMHD_ONE_COPY void EmfCurl::find(Index sample, int y, int z, Range xs) const {
  const int components = grid_.components(), width = grid_.width, first_B = grid_.layout.first(Role::magnetic_field);
  const Derivative *along_x = derivatives_.data(), *along_y = along_x + width + y,
                   *along_z = along_x + width + grid_.cells_along(1) + z;
  MCMHD_KEEP_ROLLED
  for (int i = 0; i < components; ++i) {
    double* to = sources_.at(sample, first_B + i, y, z);
    MCMHD_KEEP_ROLLED
    for (int x = xs.begin; x < xs.end; ++x) to[x] = 0;
    MCMHD_KEEP_ROLLED
    for (int k = 0; k < planes_among(components); ++k) {
      const Plane plane = plane_among(components, k);
      const int axis = plane.i + plane.j - i;
      if ((plane.i != i && plane.j != i) || axis >= grid_.dim) continue;
      const double *from = emf_values_.at(sample, k, y, z), sign = plane.i == i ? 1 : -1;
      const Index step = axis == 0 ? 1 : axis == 1 ? emf_values_.y_step : emf_values_.z_step;
      const auto add = [&](auto x) MCMHD_INLINED {
        const Derivative& derivative = axis == 0 ? along_x[x.first] : axis == 1 ? *along_y : *along_z;
        auto sum = x.all(0.0);
        MCMHD_KEEP_ROLLED
        for (int n = 0; n < derivative.count; ++n)
          sum += derivative.weights[n] * x.load(from + derivative.offsets[n] * step);
        x.store(to, x.load(to) + sign * sum);
      };
      // The cells of a pack must have the same weights.
      constexpr int lanes = native_lanes<double>;
      const int margin = axis > 0 ? 0 : grid_.is_stretched(0) ? width : closure_depth(grid_.order);
      for (int x = xs.begin; x < xs.end;) {
        const bool is_pack = x >= margin && x + lanes <= smaller(xs.end, width - margin);
        is_pack ? add(Lanes<lanes>{x}) : add(Lanes<1>{x});
        x += is_pack ? lanes : 1;
      }
    }
  }
}

MCMHD_INLINE void EmfCurl::operator()(Index item) const {
  const Index pencil = on_cpu ? item : item / grid_.width;
  const auto x = static_cast<int>(on_cpu ? 0 : item % grid_.width), own = static_cast<int>(pencil % grid_.pencils());
  find(pencil / grid_.pencils(), own % grid_.cells_along(1), own / grid_.cells_along(1),
       {x, on_cpu ? grid_.width : x + 1});
}

void EmfCurl::set_sources(const Space& space, int samples) const {
  Kokkos::parallel_for("mcmhd::curl_of_forcing",
                       RangePolicy(space, 0, samples * (on_cpu ? grid_.pencils() : grid_.cells())), *this);
}

void EmfCurl::set_sources_on_cpu(int sample) const {
  for (Index pencil = 0; pencil < grid_.pencils(); ++pencil) (*this)(sample * grid_.pencils() + pencil);
}

}  // namespace mcmhd
