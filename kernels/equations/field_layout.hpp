// Which fields there are, and how they are numbered. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// What a field stands for. The fields are numbered in this order: first the unknowns, then the primitives that follow
/// from them.
enum class Role { density, momentum, magnetic_field, velocity, pressure };

/// A block is the unknowns of one role, which share their units. Its number is that of the role.
constexpr int field_blocks = static_cast<int>(Role::velocity);

/// The role's symbol in case files and results.
constexpr const char* symbol_of(Role role) {
  constexpr Array<const char*, 5> symbols{{"rho", "m", "B", "u", "p"}};
  return symbols[static_cast<int>(role)];
}

struct FieldLayout {
  int components = 2;    ///< The components of a vector
  bool magnetic = true;  ///< False if there is no field B, and no induction equation

  MCMHD_INLINE static constexpr bool is_vector(Role role) { return role != Role::density && role != Role::pressure; }
  MCMHD_INLINE constexpr int size(Role role) const {
    return !is_vector(role) ? 1 : role == Role::magnetic_field && !magnetic ? 0 : components;
  }
  MCMHD_INLINE constexpr int first(Role role) const {
    return size_if_before(Role::density, role) + size_if_before(Role::momentum, role) +
           size_if_before(Role::magnetic_field, role) + size_if_before(Role::velocity, role);
  }
  MCMHD_INLINE constexpr Range fields(Role role) const { return {first(role), first(role) + size(role)}; }
  MCMHD_INLINE constexpr int unknowns() const { return first(Role::velocity); }
  /// The unknowns and the primitives together.
  MCMHD_INLINE constexpr int primitives() const { return fields(Role::pressure).end; }

  MCMHD_INLINE constexpr Role role(int field) const {
    return field < first(Role::momentum)         ? Role::density
           : field < first(Role::magnetic_field) ? Role::momentum
           : field < first(Role::velocity)       ? Role::magnetic_field
           : field < first(Role::pressure)       ? Role::velocity
                                                 : Role::pressure;
  }
  /// The field's place in its vector; zero for a scalar.
  MCMHD_INLINE constexpr int component(int field) const { return field - first(role(field)); }
  MCMHD_INLINE constexpr int block(int unknown) const { return static_cast<int>(role(unknown)); }
  MCMHD_INLINE constexpr Range fields_of_block(int block) const { return fields(static_cast<Role>(block)); }

 private:
  MCMHD_INLINE constexpr int size_if_before(Role earlier, Role role) const {
    return earlier < role ? size(earlier) : 0;
  }
};

/// The most unknowns that a cell can have.
constexpr int most_fields = FieldLayout{3, true}.unknowns();

}  // namespace mcmhd
