#include "kernels/stepper/mhd_stepper.hpp"

namespace mcmhd {

template std::unique_ptr<Stepper> make_stepper_in<Equations<Geometry<2, 2>, BarotropicGas, true>>(
    const Batch&, const Scheme&, const SolverSettings&);

}  // namespace mcmhd
