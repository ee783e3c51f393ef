// Which fields there are, and how they are numbered. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// What a field stands for: first the unknowns, then the primitives that follow from them. The enthalpy is the
/// fluid's total one in a unit of volume, rho |u|^2 / 2 + e + p.
enum class Role { density, momentum, magnetic_field, energy, velocity, pressure, temperature, enthalpy };

/// A block is the unknowns of one role, which share their units. Its number is that of the role.
constexpr int most_blocks = static_cast<int>(Role::velocity);

/// The role's symbol in case files and results.
constexpr const char* symbol_of(Role role) {
  constexpr Array<const char*, 7> symbols{{"rho", "m", "B", "E", "u", "p", "T"}};
  return symbols[static_cast<int>(role)];
}

/// The fields are numbered rho, E, m, B, u, p, T, H. So the fluid's unknowns lead, and a stiff solve, which eliminates
/// from the back, comes to the pressure after the velocity.
struct FieldLayout {
  int components = 2;       ///< The components of a vector
  bool magnetic = true;     ///< False if there is no field B, and no induction equation
  bool has_energy = false;  ///< False for a barotropic gas, which has no E, T or H

  MCMHD_INLINE static constexpr bool is_vector(Role role) {
    return role == Role::momentum || role == Role::magnetic_field || role == Role::velocity;
  }
  MCMHD_INLINE constexpr int size(Role role) const {
    if (role == Role::energy || role >= Role::temperature) return has_energy ? 1 : 0;
    return !is_vector(role) ? 1 : role == Role::magnetic_field && !magnetic ? 0 : components;
  }
  MCMHD_INLINE constexpr int first(Role role) const {
    if (role == Role::density || role == Role::energy) return role == Role::density ? 0 : 1;
    return 1 + size(Role::energy) + size_if_before(Role::momentum, role) + size_if_before(Role::magnetic_field, role) +
           size_if_before(Role::velocity, role) + size_if_before(Role::pressure, role) +
           size_if_before(Role::temperature, role);
  }
  MCMHD_INLINE constexpr Range fields(Role role) const { return {first(role), first(role) + size(role)}; }
  MCMHD_INLINE constexpr int unknowns() const { return first(Role::velocity); }
  /// The unknowns and the primitives together.
  MCMHD_INLINE constexpr int primitives() const { return fields(Role::enthalpy).end; }

  MCMHD_INLINE constexpr Role role(int field) const {
    return field < first(Role::energy)           ? Role::density
           : field < first(Role::momentum)       ? Role::energy
           : field < first(Role::magnetic_field) ? Role::momentum
           : field < first(Role::velocity)       ? Role::magnetic_field
           : field < first(Role::pressure)       ? Role::velocity
           : field < first(Role::temperature)    ? Role::pressure
           : field < first(Role::enthalpy)       ? Role::temperature
                                                 : Role::enthalpy;
  }
  /// The field's place in its vector; zero for a scalar.
  MCMHD_INLINE constexpr int component(int field) const { return field - first(role(field)); }

  MCMHD_INLINE constexpr std::uint64_t packed_roles() const {
    std::uint64_t bits = 0;
    for (int field = 0; field < primitives(); ++field) bits |= static_cast<std::uint64_t>(role(field)) << 4 * field;
    return bits;
  }
  MCMHD_INLINE constexpr std::uint64_t packed_components() const {
    std::uint64_t bits = 0;
    for (int field = 0; field < primitives(); ++field)
      bits |= static_cast<std::uint64_t>(component(field)) << 4 * field;
    return bits;
  }

  /// The blocks are rho, m and B, and then E if there is one.
  MCMHD_INLINE constexpr int blocks() const { return has_energy ? most_blocks : most_blocks - 1; }
  MCMHD_INLINE constexpr int block(int unknown) const { return static_cast<int>(role(unknown)); }
  MCMHD_INLINE constexpr Range fields_of_block(int block) const { return fields(static_cast<Role>(block)); }

 private:
  MCMHD_INLINE constexpr int size_if_before(Role earlier, Role role) const {
    return earlier < role ? size(earlier) : 0;
  }
};

/// The most unknowns that a cell can have.
constexpr int most_fields = FieldLayout{3, true, true}.unknowns();

}  // namespace mcmhd
