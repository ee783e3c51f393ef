// Joins the scheme to the solver. Each dimension is compiled in a file of its own.
#pragma once

#include "kernels/solver/batch_solver.hpp"
#include "kernels/stepper/stepper.hpp"
#include "kernels/sweep/mhd_system.hpp"

namespace mcmhd {

template <int Dim>
class MhdStepper final : public Stepper {
 public:
  MhdStepper(const Batch& batch, const Scheme& scheme, const SolverSettings& settings, Shapes shapes)
      : solver_(MhdSystem<Dim>(batch, scheme, shapes.tiles), batch.state, settings, shapes.team_size),
        shapes_(shapes) {}

  void restart(const Space& space, int samples) override {
    samples_ = samples;
    solver_.reset(space, samples);
  }

  void advance_to(const Space& space, int step) override {
    solver_.release(space, samples_);
    if constexpr (on_cpu) {
      if (shapes_.tiles == Hardware::cpu && (samples_ >= space.concurrency() || solver_.pieces() == 1)) {
        solver_.advance_by_sample(space, samples_, step);
        return;
      }
    }
    // A look at a GPU drains its queue, so it is worth a few empty launches to look seldom.
    solver_.advance_by_pass(space, samples_, step, shapes_.tiles == Hardware::gpu ? 16 : 4);
  }

  void save(int slot, Archive& record) const override { solver_.save(slot, record); }
  void restore(int slot, const Archive& record) override { solver_.restore(slot, record); }

  const DeviceArray<SolverProgress*>& progress() const override { return solver_.progress(); }

  Array<double, phases> phase_shares() const override { return solver_.phase_shares(); }

 private:
  BatchSolver<MhdSystem<Dim>> solver_;
  Shapes shapes_;
  int samples_ = 0;
};

template <int Dim>
std::unique_ptr<Stepper> make_stepper_in(const Batch& batch, const Scheme& scheme, const SolverSettings& settings,
                                         Shapes shapes) {
  return std::make_unique<MhdStepper<Dim>>(batch, scheme, settings, shapes);
}

}  // namespace mcmhd
