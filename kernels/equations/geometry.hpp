// The axes and vector components that kernels are compiled for. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

/// A 1D mesh takes the geometry with two axes.
template <int Axes, int Components>
struct Geometry {
  static constexpr int axes = Axes, components = Components;
};

/// Calls body(axis) with each axis as a constant. A large body then compiles much faster than in an unrolled loop.
template <class Geometry, class Body>
MCMHD_INLINE void for_each_axis(const Body& body) {
  body(FixedInt<0>{});
  body(FixedInt<1>{});
  if constexpr (Geometry::axes == 3) body(FixedInt<2>{});
}

/// The two axes that one component of a curl or a cross product combines.
struct Plane {
  int i, j;
};

/// A curl has only its z component if vectors have two, and else x, y and z.
MCMHD_INLINE constexpr int planes_among(int components) { return components == 2 ? 1 : 3; }

MCMHD_INLINE constexpr Plane plane_among(int components, int curl_component) {
  return components == 2 ? Plane{0, 1} : Plane{(curl_component + 1) % 3, (curl_component + 2) % 3};
}

}  // namespace mcmhd
