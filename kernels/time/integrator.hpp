// Takes one sample from step to step, as a state machine:
//
//   repeat
//     survey the state, and choose the next step's kind and length    Activity::survey
//     take that step                                                  Activity::explicit_step or implicit_step
//
// run_pass() does the next pass over one piece of the vectors, and changes nothing here. Once all pieces are done,
// advance() takes their sums and picks the next pass. No scalar or decision ever needs the host.
#pragma once

#include "kernels/time/explicit_stepping.hpp"
#include "kernels/time/implicit_stepping.hpp"
#include "kernels/time/step_choice.hpp"

namespace mcmhd {

class Integrator {
 public:
  MCMHD_INLINE void reset(const SolverSettings& settings) {
    run_.progress = {};
    run_.progress.clock.stage = {settings.order};
    implicit_.reset();
    resume(settings);
  }

  /// Goes on between two steps, once the fields are set.
  MCMHD_INLINE void resume(const SolverSettings& settings) {
    run_.settings = settings;
    explicit_ = {};
    retakes_ = 0;
    awaits_forcing_ = copies_to_batch_ = false;
    survey(Surveyed::state, settings.steps.integrator == TimeIntegrator::explicit_steps);
    if (progress().has_ended()) activity_ = Activity::none;
  }

  MCMHD_INLINE const SolverProgress& progress() const { return run_.progress; }
  MCMHD_INLINE ImplicitStepping& implicit() { return implicit_; }
  MCMHD_INLINE const ImplicitStepping& implicit() const { return implicit_; }

  /// The host has done what the sample was waiting for.
  MCMHD_INLINE void release() { awaits_forcing_ = run_.progress.awaits_look = false; }

  MCMHD_INLINE bool awaits_only_forcing(double pause) const {
    return awaits_forcing_ && activity_ != Activity::survey && !rests_at(pause);
  }

  /// The kind of the next pass, on the way to that time. It is `none` where the sample pauses.
  MCMHD_INLINE PassKind next_kind(double pause) {
    const bool rests = rests_at(pause);
    copies_to_batch_ =
        !explicit_.is_in_batch() && activity_ != Activity::survey && (rests || activity_ == Activity::implicit_step);
    if (copies_to_batch_) return PassKind::vector;
    if (activity_ == Activity::survey) return PassKind::state;
    if (rests || awaits_forcing_) return PassKind::none;
    return activity_ == Activity::explicit_step ? PassKind::state : implicit_.next_kind();
  }

  /// The next pass, on piece `number` of so many, if it is of the kind `state` or `product`.
  template <PassKind Kind, int CompiledOrder, class System>
  MCMHD_ONE_COPY void run_pass(const Worker& worker, const System& system, int sample, int number, int pieces,
                               Workspace w, double* totals) const {
    const bool is_implicit = Kind == PassKind::product || activity_ == Activity::implicit_step;
    const double length = is_implicit ? clock().fraction() * (CompiledOrder == 1 ? 1 : clock().stage.length())
                                      : clock().step.length * SspRungeKutta::euler_length;
    const TaskAt<CompiledOrder> task{{worker, sample, number, length, totals, implicit_.scales(),
                                      is_implicit && run_.has_fallen_back(), is_implicit ? clock().step.length : 1,
                                      !is_implicit}};
    if constexpr (Kind == PassKind::state) {
      run_state_pass(system, task, w, pieces);
    } else {
      implicit_.linear_solver().run_product_pass(system, task, w);
    }
  }

  /// The next pass, if it is of the kind `vector`.
  MCMHD_ONE_COPY void run_vector_pass(const Worker& worker, Workspace w, Piece piece, Interleaving layout,
                                      double* totals) const {
    if (!copies_to_batch_) return implicit_.run_vector_pass(clock(), {worker, piece, totals}, w, layout);
    const double* state = explicit_.state(w);
    for_each_entry<double>(worker, piece, [&](auto i) { i.store(w.state, i.load(state)); });
  }

  MCMHD_INLINE Phase next_phase() const {
    if (copies_to_batch_ || activity_ == Activity::survey) return Phase::updates;
    return activity_ == Activity::explicit_step ? Phase::residuals : implicit_.next_phase();
  }

  /// The next pass returns the Extremes of its pieces, in the place of sums.
  MCMHD_INLINE bool finds_extremes() const { return activity_ == Activity::survey; }

  /// The number of sums or Extremes that the next pass returns.
  template <class System>
  MCMHD_INLINE int sums() const {
    if (copies_to_batch_) return 0;
    if (activity_ == Activity::survey) return senses_ ? Extremes::count : Extremes::sensed_decay_rate;
    if (activity_ == Activity::implicit_step) return implicit_.template sums<System>();
    return System::most_sums + (host_work().balances_mass ? 1 : 0);
  }

  template <class System>
  MCMHD_ONE_COPY void advance(const System& system, int sample, const double* sums) {
    if (next_phase() == Phase::residuals) ++run_.progress.residuals;
    // Nested branches would each hold some of an AMD GPU's scalar registers.
    const Activity finished = copies_to_batch_ ? Activity::none : activity_;
    if (copies_to_batch_) explicit_.note_copy_to_batch();
    if (per_thread(finished) == Activity::survey) finish_survey(sums, system.rates_from(sums, sample));
    if (per_thread(finished) == Activity::explicit_step)
      finish_explicit_stage(system.is_admissible(sums), sums[System::most_sums], system.added_energy(sums));
    if (per_thread(finished) == Activity::implicit_step)
      finish_implicit_pass(implicit_.advance(run_, system, sample, sums));
  }

  /// All that lasts from one step to the next.
  template <class Visit>
  void fields(Visit& visit) {
    visit(run_.progress);
    implicit_.fields(visit);
  }

 private:
  enum class Activity { none, survey, explicit_step, implicit_step };
  /// A survey looks at the sample's state, or at the result of an explicit step that it has yet to accept.
  enum class Surveyed { state, new_state };

  /// An explicit step is rejected if it is this many times as long as its result allows.
  static constexpr double most_beyond_stable = 2;

  MCMHD_INLINE const Clock& clock() const { return run_.progress.clock; }
  MCMHD_INLINE const HostWork& host_work() const { return run_.settings.host_work; }

  MCMHD_INLINE bool rests_at(double pause) const {
    return activity_ == Activity::none || progress().has_ended() || progress().awaits_look || clock().now() >= pause;
  }

  template <class System, int Order>
  MCMHD_INLINE void run_state_pass(const System& system, const TaskAt<Order>& task, const Workspace& w,
                                   int pieces) const {
    const bool surveys = activity_ == Activity::survey, is_explicit = activity_ == Activity::explicit_step;
    if (is_explicit || (!surveys && implicit_.next_is_residual())) {
      const auto next_sweep = [&]() MCMHD_INLINED {
        return is_explicit ? explicit_.sweep(clock(), w) : implicit_.sweep(Order == 1 ? Stage{} : clock().stage, w);
      };
      if (host_work().balances_mass) {
        const StateSweep sweep = next_sweep();
        system.find_incoming_waves(task, sweep.source);
        if (is_explicit) system.find_added_mass(task, sweep.source.iterate, task.totals + System::most_sums);
        forget_loads();
      }
      const StateSweep sweep = next_sweep();
      return system.residual(task, sweep.source, sweep.request);
    }
    if (!surveys && !implicit_.senses()) return implicit_.run_state_pass(system, task, w, pieces);

    const bool raises = !surveys && implicit_.raises_dissipation();
    const double* state = raises                                        ? implicit_.failed_state(w)
                          : surveys && surveyed_ == Surveyed::new_state ? explicit_.new_state(w)
                                                                        : explicit_.state(w);
    if (surveys) system.find_extremes(task, state);
    if (Order != 1 && (!surveys || senses_))
      system.sense(task, state, surveys ? Sensing::for_explicit_step : raises ? Sensing::raise : Sensing::replace);
  }

  /// With `for_explicit_step` the sensors run too, as their dissipation limits such a step.
  MCMHD_INLINE void survey(Surveyed surveyed, bool for_explicit_step) {
    activity_ = Activity::survey;
    surveyed_ = surveyed;
    senses_ = for_explicit_step && run_.settings.order > 1;
  }

  MCMHD_INLINE void finish_implicit_pass(ImplicitEvent event) {
    const bool has_solved = event == ImplicitEvent::stage_solved || event == ImplicitEvent::step_finished;
    awaits_forcing_ = event != ImplicitEvent::none && host_work().sets_forcing;
    run_.progress.awaits_look = has_solved && host_work().looks_after_solves();
    if (event == ImplicitEvent::step_finished) survey(Surveyed::state, false);
  }

  MCMHD_INLINE void finish_explicit_stage(bool is_admissible, double added_mass, double added_energy) {
    awaits_forcing_ = host_work().sets_forcing;
    if (!is_admissible) return reject_explicit_step();
    if (explicit_.finish_stage(run_.progress.clock, added_mass, added_energy)) survey(Surveyed::new_state, true);
  }

  MCMHD_INLINE void reject_explicit_step() {
    ++retakes_;
    ++run_.progress.retaken_steps;
    survey(Surveyed::state, true);
  }

  MCMHD_INLINE void finish_survey(const double* extremes, const Rates& rates) {
    SolverProgress& progress = run_.progress;
    const bool has_stepped_explicitly = surveyed_ == Surveyed::new_state;
    if (has_stepped_explicitly) {
      // A wall, a forcing or a front that forms can raise the rates far within one step. A state that has lost its
      // pressure has no stable step at all.
      if (!(clock().step.length <= most_beyond_stable * SspRungeKutta::stable_step(rates)))
        return reject_explicit_step();
      explicit_.accept(progress);
      retakes_ = 0;
    }
    const StepSettings& settings = run_.settings.steps;
    const bool is_adaptive = settings.courant_number > 0;
    if (run_.settings.bound > 0 && extremes[Extremes::largest_entry] >= run_.settings.bound)
      progress.has_passed_bound = true;
    progress.stopped = progress.has_passed_bound && (is_adaptive || clock().within_step == 0);

    const StepChoice choice(settings, progress, rates, retakes_);
    if (choice.is_explicit() && run_.settings.order > 1 && !senses_) return survey(Surveyed::state, true);
    const bool goes_on = !progress.has_ended() && clock().now() < settings.stops[settings.stop_count - 1];
    activity_ = Activity::none;
    if (goes_on) begin_step(choice.step());
    const double speed = extremes[Extremes::fastest_speed];
    if (!is_adaptive || goes_on)
      progress.fastest_speed = larger(progress.fastest_speed, is_adaptive ? speed * clock().step.length : speed);
    if (has_stepped_explicitly) progress.awaits_look = host_work().records_history && is_beside_whole_step();
  }

  MCMHD_INLINE void begin_step(const OwnStep& step) {
    Clock& own_clock = run_.progress.clock;
    own_clock.step = step;
    awaits_forcing_ = host_work().sets_forcing;
    activity_ = step.is_explicit ? Activity::explicit_step : Activity::implicit_step;
    if (step.is_explicit) {
      explicit_.begin_step(own_clock);
    } else {
      retakes_ = 0;
      implicit_.begin_step(run_);
    }
    if (step.stop == 0 && !(step.length >= StepChoice::shortest_step)) run_.progress.failure = Failure::no_stable_step;
  }

  /// A history needs the states on either side of each of the case's steps.
  MCMHD_INLINE bool is_beside_whole_step() const {
    return clock().within_step < clock().last_step.length || clock().within_step + clock().step.length > 1;
  }

  SampleRun run_;
  Activity activity_;
  Surveyed surveyed_;
  bool senses_;  // The survey runs the sensors
  bool awaits_forcing_, copies_to_batch_;
  int retakes_;  // How often the present explicit step has been rejected
  ExplicitStepping explicit_;
  ImplicitStepping implicit_;
};

}  // namespace mcmhd
