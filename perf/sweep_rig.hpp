// The solver's sweeps by themselves, on sample 0 of a case. Free of Kokkos, for the benchmarks' host code.
#pragma once

#include <memory>
#include <vector>

#include "src/problem/problem.hpp"

namespace mcmhd {

/// Every call waits for the device.
class SweepRig {
 public:
  static std::unique_ptr<SweepRig> of(const Problem& problem);
  static bool has_order(int order);
  virtual ~SweepRig() = default;

  /// Laid out as Grid::offset says.
  virtual std::vector<double> initial_state() const = 0;

  /// The sensors of orders 2 and 4. At those orders only this and the residual run, and only on a CPU.
  virtual void sensors() const = 0;

  /// The residual at the initial state, with all that Newton's method takes from it.
  virtual void residual(bool linearise) const = 0;

  /// The preconditioned Jacobian action, with its dot products. It needs a residual that linearised.
  virtual void product() const = 0;

  /// Only result = state - old + loss(state), in double precision. All three are in the device's memory.
  virtual void plain_residual(const double* state, const double* old, double* result, bool linearise) const = 0;

  /// vector = M^-1 vector, for the Gauss-Seidel sweep M. It needs a residual that linearised, and runs on a CPU alone.
  virtual void precondition(double* vector) const = 0;
};

}  // namespace mcmhd
