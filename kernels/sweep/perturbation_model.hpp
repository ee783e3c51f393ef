// How the Jacobian's sweep sees a vector v: as the small change z = M^-1 v of the state, M being the preconditioner.
#pragma once

#include "kernels/sweep/linearisation.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// The numbers in the preconditioner.
template <class Eq>
struct GaussSeidel {
  /// The diagonals are tuned on the paper's cases. Half of viscosity's does better than all of it, and B, which has
  /// no artificial diffusion, still gains from a share of rho's, as that grows with the step like its convection.
  MCMHD_INLINE explicit GaussSeidel(const Factors<float>& c, bool gauss_seidel = true)
      : dt_over_2h(c.dt_over_2h), lorentz(c.lorentz) {
    float faces = 0, viscous = 0, resistive = 0;
    MCMHD_UNROLL
    for (int axis = 0; axis < Eq::axes; ++axis) {
      faces += 2 * c.dt_over_h[axis];
      viscous += c.dt_over_h[axis] * c.mu_over_h[axis];
      resistive += c.dt_over_h[axis] * c.over_2h[axis] * c.zeta * (Eq::components - 1) / Eq::components;
    }
    // The shortest side is the unit of length.
    rho_diagonal = 1 + faces * c.diffusion;
    viscous_diagonal = viscous + c.dt * c.nu / 4;
    wave_diagonal = 0.1F * square(c.dt) / rho_diagonal;
    B_scale = rho_diagonal / ((1 + rho_diagonal) / 2 + resistive);
    m_scale = rho_diagonal;
    if (gauss_seidel) return;
    // The Fourier preconditioner knows only the mean density, so a scaling is left to do here. That turns the momentum
    // into a velocity where viscosity is stiff, as viscosity acts on the velocity.
    dt_over_2h = {};
    wave_diagonal = 0;
    rho_diagonal = B_scale = 1;
    m_scale = 1 + viscous_diagonal;
  }

  Array<float, 3> dt_over_2h;
  float lorentz, rho_diagonal, viscous_diagonal, wave_diagonal, m_scale, B_scale;
};

/// M is one block Gauss-Seidel iteration: rho and B first, by their diagonals, and then the velocity, by its diagonal
/// and with the forces of the new rho and B. That turns the waves' imaginary eigenvalues into real ones, on which
/// BiCGStab is at its best, and takes out the stiffness of viscosity where the density is low.
template <class Eq>
struct PerturbationModel {
  using Real = float;
  using Base = Linearisation<Eq>;
  using Layer = ScratchLayer<Eq, float, Eq::primitives>;
  static constexpr int lag = 1;

  template <class Source, int N>
  MCMHD_INLINE auto read(const Source& source, int /*field*/, Lanes<N> i, bool owned) const {
    return source.read(i, owned);
  }

  /// All of z is multiplied by rho's diagonal, which a Krylov method does not notice.
  template <class Loaded>
  MCMHD_INLINE auto entry(int field, const Loaded& loaded) const {
    return Eq::role(field) == Role::magnetic_field ? M.B_scale * loaded[0] : loaded[0];
  }

  template <class Source, int N, class Loaded>
  MCMHD_INLINE void keep(const Source& source, Lanes<N> i, const Loaded& loaded) const {
    source.keep(i, loaded);
  }

  template <class Stencil>
  MCMHD_INLINE void derive(const Stencil& z, int layer, int line) const {
    const auto here = base[layer].from_line(line);
    const auto state = [&](int field) { return z.x.load(here.pencil(field, 0)); };
    if (on_cpu && prefetches) {
      MCMHD_UNROLL
      for (int field = 0; field < Base::count; ++field) z.x.prefetch(here.pencil(field, 2));
    }
    const auto rho = state(Base::rho), sound = state(Base::sound_speed_squared), rho_change = z(Eq::rho);
    // dt (curl B x B - grad p), to leading order
    Array<decltype(z(Eq::rho)), Eq::components> force{};
    MCMHD_UNROLL
    for (int i = 0; i < Eq::axes; ++i) force[i] = -M.dt_over_2h[i] * sound * central_difference(z, Eq::rho, i);
    MCMHD_UNROLL
    for (int component = 0; component < Eq::emf_components; ++component) {
      const Plane plane = Eq::plane(component);
      Eq::add_lorentz_force(force, plane, M.lorentz * curl_B<Eq>(z, plane, M.dt_over_2h), state(Base::B + plane.i),
                            state(Base::B + plane.j));
    }
    // Near a vacuum the waves are so fast that they set the diagonal.
    const auto modulus = Eq::fast_modulus(state, rho * sound, M.lorentz);
    const auto over_diagonal = 1 / larger(M.rho_diagonal * rho + M.viscous_diagonal, M.wave_diagonal * modulus);
    MCMHD_UNROLL
    for (int i = 0; i < Eq::components; ++i) {
      const auto carried = state(Base::u + i) * rho_change;
      const auto u_change = (M.m_scale * (z(Eq::m + i) - carried) + force[i]) * over_diagonal;
      z.set(Eq::u + i, u_change);
      z.set(Eq::m + i, rho * u_change + carried);
    }
    z.set(Eq::p, sound * rho_change);
  }

  template <class CellOfView>
  MCMHD_INLINE auto sound_speed_squared(const CellOfView& cell) const {
    return cell.x.load(cell.layer.state.pencil(Base::sound_speed_squared, 0));
  }

  /// A change leaves the walls' values as they are.
  MCMHD_INLINE BoundaryValues<float> wall_values(int /*axis*/, int /*upper*/) const { return {}; }
  MCMHD_INLINE void completed(const TileLoops<Eq, float>& /*loops*/, Layer /*change*/, int /*layer*/) const {}

  struct DualLayer {
    typename Base::Layer state;
    Layer change;

    MCMHD_INLINE DualLayer from_line(int line) const { return {state.from_line(line), change.from_line(line)}; }

    template <int N>
    MCMHD_INLINE Dual<Pack<float, N>> operator()(int field, int line, Lanes<N> x) const {
      const auto stored = [&](int own) MCMHD_INLINED { return x.load(state.pencil(own, line)); };
      const Role role = Eq::role(field);
      static_assert(Eq::Gas::is_barotropic, "an energy flux multiplies p by u, and so needs the value of p here");
      const auto value = role == Role::pressure   ? x.all(0.F)
                         : role == Role::velocity ? stored(Base::u + Eq::component(field))
                         : role == Role::momentum ? stored(Base::rho) * stored(Base::u + Eq::component(field))
                                                  : stored(field);
      return {value, change(field, line, x)};
    }
  };

  MCMHD_INLINE DualLayer view(Layer change, int layer) const { return {base[layer], change}; }

  Base base;
  bool prefetches;
  /// A GPU leaves the preconditioner's numbers in the team's scratch, to save registers.
  std::conditional_t<on_cpu, GaussSeidel<Eq>, const GaussSeidel<Eq>&> M;
};

}  // namespace mcmhd
