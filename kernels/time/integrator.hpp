// Takes one sample from step to step, as a state machine.
//
// run_pass() does the next pass over one piece of the vectors, and changes nothing here. Once all pieces are done,
// advance() takes their sums and picks the next pass. No scalar or decision ever needs the host.
#pragma once

#include "kernels/solver/newton.hpp"
#include "kernels/time/extrapolation.hpp"
#include "kernels/time/progress.hpp"
#include "kernels/time/substeps.hpp"

namespace mcmhd {

class Integrator {
 public:
  MCMHD_INLINE void reset(const SolverSettings& settings) {
    settings_ = settings;
    progress_ = {};
    scales_ = {};
    newton_.forget(0);
    controller_ = {};
    held_ = extrapolated_ = rewinds_ = false;
    raises_ = 0;
    progress_.clock.stage = {settings.order};
    start_from_old_state(Globalisation::line_search);
    extremes_due_ = true;
  }

  MCMHD_INLINE const SolverProgress& progress() const { return progress_; }

  MCMHD_INLINE void release() { held_ = false; }

  MCMHD_INLINE FourierSequence& fourier() { return newton_.linear_solver().fourier(); }
  MCMHD_INLINE const FourierSequence& fourier() const { return newton_.linear_solver().fourier(); }
  MCMHD_INLINE const LinearSolver& linear_solver() const { return newton_.linear_solver(); }

  MCMHD_INLINE bool has_work(int last_step) const {
    return extremes_due_ ||
           (progress_.failure == Failure::none && !progress_.stopped && !held_ && progress_.clock.steps < last_step);
  }

  MCMHD_INLINE PassKind next_kind() const {
    if (extremes_due_) return PassKind::state;
    return pass_ == Pass::newton ? newton_.next_kind() : pass_ == Pass::accept ? PassKind::vector : PassKind::state;
  }

  /// The next pass, on piece `number` of so many, if it is of the kind `state` or `product`.
  template <PassKind Kind, int CompiledOrder, class System>
  MCMHD_ONE_COPY void run_pass(const Worker& worker, const System& system, int sample, int number, int pieces,
                               Workspace w, double* totals) const {
    const double length = CompiledOrder == 1 ? 1 : stage().length();
    const TaskAt<CompiledOrder> task{{worker, sample, number, fraction() * length, totals, scales_, has_fallen_back()}};
    if constexpr (Kind == PassKind::state) {
      run_state_pass(system, task, w, pieces);
    } else {
      newton_.linear_solver().run_product_pass(system, task, w);
    }
  }

  /// The next pass, if it is of the kind `vector`.
  MCMHD_ONE_COPY void run_vector_pass(const Worker& worker, Workspace w, Piece piece, Interleaving layout,
                                      double* totals) const {
    if (pass_ == Pass::newton) return newton_.run_vector_pass({worker, piece, totals}, w, layout, scales_);
    const Stage next = stage().next();
    if (stage().order > 1) find_start(worker, w, piece, next.start());
    guesses_[stage().number].run_pass(worker, w, piece, layout, scales_, totals, stage().number, guesses_[next.number],
                                      next.number);
  }

  MCMHD_INLINE Phase next_phase() const {
    if (extremes_due_ || senses()) return Phase::updates;
    return pass_ == Pass::newton ? newton_.next_phase() : Phase::guess;
  }

  /// The next pass returns the Extremes of its pieces, in the place of sums.
  MCMHD_INLINE bool finds_extremes() const { return extremes_due_; }

  /// The sums that the next pass returns.
  template <class System>
  MCMHD_INLINE int sums() const {
    if (senses()) return 0;
    return pass_ == Pass::accept ? guess_sums : larger(pass_ == Pass::newton ? newton_.sums() : 0, +System::most_sums);
  }

  template <class System>
  MCMHD_ONE_COPY void advance(const System& system, int sample, const double* sums) {
    if (extremes_due_) {
      extremes_due_ = false;
      progress_.stopped = settings_.bound > 0 && sums[Extremes::largest_entry] >= settings_.bound;
      progress_.fastest_speed = larger(progress_.fastest_speed, sums[Extremes::fastest_speed]);
    } else if (pass_ == Pass::newton) {
      const NewtonStatus status = newton_.advance(system, sample, sums, scales_, progress_);
      if (status == NewtonStatus::converged) accept_if_scales_fit();
      if (status == NewtonStatus::failed) recover(system.courant_number(progress_.fastest_speed));
    } else if (pass_ == Pass::sense) {
      pass_ = Pass::newton;
    } else if (pass_ == Pass::raise_dissipation) {
      ++raises_;
      take_again({settings_.order});
    } else if (pass_ == Pass::accept) {
      guesses_[stage().number].advance(sums, settings_.order == 1);
      go_on();
    } else {
      scales_ = system.scales_from(sums, sample);
      newton_.forget(system.gauss_seidel_cost(sums, sample));
      forget_guesses();
      rewinds_ = false;
      start_newton(false);
    }
  }

  /// All that lasts from one step to the next.
  template <class Visit>
  void fields(Visit& visit) {
    double unused = 0;  // Format 1 has numbers here
    visit(progress_, unused, extrapolated_, globalisation_, pass_, guesses_[0], unused, unused, scales_,
          newton_.convergence(), guesses_[1], guesses_[2], newton_.linear_solver(), controller_);
  }

  /// Goes on between two steps, once the fields are set.
  void resume(const SolverSettings& settings) {
    settings_ = settings;
    controller_.begin_step(progress_.clock);
    held_ = extremes_due_ = rewinds_ = false;
    raises_ = 0;
    // A checkpoint without scales has a guess in other units.
    if (scales_.round_off == 0) pass_ = Pass::start_from_old_state;
    if (pass_ != Pass::start_from_old_state) start_newton(extrapolated_);
  }

 private:
  /// Checkpoints store these numbers.
  enum class Pass { start_from_old_state = 0, newton = 1, accept = 2, sense = 3, raise_dissipation = 4 };

  /// Up to this Courant number a step can follow its fronts, so a failure is worth more tries at the full order.
  static constexpr double short_step = 8;
  static constexpr int most_raises = 2;

  template <class System, int Order>
  MCMHD_INLINE void run_state_pass(const System& system, const TaskAt<Order>& task, const Workspace& w,
                                   int pieces) const {
    if (extremes_due_) {
      system.find_extremes(task, w.state);
    } else if (pass_ == Pass::newton) {
      newton_.run_state_pass(system, task, w, Order == 1 ? w.state : start_of(w));
    } else if (Order != 1 && senses()) {
      const bool raises = pass_ == Pass::raise_dissipation;
      system.sense(task, raises ? w.iterate() : w.state, raises ? Sensing::raise : Sensing::replace);
    } else {
      const double* state = rewinds_ ? w.old_state() : w.state;
      for_each_entry<double>(task.worker, piece_of(system.length(), pieces, task.piece), [&](auto i) {
        i.store(w.iterate(), i.load(state));
        if (rewinds_) i.store(w.state, i.load(state));
      });
      system.measure(task, state);
    }
  }

  /// Forms the next stage's start from the solve that has just finished.
  MCMHD_INLINE void find_start(const Worker& worker, const Workspace& w, Piece piece, StartWeights next) const {
    const double *start = start_of(w), *old_state = stage().number == 0 ? w.state : w.old_state();
    const bool keeps_state = stage().number == 0;
    for_each_entry<double>(worker, piece, [&](auto i) {
      const auto now = i.load(w.finished()), before = i.load(w.state);
      i.store(w.start(), now + next.sum(now - before, now - i.load(start), now - i.load(old_state)));
      if (keeps_state) i.store(w.old_state(), before);
    });
  }

  MCMHD_INLINE bool senses() const { return pass_ == Pass::sense || pass_ == Pass::raise_dissipation; }
  MCMHD_INLINE bool has_fallen_back() const { return stage().order < settings_.order; }
  MCMHD_INLINE const Stage& stage() const { return progress_.clock.stage; }
  MCMHD_INLINE const double* start_of(const Workspace& w) const {
    return stage().starts_from_old_state() ? w.state : w.start();
  }

  MCMHD_INLINE void forget_guesses() {
    for (Extrapolation& guess : guesses_.entries) guess.forget();
  }

  MCMHD_INLINE double fraction() const { return progress_.clock.fraction(); }

  MCMHD_INLINE void start_from_old_state(Globalisation globalisation) {
    globalisation_ = globalisation;
    pass_ = Pass::start_from_old_state;
  }

  MCMHD_INLINE void start_newton(bool extrapolated) {
    extrapolated_ = extrapolated;
    newton_.start(settings_, scales_.residual_scale, globalisation_,
                  {fraction() * stage().length(), stage().order, stage().number == 0});
    pass_ = settings_.order > 1 && stage().number == 0 && raises_ == 0 ? Pass::sense : Pass::newton;
  }

  MCMHD_INLINE void accept_if_scales_fit() {
    // Without a guess the scales have only just been measured.
    if (extrapolated_ && !newton_.solution().scales_fit) return start_from_old_state(globalisation_);
    pass_ = Pass::accept;
    if (suits_single(scales_.residual_scale * newton_.solution().change, Extrapolation::least_change)) return;
    scales_.residual_scale = 1 / larger(newton_.solution().change, +Convergence::faintest_signal);
    forget_guesses();
  }

  /// Starts the solve that follows an accepted one.
  MCMHD_INLINE void go_on() {
    ++progress_.solves;
    held_ = settings_.holds;
    const bool completes_step = progress_.clock.finish_stage();
    if (!progress_.clock.last_stage.ends_step()) return start_newton(true);
    raises_ = 0;
    if (completes_step && settings_.order > 1) choose_order_of_next_step();
    // Where continuation had to feel its way, the next step will hardly be easier.
    if (newton_.had_setbacks()) {
      start_from_old_state(globalisation_);
    } else {
      globalisation_ = Globalisation::line_search;
      start_newton(true);
    }
    if (!completes_step) return;
    extremes_due_ = true;
    if (progress_.clock.halvings > 0) ++progress_.split_steps;
    if (controller_.begin_step(progress_.clock)) start_from_old_state(globalisation_);
  }

  /// A step that has fallen back is followed by one of the full order, unless it was hard even so.
  MCMHD_INLINE void choose_order_of_next_step() {
    progress_.first_order_steps += has_fallen_back() ? 1 : 0;
    if (has_fallen_back() && !newton_.had_setbacks()) progress_.clock.stage = {settings_.order};
    // Another tableau's stages lie at other times.
    const Stage& last = progress_.clock.last_stage;
    if (stage().order != last.order || stage().has_slope != last.has_slope) forget_guesses();
  }

  /// Takes the step, or this substep, again from that stage on.
  MCMHD_INLINE void take_again(Stage first) {
    rewinds_ = stage().number > 0;
    progress_.clock.stage = first;
    // The host must set the forcing for the time of this new solve.
    held_ = settings_.holds;
    start_from_old_state(Globalisation::line_search);
  }

  /// Tries a failed solve again, without its guess if that was at fault. The first order then tries continuation, and
  /// substeps of half the length.
  MCMHD_INLINE void recover(double courant_number) {
    const bool has_continued = globalisation_ == Globalisation::continuation;
    const bool has_bad_guess = !has_continued && extrapolated_ && newton_.failure() == Failure::not_finite;
    if (has_bad_guess) return start_from_old_state(Globalisation::line_search);
    if (stage().order > 1) return recover_at_high_order(courant_number, has_continued);
    if (!has_continued) return start_from_old_state(Globalisation::continuation);
    if (Substeps::halve(progress_.clock)) return start_from_old_state(Globalisation::line_search);
    progress_.failure = newton_.failure();
  }

  /// A short step tries continuation, and then limits the faces at which the failed solve has become rough. A stiff one
  /// is shortened. If nothing helps, the whole step falls back to the first order.
  MCMHD_INLINE void recover_at_high_order(double courant_number, bool has_continued) {
    const bool is_short = fraction() * courant_number < short_step;
    if (is_short && !has_continued) return start_from_old_state(Globalisation::continuation);
    if (is_short && raises_ < most_raises && newton_.failure() != Failure::not_finite) {
      pass_ = Pass::raise_dissipation;
      return;
    }
    raises_ = 0;
    take_again(controller_.shorten_if_stiff(progress_.clock, courant_number) ? Stage{settings_.order} : Stage{});
  }

  SolverSettings settings_;
  SolverProgress progress_;
  Scales scales_;
  Substeps controller_;
  bool held_, extremes_due_, extrapolated_;
  bool rewinds_;  // The step has fallen back, and its stages are yet to be undone
  int raises_;    // How often this step's dissipation has been raised
  Globalisation globalisation_;
  Pass pass_;
  Array<Extrapolation, stages_of(4)> guesses_;
  Newton newton_;
};

}  // namespace mcmhd
