// The kinds of boundary, and the ghost rules that follow: see docs/boundary-conditions.md.
// Free of Kokkos, for host-only code.
#pragma once

#include <cstdint>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// The quantities whose ghost rule depends on the boundary. The density, the momentum and the pressure are always
/// copied.
enum class BoundaryQuantity { normal_u, tangential_u, normal_B, tangential_B, tangential_emf, temperature };

/// How a ghost cell's value follows from the value inside.
enum class GhostRule {
  copy,   ///< The value inside, so that the boundary has no gradient. An outflow continues the gradient instead
  given,  ///< Twice the boundary's value less the value inside, so that their mean is the boundary's
};

/// One end of an axis.
struct Boundary {
  /// A `copying_outflow` is that of a stored run of first order whose Revision has no exterior states.
  enum Type { periodic, wall, slip, outflow, inflow, copying_outflow };

  /// A code has three bits for the type, one for a conductor, and one for a given temperature.
  static constexpr int code_bits = 5;
  static constexpr std::uint32_t type_mask = 7, conductor_bit = 8, temperature_bit = 16;

  Type type = periodic;
  bool conducting = false;       ///< Of electricity
  bool has_temperature = false;  ///< Otherwise no heat is conducted through it
  bool is_tabulated = false;     ///< Each cell beside it has a BoundaryCell of its own
  /// It is an inflow, or the B that it gives depends on the place or the time. At order 2 a conductor whose velocity
  /// does so has this too, as the B beside it then has a slope.
  bool field_varies = false;

  MCMHD_INLINE constexpr std::uint32_t code() const {
    return type | (conducting ? +conductor_bit : 0) | (has_temperature ? +temperature_bit : 0);
  }
  /// The last two members, in two bits.
  MCMHD_INLINE constexpr std::uint32_t variation() const { return (is_tabulated ? 1 : 0) | (field_varies ? 2 : 0); }
  MCMHD_INLINE static constexpr Boundary from_code(std::uint32_t code, std::uint32_t variation) {
    return {static_cast<Type>(code & type_mask), (code & conductor_bit) != 0, (code & temperature_bit) != 0,
            (variation & 1) != 0, (variation & 2) != 0};
  }

  /// Whether the quantity's GhostRule is `given` here.
  template <BoundaryQuantity Quantity>
  MCMHD_INLINE constexpr bool gives() const;
  MCMHD_INLINE constexpr bool is_outflow() const { return type == outflow || type == copying_outflow; }
  /// Fluid may cross it.
  MCMHD_INLINE constexpr bool is_open() const { return type >= outflow; }
  /// The boundary gives the normal velocity.
  MCMHD_INLINE constexpr bool holds_flow() const;
  /// The boundary gives the tangential B.
  MCMHD_INLINE constexpr bool holds_field() const;
  /// That B is a constant b. B - b then continues beyond the boundary as its own mirror image, with no divergence.
  MCMHD_INLINE constexpr bool mirrors_field() const { return holds_field() && !field_varies; }
  /// The ghost's B goes on with the slope of the last two cells.
  MCMHD_INLINE constexpr bool continues_field() const { return type == outflow || (conducting && field_varies); }
};

/// The table of ghost rules, as one bit for each boundary's code at which the quantity is given.
///
/// The normal B enters div B alone. It has the rule of the emf, so that curl emf keeps the divergence.
constexpr std::uint32_t codes_that_give(BoundaryQuantity quantity) {
  constexpr GhostRule copy = GhostRule::copy, given = GhostRule::given;
  constexpr bool conducting = true;
  struct Row {
    Boundary boundary;
    GhostRule rules[static_cast<int>(BoundaryQuantity::temperature)];
  };
  // clang-format off
  constexpr Row table[] = {
      //                              normal u  tangential u  normal B  tangential B  tangential emf
      {{Boundary::wall},             {given,    given,        copy,     given,        copy}},
      {{Boundary::wall, conducting}, {given,    given,        given,    copy,         given}},
      {{Boundary::slip},             {given,    copy,         copy,     given,        copy}},
      {{Boundary::slip, conducting}, {given,    copy,         given,    copy,         given}},
      {{Boundary::inflow},           {given,    given,        copy,     given,        copy}},
      {{Boundary::outflow},          {copy,     copy,         copy,     copy,         copy}}};
  // clang-format on
  std::uint32_t codes = 0;
  for (const Row& row : table) {
    const std::uint32_t insulating = 1U << row.boundary.code(),
                        at_temperature = insulating << Boundary::temperature_bit;
    if (quantity == BoundaryQuantity::temperature) {
      codes |= at_temperature;
    } else if (row.rules[static_cast<int>(quantity)] == given) {
      codes |= insulating | at_temperature;
    }
  }
  return codes;
}

/// A device reads the table of ghost rules through these constants.
template <BoundaryQuantity Quantity>
constexpr std::uint32_t giving_codes = codes_that_give(Quantity);

template <BoundaryQuantity Quantity>
MCMHD_INLINE constexpr bool Boundary::gives() const {
  return (giving_codes<Quantity> >> code() & 1) != 0;
}
MCMHD_INLINE constexpr bool Boundary::holds_flow() const { return gives<BoundaryQuantity::normal_u>(); }
MCMHD_INLINE constexpr bool Boundary::holds_field() const { return gives<BoundaryQuantity::tangential_B>(); }

}  // namespace mcmhd
