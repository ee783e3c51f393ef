// How the Jacobian's sweep sees a vector v: as the small change z = M^-1 v of the state, M being the preconditioner.
#pragma once

#include "kernels/sweep/linearisation.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// M is one block Gauss-Seidel sweep: rho and B first, by their diagonals, and then the velocity, by its diagonal and
/// with the forces of the new rho and B. That turns the waves' imaginary eigenvalues into real ones, on which
/// BiCGStab is at its best, and takes out the stiffness of viscosity where the density is low.
template <int Dim>
struct PerturbationModel {
  using Real = float;
  using F = Field<Dim>;
  using Base = Linearisation<Dim>;
  using Layer = ScratchLayer<Dim, float, F::primitives>;
  static constexpr int lag = 1;

  /// The diagonals are tuned on the paper's cases. Half of viscosity's does better than all of it, and B, which has
  /// no artificial diffusion, still gains from a share of rho's, as that grows with the step like its convection.
  MCMHD_INLINE PerturbationModel(const Base& linearisation, const Factors<float>& c, const Grid& grid)
      : base(linearisation),
        prefetches(grid.outgrows_cache()),
        dt_over_2h(c.dt_over_h / 2),
        rho_diagonal(1 + 2 * Dim * c.dt_over_h * c.diffusion),
        viscous_diagonal(c.dt_over_h * (Dim * c.mu_over_h + c.nu * c.over_2h / 2)),
        wave_diagonal(0.1F * square(c.dt_over_h) / rho_diagonal),
        B_scale(rho_diagonal / ((1 + rho_diagonal) / 2 + (Dim - 1) * c.dt_over_h * c.zeta * c.over_2h)),
        lorentz(c.lorentz) {}

  template <class Source, int N>
  MCMHD_INLINE auto read(const Source& source, int /*field*/, Lanes<N> i, bool owned) const {
    return source.read(i, owned);
  }

  /// All of z is multiplied by rho's diagonal, which a Krylov method does not notice.
  template <class Loaded>
  MCMHD_INLINE auto entry(int field, const Loaded& loaded) const {
    return field >= F::B ? B_scale * loaded[0] : loaded[0];
  }

  template <class Source, int N, class Loaded>
  MCMHD_INLINE void keep(const Source& source, Lanes<N> i, const Loaded& loaded) const {
    source.keep(i, loaded);
  }

  template <class Stencil>
  MCMHD_INLINE void derive(const Stencil& z, int layer, int line) const {
    const auto here = base[layer].from_line(line);
    const auto state = [&](int field) { return z.x.load(here.row(field, 0)); };
    if (on_cpu && prefetches) {
      MCMHD_UNROLL
      for (int field = 0; field < Base::count; ++field) z.x.prefetch(here.row(field, 2));
    }
    const auto rho = state(Base::rho), sound = state(Base::sound_speed_squared), rho_change = z(F::rho);
    // 2h (curl B x B - grad p), to leading order
    Array<decltype(z(F::rho)), Dim> force;
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) force[i] = -sound * central_difference(z, F::rho, i);
    MCMHD_UNROLL
    for (int component = 0; component < planes<Dim>; ++component) {
      const Plane plane = plane_of<Dim>(component);
      add_lorentz_force(force, plane, curl_B<Dim>(z, plane, lorentz), state(Base::B + plane.i),
                        state(Base::B + plane.j));
    }
    // Near a vacuum the waves are so fast that they set the diagonal.
    auto stiffness = rho * sound;
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) stiffness += lorentz * square(state(Base::B + i));
    const auto over_diagonal = 1 / larger(rho_diagonal * rho + viscous_diagonal, wave_diagonal * stiffness);
    MCMHD_UNROLL
    for (int i = 0; i < Dim; ++i) {
      const auto carried = state(Base::u + i) * rho_change;
      const auto u_change = (rho_diagonal * (z(F::m + i) - carried) + dt_over_2h * force[i]) * over_diagonal;
      z.set(F::u + i, u_change);
      z.set(F::m + i, rho * u_change + carried);
    }
    z.set(F::p, sound * rho_change);
  }

  MCMHD_INLINE Array<float, 2> wall_B(int /*wall*/) const { return {}; }
  MCMHD_INLINE void completed(const TileLoops<Dim, float>& /*loops*/, Layer /*change*/, int /*layer*/) const {}

  struct DualLayer {
    typename Base::Layer state;
    Layer change;

    MCMHD_INLINE DualLayer from_line(int line) const { return {state.from_line(line), change.from_line(line)}; }

    template <int N>
    MCMHD_INLINE Dual<Pack<float, N>> operator()(int field, int line, Lanes<N> x) const {
      const bool momentum = field >= F::m && field < F::B;
      // The scheme is linear in p, so its value never counts.
      const auto stored =
          field == F::p ? x.all(0.F) : x.load(state.row(field < F::u ? field : Base::u + field - F::u, line));
      return {momentum ? x.load(state.row(Base::rho, line)) * stored : stored, change(field, line, x)};
    }
  };

  MCMHD_INLINE DualLayer view(Layer change, int layer) const { return {base[layer], change}; }

  Base base;
  bool prefetches;
  float dt_over_2h, rho_diagonal, viscous_diagonal, wave_diagonal, B_scale, lorentz;
};

}  // namespace mcmhd
