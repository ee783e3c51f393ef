// How the Jacobian's sweep sees a vector v: as the small change z = M^-1 v of the state, M being the preconditioner.
//
// Residuals and products have the internal energy's equation in the place of the total energy's, and so v has a change
// of e. The pressure's force is then known as soon as v is read, and a small pressure is solved for in its own right.
#pragma once

#include "kernels/sweep/linearisation.hpp"
#include "kernels/sweep/tile_loops.hpp"

namespace mcmhd {

/// The numbers in the preconditioner.
template <class Eq>
struct GaussSeidel {
  /// The diagonals are tuned on the paper's cases. Half of viscosity's does better than all of it, and B, which has
  /// no artificial diffusion, still gains from a share of rho's, as that grows with the step like its convection.
  ///
  /// `over_widest` is each axis's side over its widest cell. Forces that are too weak for the narrow cells do less harm
  /// than ones too strong for the wide cells.
  MCMHD_INLINE GaussSeidel(const Factors<float>& c, const Array<float, 3>& over_widest, bool gauss_seidel)
      : dt_over_2h{{c.dt_over_2h[0] * over_widest[0], c.dt_over_2h[1] * over_widest[1],
                    c.dt_over_2h[2] * over_widest[2]}},
        lorentz(c.lorentz) {
    float faces = 0, viscous = 0, resistive = 0, conductive = 0;
    MCMHD_UNROLL
    for (int axis = 0; axis < Eq::axes; ++axis) {
      faces += 2 * c.dt_over_h[axis];
      viscous += c.dt_over_h[axis] * c.mu_over_h[axis];
      resistive += c.dt_over_h[axis] * c.over_2h[axis] * c.zeta * (Eq::components - 1) / Eq::components;
      if constexpr (Eq::has_energy) conductive += c.dt_over_h[axis] * c.kappa_over_h(axis) / c.energy_per_pressure;
    }
    if constexpr (Eq::has_energy) {
      dt = c.dt;
      pressure_per_energy = 1 / c.energy_per_pressure;
    }
    // The shortest side is the unit of length.
    rho_diagonal = 1 + faces * c.diffusion;
    viscous_diagonal = viscous + c.dt * c.nu / 4;
    wave_diagonal = 0.1F * square(c.dt) / rho_diagonal;
    B_scale = rho_diagonal / ((1 + rho_diagonal) / 2 + resistive);
    e_scale = rho_diagonal / (rho_diagonal + conductive);
    m_scale = rho_diagonal;
    if (gauss_seidel) return;
    // The Fourier preconditioner knows only the mean density, so a scaling is left to do here. That turns the momentum
    // into a velocity where viscosity is stiff, as viscosity acts on the velocity.
    dt_over_2h = {};
    wave_diagonal = 0;
    rho_diagonal = B_scale = e_scale = 1;
    m_scale = 1 + viscous_diagonal;
  }

  Array<float, 3> dt_over_2h;
  float lorentz, rho_diagonal, viscous_diagonal, wave_diagonal, m_scale, B_scale, e_scale;
  float dt = 0, pressure_per_energy = 0;  ///< For an energy equation
};

/// M is one block Gauss-Seidel iteration: rho, e and B first, by their diagonals, and then the velocity, by its
/// diagonal and with the forces of the new p and B. That turns the waves' imaginary eigenvalues into real ones, on
/// which BiCGStab is at its best, and takes out the stiffness of viscosity where the density is low.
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
    if (Eq::role(field) == Role::energy) return M.e_scale * loaded[0];
    return Eq::role(field) == Role::magnetic_field ? M.B_scale * loaded[0] : loaded[0];
  }

  template <class Source, int N, class Loaded>
  MCMHD_INLINE void keep(const Source& source, Lanes<N> i, const Loaded& loaded) const {
    source.keep(i, loaded);
  }

  /// state(field) reads the Linearisation.
  template <class State>
  MCMHD_INLINE auto sound_speed_squared_from(const State& state) const {
    if constexpr (Eq::has_energy) {
      return (1 + M.pressure_per_energy) * state(Base::p) * (1 / state(Base::rho));
    } else {
      return state(Base::sound_speed_squared);
    }
  }

  template <class Stencil>
  MCMHD_INLINE void derive(const Stencil& z, int layer, int line) const {
    const auto here = base[layer].from_line(line);
    const auto state = [&](int field) { return z.x.load(here.pencil(field, 0)); };
    if (on_cpu && prefetches) {
      MCMHD_UNROLL
      for (int field = 0; field < Base::count; ++field) z.x.prefetch(here.pencil(field, 2));
    }
    const auto rho = state(Base::rho), sound = sound_speed_squared_from(state), rho_change = z(Eq::rho);
    // dt (curl B x B - grad p), to leading order
    Array<decltype(z(Eq::rho)), Eq::components> force{};
    MCMHD_UNROLL
    for (int i = 0; i < Eq::axes; ++i) {
      force[i] = Eq::has_energy ? -M.dt_over_2h[i] * M.pressure_per_energy * central_difference(z, Eq::E, i)
                                : -M.dt_over_2h[i] * sound * central_difference(z, Eq::rho, i);
    }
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
    if constexpr (Eq::has_energy) {
      const auto p_change = M.pressure_per_energy * z(Eq::E), over_rho = 1 / rho;
      const auto velocity = [&](int field) { return state(Base::u + Eq::component(field)); };
      z.set(Eq::H, Eq::kinetic_change(velocity, z) + z(Eq::E) + p_change);
      z.set(Eq::p, p_change);
      z.set(Eq::T, (p_change - state(Base::p) * over_rho * rho_change) * over_rho);
    } else {
      z.set(Eq::p, sound * rho_change);
    }
  }

  /// Adds the Work to the total energy's loss in one of the tile's own cells, and turns that into the loss of e.
  template <class Place, class Loss>
  MCMHD_INLINE void complete_energy_loss(Layer change, int layer, int line, Place x, Loss& loss) const {
    const auto cell = cell_in(view(change, layer), line, x);
    const auto state = [&](int field) MCMHD_INLINED { return value_of(cell(field)); };
    const auto loss_rate = [&](int term) MCMHD_INLINED { return cell.layer.state(Base::loss_rates + term, 0, x); };
    loss[Eq::E] += Work<Eq>::sum(
                       state, [&](int term) MCMHD_INLINED { return loss[Work<Eq>::loss(term)]; }, M.lorentz) +
                   M.dt * Work<Eq>::sum(cell_in(change, line, x), loss_rate, M.lorentz) -
                   Eq::mechanical_change(
                       state, [&](int field) MCMHD_INLINED { return loss[field]; }, M.lorentz);
  }

  /// The change of an unknown.
  template <class Place>
  MCMHD_INLINE auto unknown(int field, Layer change, int layer, int line, Place x) const {
    const auto own = cell_in(change, line, x);
    if (Eq::role(field) != Role::energy) return own(field);
    const auto cell = cell_in(view(change, layer), line, x);
    return own(field) +
           Eq::mechanical_change([&](int other) MCMHD_INLINED { return value_of(cell(other)); }, own, M.lorentz);
  }

  template <class CellOfView>
  MCMHD_INLINE auto sound_speed_squared(const CellOfView& cell) const {
    return sound_speed_squared_from([&](int field) { return cell.layer.state(field, 0, cell.x); });
  }

  /// A change leaves the boundaries' values as they are.
  template <class Place, class Body>
  MCMHD_INLINE void with_given_values(const TileLoops<Eq, float>& /*loops*/, int /*axis*/, int /*upper*/, int /*layer*/,
                                      int /*line*/, Place x, const Body& body) const {
    body(x, BoundaryValues<float>{});
  }
  MCMHD_INLINE void completed(const TileLoops<Eq, float>& /*loops*/, Layer /*change*/, int /*layer*/) const {}

  struct DualLayer {
    typename Base::Layer state;
    Layer change;

    MCMHD_INLINE DualLayer from_line(int line) const { return {state.from_line(line), change.from_line(line)}; }

    template <int N>
    MCMHD_INLINE Dual<Pack<float, N>> operator()(int field, int line, Lanes<N> x) const {
      const auto stored = [&](int own) MCMHD_INLINED { return x.load(state.pencil(own, line)); };
      const Role role = Eq::role(field);
      // A field that enters the scheme only linearly needs no value.
      const bool is_linear =
          role == Role::temperature || role == Role::energy || (role == Role::pressure && !Eq::has_energy);
      const auto value = is_linear                ? x.all(0.F)
                         : role == Role::pressure ? stored(Base::p)
                         : role == Role::enthalpy ? stored(Base::H)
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
