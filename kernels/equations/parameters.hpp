// The numbers in the equations, which may differ from sample to sample. Free of Kokkos, for host-only code.
#pragma once

#include "kernels/base/small.hpp"

namespace mcmhd {

struct Parameters {
  double mu = 0, lambda = 0;       ///< The shear and the second viscosity
  double zeta = 0;                 ///< The resistivity
  double a = 0, b = 0, gamma = 0;  ///< A barotropic gas has the pressure a rho^gamma + b rho
  double kappa = 0;                ///< The conductivity of heat
  Array<double, 3> gravity{};

  /// The viscosity that multiplies grad div u.
  MCMHD_INLINE double nu() const { return lambda + mu; }
};

}  // namespace mcmhd
