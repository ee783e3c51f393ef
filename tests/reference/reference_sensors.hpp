// The sensors of orders 2 and 4 written out plainly, with the kernels' constants: see docs/shock-capturing.md.
#pragma once

#include "tests/reference/reference_scheme.hpp"

namespace mcmhd::test {

/// What one cell asks for. Those in the middle are speeds.
struct CellDissipation {
  double upwinding = 0;
  double diffusion = 0, normal_viscosity = 0, shear_viscosity = 0, rho_damping = 0, m_damping = 0;
  double fast = 0;
  double resistivity = 0;
};

/// Its state is the one before the step.
class ReferenceSensors : ReferenceScheme {
 public:
  using ReferenceScheme::ReferenceScheme;

  /// For each cell, with x fastest.
  std::vector<CellDissipation> dissipation(bool fallen_back) const;

 private:
  /// The seven cells that a sensor looks at along one axis.
  std::array<At, 7> window(At at, int axis) const;
  template <int Order>
  CellDissipation sensed(At at) const;
};

}  // namespace mcmhd::test
