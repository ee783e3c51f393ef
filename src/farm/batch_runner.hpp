// Takes one batch of samples from their draws to their outputs, a stretch at a time.
#pragma once

#include "kernels/reductions/monitor.hpp"
#include "kernels/reductions/snapshots.hpp"
#include "kernels/stepper/stepper.hpp"
#include "src/farm/delivery.hpp"
#include "src/farm/initial_states.hpp"

namespace mcmhd {

class BatchRunner {
 public:
  BatchRunner(const Job& job, const Plan& plan, int capacity, const InitialStates& initial);

  /// A sample whose record is not empty goes on from it. There may be no records.
  void start(Index first, int count, const std::vector<Archive>& records);

  /// Takes one step or more, for about so many seconds. True once the batch is done.
  bool advance(double seconds);

  /// Of the batch's steps.
  double fraction_done() const { return static_cast<double>(step_) / job_.problem.time.steps; }

  /// One for each sample, once the batch has advanced.
  std::vector<Archive> records() const;

  Delivery delivery() const;

  Array<double, phases> phase_shares() const { return stepper_->phase_shares(); }

 private:
  /// One step with a look after each solve, for a history or a forcing.
  void take_watched_step();
  void take_output_if_due();
  void set_forcing(const Projection& forcing);
  std::vector<SolverProgress> outcomes() const;

  Space space_;
  const Job& job_;
  SolverSettings settings_;
  Batch batch_;
  const InitialStates& initial_;
  std::optional<Projection> forcing_;
  std::unique_ptr<Stepper> stepper_;
  Monitor monitor_;
  Snapshots snapshots_;
  Index first_ = 0;
  int step_ = 0;  // That every sample has reached; a restored one may be ahead
  double stride_ = 1;
};

}  // namespace mcmhd
