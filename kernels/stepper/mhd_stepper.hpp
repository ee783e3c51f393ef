// Joins the scheme to the solver. cmake/Steppers.cmake lists the equations for which this is compiled.
#pragma once

#include "kernels/schedule/batch_solver.hpp"
#include "kernels/stepper/mhd_system.hpp"
#include "kernels/stepper/stepper.hpp"

namespace mcmhd {

template <class Eq>
class MhdStepper final : public Stepper {
 public:
  MhdStepper(const Batch& batch, const Scheme& scheme, const SolverSettings& settings)
      : solver_(MhdSystem<Eq>(batch, scheme, settings.steps.integrator), batch.state, settings) {}

  void restart(const Space& space, int samples) override {
    samples_ = samples;
    solver_.reset(space, samples);
  }

  void advance_to(const Space& space, double time) override { solver_.advance(space, samples_, time); }

  void renew_forcing_by(RenewForcing renew) override { solver_.renew_forcing_by(std::move(renew)); }

  void save(int slot, Archive& record) const override { solver_.save(slot, record); }
  void restore(int slot, const Archive& record) override { solver_.restore(slot, record); }

  const DeviceArray<SolverProgress*>& progress() const override { return solver_.progress(); }

  Array<double, phases> phase_shares() const override { return solver_.phase_shares(); }

 private:
  BatchSolver<MhdSystem<Eq>> solver_;
  int samples_ = 0;
};

template <int Axes, int Components, class Gas, bool Magnetic>
std::unique_ptr<Stepper> make_stepper_for(const Batch& batch, const Scheme& scheme, const SolverSettings& settings) {
  using Eq = Equations<Geometry<Axes, Components>, Gas, Magnetic>;
  return std::make_unique<MhdStepper<Eq>>(batch, scheme, settings);
}

}  // namespace mcmhd
