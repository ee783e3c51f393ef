// Takes one sample through an implicit step: its stages, their first guesses, and what is tried when a solve fails.
#pragma once

#include "kernels/solver/newton.hpp"
#include "kernels/time/extrapolation.hpp"
#include "kernels/time/progress.hpp"
#include "kernels/time/substeps.hpp"

namespace mcmhd {

/// What the Integrator shares with its implicit steps.
struct SampleRun {
  SolverSettings settings;
  SolverProgress progress;

  MCMHD_INLINE bool has_fallen_back() const { return progress.clock.stage.order < settings.order; }
};

/// What a pass of an implicit step has led to.
enum class ImplicitEvent { none, stage_solved, step_finished, taken_again };

class ImplicitStepping {
 public:
  MCMHD_INLINE FourierSequence& fourier() { return newton_.linear_solver().fourier(); }
  MCMHD_INLINE const FourierSequence& fourier() const { return newton_.linear_solver().fourier(); }
  MCMHD_INLINE const LinearSolver& linear_solver() const { return newton_.linear_solver(); }

  MCMHD_INLINE void reset() {
    scales_ = {};
    newton_.forget(0);
    substeps_ = {};
    extrapolated_ = false;
    start_from_old_state(Globalisation::line_search);
  }

  /// Begins the step that the clock has.
  MCMHD_INLINE void begin_step(SampleRun& run) {
    Clock& clock = run.progress.clock;
    rewinds_ = false;
    raises_ = 0;
    substeps_.begin_step(clock);
    // The slope from a much shorter step has too much of the solver's error in it.
    constexpr double most_growth = 2;
    const bool has_past = run.progress.solves > 0 && !clock.last_step.is_explicit && growth(clock) <= most_growth;
    if (!has_past) {
      clock.stage.has_slope = false;
      start_from_old_state(Globalisation::line_search);
    }
    rescales_ = has_past && growth(clock) != 1;
    // A checkpoint without scales has a guess in other units.
    if (scales_.round_off == 0) pass_ = Pass::start_from_old_state;
    if (pass_ != Pass::start_from_old_state) start_newton(run, extrapolated_);
  }

  MCMHD_INLINE PassKind next_kind() const {
    if (rescales_ || pass_ == Pass::accept) return PassKind::vector;
    return pass_ == Pass::newton ? newton_.next_kind() : PassKind::state;
  }
  MCMHD_INLINE bool next_is_residual() const { return solves() && newton_.next_is_residual(); }

  MCMHD_INLINE Phase next_phase() const {
    return solves() ? newton_.next_phase() : senses() ? Phase::updates : Phase::guess;
  }

  /// The sums that the next pass returns.
  template <class System>
  MCMHD_INLINE int sums() const {
    if (rescales_ || senses()) return 0;
    return pass_ == Pass::accept ? guess_sums : larger(solves() ? newton_.sums() : 0, +System::most_sums);
  }

  MCMHD_INLINE const Scales& scales() const { return scales_; }
  /// Whether the next pass runs the sensors.
  MCMHD_INLINE bool senses() const { return pass_ == Pass::sense || pass_ == Pass::raise_dissipation; }
  MCMHD_INLINE bool raises_dissipation() const { return pass_ == Pass::raise_dissipation; }

  /// The state at which a solve has gone wrong.
  MCMHD_INLINE const double* failed_state(const Workspace& w) const {
    return newton_.failure() == Failure::no_pressure ? w.finished() : w.iterate();
  }

  /// The next pass, if it is a residual.
  MCMHD_INLINE StateSweep sweep(const Stage& stage, const Workspace& w) const {
    return newton_.sweep(scales_, w, start_of(stage, w));
  }

  /// The next pass, if it is of the kind `state`, and neither a residual nor the sensors'.
  template <class System, int Order>
  MCMHD_INLINE void run_state_pass(const System& system, const TaskAt<Order>& task, const Workspace& w,
                                   int pieces) const {
    if (pass_ == Pass::newton) return newton_.run_state_pass(system, task, w);
    const double* state = rewinds_ ? w.old_state() : w.state;
    for_each_entry<double>(task.worker, piece_of(system.length(), pieces, task.piece), [&](auto i) {
      i.store(w.iterate(), i.load(state));
      if (rewinds_) i.store(w.state, i.load(state));
    });
    system.measure(task, state);
  }

  MCMHD_INLINE void run_vector_pass(const Clock& clock, const VectorTask& task, const Workspace& w,
                                    Interleaving layout) const {
    if (rescales_) return rescale(clock, task, w);
    if (pass_ == Pass::newton) return newton_.run_vector_pass(task, w, layout, scales_);
    const Stage &stage = clock.stage, next = stage.next();
    if (stage.order > 1) find_start(stage, task, w);
    guesses_[stage.number].run_pass(task.worker, w, task.piece, layout, scales_, clock.step.length, task.totals,
                                    stage.number, guesses_[next.number], next.number);
  }

  /// Takes the sums of the pass that has just run.
  template <class System>
  MCMHD_INLINE ImplicitEvent advance(SampleRun& run, const System& system, int sample, const double* sums) {
    const Clock& clock = run.progress.clock;
    if (rescales_) {
      rescales_ = false;
    } else if (pass_ == Pass::newton) {
      const NewtonStatus status = newton_.advance(system, sample, sums, scales_, run.progress);
      if (status == NewtonStatus::converged) accept_if_scales_fit();
      if (status == NewtonStatus::failed) return recover(run, system.courant_number(run.progress.fastest_speed));
    } else if (pass_ == Pass::sense) {
      pass_ = Pass::newton;
    } else if (pass_ == Pass::raise_dissipation) {
      ++raises_;
      return take_again(run, {run.settings.order});
    } else if (pass_ == Pass::accept) {
      guesses_[clock.stage.number].advance(sums, run.settings.order == 1);
      return go_on(run);
    } else {
      scales_ = system.scales_from(sums, sample);
      newton_.forget(system.gauss_seidel_cost(sums, sample));
      forget_guesses();
      rewinds_ = false;
      start_newton(run, false);
    }
    return ImplicitEvent::none;
  }

  /// All that lasts from one step to the next.
  template <class Visit>
  void fields(Visit& visit) {
    double unused = 0;  // Format 1 has numbers here
    visit(unused, extrapolated_, globalisation_, pass_, guesses_[0], unused, unused, scales_, newton_.convergence(),
          guesses_[1], guesses_[2], newton_.linear_solver(), substeps_, newton_.has_iterated());
  }

 private:
  /// Checkpoints store these numbers.
  enum class Pass { start_from_old_state = 0, newton = 1, accept = 2, sense = 3, raise_dissipation = 4 };

  /// Up to this Courant number a step can follow its fronts, so a failure is worth more tries at the full order.
  static constexpr double short_step = 8;
  static constexpr int most_raises = 2;

  MCMHD_INLINE bool solves() const { return pass_ == Pass::newton && !rescales_; }
  MCMHD_INLINE static double growth(const Clock& clock) { return clock.step.length / clock.last_step.length; }

  MCMHD_INLINE static const double* start_of(const Stage& stage, const Workspace& w) {
    return stage.starts_from_old_state() ? w.state : w.start();
  }

  /// The guess and the first stage's start were formed for a step as long as the last.
  MCMHD_INLINE static void rescale(const Clock& clock, const VectorTask& task, const Workspace& w) {
    const double factor = growth(clock);
    const bool has_start = clock.stage.has_slope;
    for_each_entry<double>(task.worker, task.piece, [&](auto i) {
      const auto state = i.load(w.state);
      i.store(w.iterate(), state + factor * (i.load(w.iterate()) - state));
      if (has_start) i.store(w.start(), state + factor * (i.load(w.start()) - state));
    });
  }

  /// Forms the next stage's start from the solve that has just finished.
  MCMHD_INLINE static void find_start(const Stage& stage, const VectorTask& task, const Workspace& w) {
    const StartWeights next = stage.next().start();
    const double *start = start_of(stage, w), *old_state = stage.number == 0 ? w.state : w.old_state();
    const bool keeps_state = stage.number == 0;
    for_each_entry<double>(task.worker, task.piece, [&](auto i) {
      const auto now = i.load(w.finished()), before = i.load(w.state);
      i.store(w.start(), now + next.sum(now - before, now - i.load(start), now - i.load(old_state)));
      if (keeps_state) i.store(w.old_state(), before);
    });
  }

  MCMHD_INLINE void forget_guesses() {
    for (Extrapolation& guess : guesses_.entries) guess.forget();
  }

  MCMHD_INLINE void start_from_old_state(Globalisation globalisation) {
    globalisation_ = globalisation;
    pass_ = Pass::start_from_old_state;
  }

  MCMHD_INLINE void start_newton(const SampleRun& run, bool extrapolated) {
    const Clock& clock = run.progress.clock;
    const Stage& stage = clock.stage;
    extrapolated_ = extrapolated;
    newton_.start(run.settings, scales_.residual_scale, globalisation_,
                  {clock.fraction() * stage.length(), stage.order, stage.number == 0, stage.ends_step()});
    pass_ = run.settings.order > 1 && stage.number == 0 && raises_ == 0 ? Pass::sense : Pass::newton;
  }

  MCMHD_INLINE void accept_if_scales_fit() {
    // Without a guess the scales have only just been measured.
    if (extrapolated_ && !newton_.solution().scales_fit) return start_from_old_state(globalisation_);
    pass_ = Pass::accept;
    if (suits_single(scales_.residual_scale * newton_.solution().change, Extrapolation::least_change)) return;
    scales_.residual_scale = 1 / larger(newton_.solution().change, +Convergence::faintest_signal);
    forget_guesses();
  }

  /// Prepares the solve that follows an accepted one.
  MCMHD_INLINE ImplicitEvent go_on(SampleRun& run) {
    SolverProgress& progress = run.progress;
    ++progress.solves;
    const bool completes_step = progress.clock.finish_stage();
    progress.added_energy += progress.energy_stages.change(progress.clock, newton_.solution().added_energy);
    pass_ = Pass::newton;
    extrapolated_ = true;
    if (progress.clock.last_stage.ends_step()) {
      raises_ = 0;
      // Where continuation had to feel its way, the next step will hardly be easier.
      if (newton_.had_setbacks()) {
        start_from_old_state(globalisation_);
      } else {
        globalisation_ = Globalisation::line_search;
      }
    }
    if (!completes_step) {
      if (pass_ == Pass::newton) start_newton(run, true);
      return ImplicitEvent::stage_solved;
    }
    ++progress.own_steps;
    if (run.settings.order > 1) choose_order_of_next_step(run);
    if (progress.clock.halvings > 0) ++progress.split_steps;
    if (substeps_.begin_step(progress.clock)) start_from_old_state(globalisation_);
    return ImplicitEvent::step_finished;
  }

  /// A step that has fallen back is followed by one of the full order, unless it was hard even so.
  MCMHD_INLINE void choose_order_of_next_step(SampleRun& run) {
    Clock& clock = run.progress.clock;
    run.progress.first_order_steps += run.has_fallen_back() ? 1 : 0;
    if (run.has_fallen_back() && !newton_.had_setbacks()) clock.stage = {run.settings.order};
    // Another tableau's stages lie at other times.
    if (clock.stage.order != clock.last_stage.order || clock.stage.has_slope != clock.last_stage.has_slope)
      forget_guesses();
  }

  /// Takes the step, or this substep, again from that stage on.
  MCMHD_INLINE ImplicitEvent take_again(SampleRun& run, Stage first) {
    rewinds_ = run.progress.clock.stage.number > 0;
    run.progress.clock.stage = first;
    start_from_old_state(Globalisation::line_search);
    return ImplicitEvent::taken_again;
  }

  /// Tries a failed solve again, without its guess if that was at fault. The first order then tries continuation, and
  /// substeps of half the length.
  MCMHD_INLINE ImplicitEvent recover(SampleRun& run, double courant_number) {
    // Continuation would only find the same solution without a pressure.
    const bool has_continued =
        globalisation_ == Globalisation::continuation || newton_.failure() == Failure::no_pressure;
    const bool has_bad_guess = !has_continued && extrapolated_ && newton_.failure() == Failure::not_finite;
    if (!has_bad_guess && run.progress.clock.stage.order > 1)
      return recover_at_high_order(run, courant_number, has_continued);
    if (!has_continued) {
      start_from_old_state(has_bad_guess ? Globalisation::line_search : Globalisation::continuation);
    } else if (Substeps::halve(run.progress.clock)) {
      start_from_old_state(Globalisation::line_search);
    } else {
      run.progress.failure = newton_.failure();
    }
    return ImplicitEvent::none;
  }

  /// A short step tries continuation, and then limits the faces at which the failed solve has become rough. A stiff one
  /// is shortened. If nothing helps, the whole step falls back to the first order.
  MCMHD_INLINE ImplicitEvent recover_at_high_order(SampleRun& run, double courant_number, bool has_continued) {
    Clock& clock = run.progress.clock;
    const bool is_short = clock.substep_share() * courant_number < short_step;
    if (is_short && !has_continued) {
      start_from_old_state(Globalisation::continuation);
      return ImplicitEvent::none;
    }
    if (is_short && raises_ < most_raises && newton_.failure() != Failure::not_finite) {
      pass_ = Pass::raise_dissipation;
      return ImplicitEvent::none;
    }
    raises_ = 0;
    return take_again(run, substeps_.shorten_if_stiff(clock, courant_number) ? Stage{run.settings.order} : Stage{});
  }

  Scales scales_;
  Substeps substeps_;
  bool extrapolated_;
  bool rescales_;  // The next pass suits the guess to a step of another length
  bool rewinds_;   // The step has fallen back, and its stages are yet to be undone
  int raises_;     // How often this step's dissipation has been raised
  Globalisation globalisation_;
  Pass pass_;
  Array<Extrapolation, stages_of(4)> guesses_;
  Newton newton_;
};

}  // namespace mcmhd
