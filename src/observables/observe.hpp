// The observables of solved samples. Free of Kokkos, for host-only code.
#pragma once

#include "src/farm/delivery.hpp"

namespace mcmhd {

/// [sample][output][observable]
std::vector<double> observe(const Job& job, const Delivery& delivery);

}  // namespace mcmhd
