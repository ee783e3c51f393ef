// Advances a batch in time. This header hides the sweeps, which take long to compile.
#pragma once

#include <memory>

#include "kernels/scheme/batch.hpp"
#include "kernels/time/progress.hpp"
#include "src/util/archive.hpp"

namespace mcmhd {

class Stepper {
 public:
  virtual ~Stepper() = default;

  /// Takes the states in the first `samples` slots of the batch as step 0.
  virtual void restart(const Space& space, int samples) = 0;

  /// Brings every sample that does not fail or stop to the given time or beyond, unless it waits for the host
  /// before. The time counts the case's steps, and must not lie beyond the next stop. It has no effect on the result.
  virtual void advance_to(const Space& space, double time) = 0;

  /// A CPU's thread that has a sample to itself then renews its forcing by this function, and need not wait for the
  /// host. The sample stays in that core's cache.
  virtual void renew_forcing_by(RenewForcing renew) = 0;

  /// Saves one sample, between two of its steps. It may be restored into any slot of any batch.
  virtual void save(int slot, Archive& record) const = 0;
  virtual void restore(int slot, const Archive& record) = 0;

  virtual const DeviceArray<SolverProgress*>& progress() const = 0;

  /// The share of the time so far that each Phase has taken; zeros unless the settings ask for timing.
  virtual Array<double, phases> phase_shares() const = 0;
};

template <int Axes, int Components, class Gas, bool Magnetic>
std::unique_ptr<Stepper> make_stepper_for(const Batch& batch, const Scheme& scheme, const SolverSettings& settings);

/// A stepper for the unknowns that the batch holds.
std::unique_ptr<Stepper> make_stepper(const Batch& batch, const Scheme& scheme, const SolverSettings& settings);

}  // namespace mcmhd
