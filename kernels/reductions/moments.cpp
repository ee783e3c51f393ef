#include "kernels/reductions/moments.hpp"

#include "kernels/base/copy.hpp"
#include "kernels/reductions/state_stencil.hpp"
#include "kernels/reductions/transfer.hpp"

namespace mcmhd {
namespace {

template <int Dim, bool SecondPass, bool Differences>
struct AddSamples {
  using F = Field<Dim>;
  static constexpr int count = component_count(Dim), grad_u = F::p, curl = grad_u + Dim * Dim;
  using Components = Array<double, count>;

  DeviceArray<double****> sums;
  Snapshots snapshots;
  Selection samples;
  Index counted;
  Snapshots coarse;
  Index shift;

  MCMHD_INLINE void operator()(Index item) const {
    const auto places = static_cast<Index>(sums.extent(3));
    const Index output = item / places, place = item % places;
    const int spread_kind = SecondPass ? Moments::absolute_deviations : Moments::squared_deviations;
    Components mean, spread;
    MCMHD_UNROLL
    for (int k = 0; k < count; ++k) {
      mean[k] = sums(+Moments::mean, output, k, place);
      spread[k] = sums(spread_kind, output, k, place);
    }
    const StateStencil<Dim> cell(snapshots.grid, nullptr, snapshots.coefficients(0), cell_at(snapshots.grid, place));
    Index n = counted;
    const Index taken_at = samples.first_output + output;
    for (Index number = samples.begin; number < samples.end; number += samples.stride) {
      const Index slot = samples.slots == nullptr ? number : samples.slots[number];
      const Contribution contribution = snapshots.contributions(slot, taken_at);
      if (contribution == Contribution::none) continue;
      const double* state = values_of(snapshots.states, slot * snapshots.outputs + taken_at);
      Components values = contribution == Contribution::zero
                              ? Components{}
                              : components({cell, state, snapshots.coefficients(slot)}, snapshots.grid.h);
      if (Differences) subtract_twin(values, cell_at(snapshots.grid, place), slot + shift, taken_at);
      const double weight = 1 / static_cast<double>(++n);
      MCMHD_UNROLL
      for (int k = 0; k < count; ++k) {
        const double distance = values[k] - mean[k];
        if (!SecondPass) mean[k] += weight * distance;
        spread[k] += SecondPass ? std::fabs(distance) : (1 - weight) * square(distance);
      }
    }
    MCMHD_UNROLL
    for (int k = 0; k < count; ++k) {
      if (!SecondPass) sums(+Moments::mean, output, k, place) = mean[k];
      sums(spread_kind, output, k, place) = spread[k];
    }
  }

  MCMHD_INLINE void subtract_twin(Components& values, const Cell& cell, Index slot, Index output) const {
    if (coarse.contributions(slot, output) != Contribution::state) return;
    Array<Parents, Dim> parents;
    MCMHD_UNROLL
    for (int axis = 0; axis < Dim; ++axis)
      parents[axis] = Parents::of(coarse.grid, axis, axis == 0 ? cell.x : axis == Dim - 1 ? cell.layer : cell.line);
    for (int corner = 0; corner < 1 << Dim; ++corner) {
      const auto is_far = [&](int axis) { return (corner >> axis) % 2 == 1; };
      const auto along = [&](int axis) { return is_far(axis) ? parents[axis].far : parents[axis].near; };
      const Components twin = components({coarse.grid,
                                          values_of(coarse.states, slot * coarse.outputs + output),
                                          coarse.coefficients(slot),
                                          {along(Dim - 1), Dim == 3 ? along(1) : 0, along(0)}},
                                         coarse.grid.h);
      MCMHD_UNROLL
      for (int k = 0; k < count; ++k) {
        double weight = 1;
        MCMHD_UNROLL
        for (int axis = 0; axis < Dim; ++axis) {
          const double share = parents[axis].far_share(k >= grad_u && k < curl && (k - grad_u) % Dim == axis);
          weight *= is_far(axis) ? share : 1 - share;
        }
        values[k] -= weight * twin[k];
      }
    }
  }

  /// Each is rounded before it is used, as a fused multiply-add would give equal samples a spread.
  MCMHD_ONE_COPY Components components(const StateStencil<Dim>& s, double h) const { return components_at(s, h); }
};

}  // namespace

Moments::Moments(const Grid& grid, int outputs, bool with_deviation)
    : sums_("mcmhd::moments", with_deviation ? 3 : 2, outputs, component_count(grid.dim), statistic_places(grid)) {}

template <bool SecondPass, bool Differences>
void Moments::reduce(const Space& space, const Snapshots& snapshots, const Selection& samples, Index counted,
                     const Snapshots& coarse, Index shift) const {
  with_dimension(snapshots.grid.dim, [&](auto dim) {
    Kokkos::parallel_for(
        SecondPass ? "mcmhd::add_deviations" : "mcmhd::add_moments",
        RangePolicy(space, 0, static_cast<Index>(sums_.extent(1) * sums_.extent(3))),
        AddSamples<decltype(dim)::value, SecondPass, Differences>{sums_, snapshots, samples, counted, coarse, shift});
  });
}

void Moments::add(const Space& space, const Snapshots& snapshots, const Selection& samples, Index counted) const {
  reduce<false, false>(space, snapshots, samples, counted, snapshots, 0);
}

void Moments::add_differences(const Space& space, const Snapshots& snapshots, const Selection& samples, Index counted,
                              const Snapshots& coarse, Index shift) const {
  reduce<false, true>(space, snapshots, samples, counted, coarse, shift);
}

void Moments::add_deviations(const Space& space, const Snapshots& snapshots, const Selection& samples) const {
  reduce<true, false>(space, snapshots, samples, 0, snapshots, 0);
}

void Moments::clear(const Space& space) const { fill(space, sums_.data(), static_cast<Index>(sums_.size()), 0); }

void Moments::clear_deviations(const Space& space) const {
  const auto per_kind = static_cast<Index>(sums_.size() / sums_.extent(0));
  fill(space, sums_.data() + per_kind * absolute_deviations, per_kind, 0);
}

std::vector<double> Moments::download(Kind kind, int output, int component, Index count) const {
  return downloaded(Kokkos::subview(sums_, +kind, output, component, Kokkos::ALL).data(), count);
}

std::vector<double> Moments::save(Kind end) const {
  return downloaded(sums_.data(),
                    static_cast<Index>(sums_.size() / sums_.extent(0) * smaller<std::size_t>(end, sums_.extent(0))));
}

void Moments::restore(const std::vector<double>& sums) const {
  if (sums.size() > sums_.size() || sums.size() % (sums_.size() / sums_.extent(0)) != 0)
    throw std::runtime_error("the saved moments do not fit this case");
  upload(sums_.data(), sums);
}

}  // namespace mcmhd
