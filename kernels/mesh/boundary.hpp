// The kinds of boundary, the values that they give, and the ghost rules that follow: see docs/boundaries.md. Free of
// Kokkos, for host-only code.
#pragma once

#include <cstdint>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// The quantities whose ghost rule depends on the boundary. The density, the momentum and the pressure are always
/// copied, so only the normal velocity carries anything across.
enum class BoundaryQuantity { normal_u, tangential_u, normal_B, tangential_B, tangential_emf, temperature };

/// How a ghost cell's value follows from the value inside.
enum class GhostRule {
  copy,   ///< The value inside, so that the boundary has no gradient
  given,  ///< Twice the boundary's value less the value inside, so that their mean is the boundary's
};

/// One end of an axis.
struct Boundary {
  enum Type { periodic, wall, slip, outflow };

  /// A code has three bits for the type, one for a conductor, and one for a wall at a temperature.
  static constexpr int code_bits = 5;
  static constexpr std::uint32_t type_mask = 7, conductor_bit = 8, temperature_bit = 16;

  Type type = periodic;
  bool conducting = false;       ///< Of electricity
  bool has_temperature = false;  ///< Otherwise no heat is conducted through it

  MCMHD_INLINE constexpr std::uint32_t code() const {
    return type | (conducting ? +conductor_bit : 0) | (has_temperature ? +temperature_bit : 0);
  }
  MCMHD_INLINE static constexpr Boundary from_code(std::uint32_t code) {
    return {static_cast<Type>(code & type_mask), (code & conductor_bit) != 0, (code & temperature_bit) != 0};
  }

  /// Whether the quantity's GhostRule is `given` here.
  template <BoundaryQuantity Quantity>
  MCMHD_INLINE constexpr bool gives() const;
  /// No fluid crosses a solid boundary.
  MCMHD_INLINE constexpr bool is_solid() const;
  /// The boundary gives the tangential B.
  MCMHD_INLINE constexpr bool holds_field() const;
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
MCMHD_INLINE constexpr bool Boundary::is_solid() const { return gives<BoundaryQuantity::normal_u>(); }
MCMHD_INLINE constexpr bool Boundary::holds_field() const { return gives<BoundaryQuantity::tangential_B>(); }

/// The velocity, the field and the temperature that one boundary gives. The vectors are whole, with no normal part.
template <class Real>
struct BoundaryValues {
  Array<Real, 3> u{}, B{};
  Real T = 0;
};

/// One sample's values at all ends of the box.
class BoundaryData {
 public:
  MCMHD_INLINE BoundaryValues<double>& at(int axis, int upper) { return ends_[axis][upper]; }
  MCMHD_INLINE const BoundaryValues<double>& at(int axis, int upper) const { return ends_[axis][upper]; }

 private:
  Array<Array<BoundaryValues<double>, 2>, 3> ends_{};
};

}  // namespace mcmhd
