// Takes one sample from step to step, as a state machine.
//
// run_pass() does the next pass over one piece of the vectors, and changes nothing here. Once all pieces are done,
// advance() takes their sums and picks the next pass. No scalar or decision ever needs the host.
#pragma once

#include "kernels/solver/extrapolation.hpp"
#include "kernels/solver/newton.hpp"

namespace mcmhd {

class Integrator {
 public:
  MCMHD_INLINE void reset(const SolverSettings& settings) {
    settings_ = settings;
    progress_ = {};
    scales_ = {};
    newton_.forget();
    halvings_ = 0;
    held_ = extrapolated_ = has_start_ = fallen_back_ = false;
    start_from_old_state(Globalisation::line_search);
    look_at_bound();
  }

  MCMHD_INLINE const SolverProgress& progress() const { return progress_; }

  MCMHD_INLINE void release() { held_ = false; }

  MCMHD_INLINE bool has_work(int last_step) const {
    return bound_due_ ||
           (progress_.failure == Failure::none && !progress_.stopped && !held_ && progress_.steps < last_step);
  }

  MCMHD_INLINE PassKind next_kind() const {
    if (bound_due_) return PassKind::state;
    return pass_ == Pass::newton ? newton_.next_kind() : pass_ == Pass::accept ? PassKind::vector : PassKind::state;
  }

  MCMHD_INLINE bool second_order() const { return settings_.order == 2 && !fallen_back_; }

  /// The next pass, on piece `number` of so many. A caller that knows its order as a constant gets only that one's
  /// code.
  template <PassKind Kind, class System>
  MCMHD_ONE_COPY void run_pass(const Worker& worker, const System& system, int sample, int number, int pieces,
                               Workspace w, double* totals, bool of_second_order) const {
    const Task task{worker, sample, number, fraction() * (1 - lag()), totals, scales_, of_second_order};
    if constexpr (Kind == PassKind::state) {
      run_state_pass(system, task, w, pieces);
    } else if constexpr (Kind == PassKind::product) {
      newton_.run_product_pass(system, task, w);
    } else {
      run_vector_pass(task, w, piece_of(system.length(), pieces, number), system.layout());
    }
  }

  MCMHD_INLINE Phase next_phase() const {
    if (bound_due_ || pass_ == Pass::prepare) return Phase::updates;
    return pass_ == Pass::newton ? newton_.next_phase() : Phase::guess;
  }

  /// The sums that the next pass returns.
  template <class System>
  MCMHD_INLINE int sums() const {
    return pass_ == Pass::accept ? guess_sums : larger(gmres_length + 1, +System::most_sums);
  }

  template <class System>
  MCMHD_ONE_COPY void advance(const System& system, int sample, double* sums) {
    if (bound_due_) {
      bound_due_ = false;
      progress_.stopped = sums[0] > 0;
    } else if (pass_ == Pass::newton) {
      const NewtonStatus status = newton_.advance(system, sums, scales_, progress_);
      if (status == NewtonStatus::converged) accept_if_scales_fit();
      if (status == NewtonStatus::failed) recover();
    } else if (pass_ == Pass::prepare) {
      if (sums[0] > 0) fallen_back_ = true;
      pass_ = Pass::newton;
    } else if (pass_ == Pass::accept) {
      guess_.advance(sums);
      go_on();
    } else {
      scales_ = system.scales_from(sums, sample);
      newton_.forget();
      guess_.forget();
      start_newton(false);
    }
  }

  /// All that lasts from one step to the next.
  template <class Visit>
  void fields(Visit& visit) {
    double unused = 0;  // Format 1 has a number here
    visit(progress_, unused, extrapolated_, globalisation_, pass_, guess_, has_start_, fallen_back_, scales_,
          newton_.convergence());
  }

  /// Goes on between two steps, once the fields are set.
  void resume(const SolverSettings& settings) {
    settings_ = settings;
    halvings_ = 0;
    held_ = bound_due_ = false;
    // A checkpoint without scales has a guess in other units.
    if (scales_.round_off == 0) pass_ = Pass::start_from_old_state;
    if (pass_ != Pass::start_from_old_state) start_newton(extrapolated_);
  }

 private:
  enum class Pass { start_from_old_state, newton, accept, prepare };

  /// BDF2 is a backward Euler step of 1 - lag times the length, from the state plus lag times its last change.
  static constexpr double bdf2_lag = 1.0 / 3;

  template <class System>
  MCMHD_INLINE void run_state_pass(const System& system, const Task& task, const Workspace& w, int pieces) const {
    if (bound_due_) {
      system.count_beyond(task, w.state, settings_.bound);
    } else if (pass_ == Pass::newton) {
      newton_.run_state_pass(system, task, w, lag() > 0 ? w.start() : w.state);
    } else if (task.second_order && pass_ == Pass::prepare) {
      system.prepare(task, w.state, has_start_ ? w.start() : w.state);
    } else {
      for_each_entry<double>(task.worker, piece_of(system.length(), pieces, task.piece),
                             [&](auto i) { i.store(w.iterate(), i.load(w.state)); });
      system.measure(task, w.state);
    }
  }

  MCMHD_INLINE void run_vector_pass(const Task& task, const Workspace& w, Piece piece, Interleaving layout) const {
    if (pass_ == Pass::newton) return newton_.run_vector_pass(task, w, piece, layout);
    if (settings_.order == 2) {
      for_each_entry<double>(task.worker, piece, [&](auto i) {
        const auto now = i.load(w.finished());
        i.store(w.start(), now + bdf2_lag * (now - i.load(w.state)));
      });
    }
    guess_.run_pass(task.worker, w, piece, layout, scales_, task.totals);
  }

  MCMHD_INLINE double lag() const { return second_order() && has_start_ ? +bdf2_lag : 0; }

  MCMHD_INLINE double fraction() const { return 1.0 / (1 << halvings_); }

  MCMHD_INLINE void look_at_bound() { bound_due_ = settings_.bound > 0; }

  MCMHD_INLINE void start_from_old_state(Globalisation globalisation) {
    globalisation_ = globalisation;
    pass_ = Pass::start_from_old_state;
  }

  MCMHD_INLINE void start_newton(bool extrapolated) {
    extrapolated_ = extrapolated;
    newton_.start(settings_, scales_.gain, globalisation_, second_order());
    pass_ = second_order() ? Pass::prepare : Pass::newton;
  }

  MCMHD_INLINE void accept_if_scales_fit() {
    // Without a guess the scales have only just been measured.
    if (extrapolated_ && !newton_.scales_fit()) return start_from_old_state(globalisation_);
    pass_ = Pass::accept;
    if (suits_single(scales_.gain * newton_.change(), Extrapolation::least_change)) return;
    scales_.gain = 1 / larger(newton_.change(), +Convergence::faintest_signal);
    guess_.forget();
  }

  MCMHD_INLINE void go_on() {
    ++progress_.solves;
    progress_.last_fraction = fraction();
    progress_.last_lag = lag();
    progress_.within_step += fraction();
    held_ = settings_.holds;
    if (settings_.order == 2 && progress_.within_step >= 1) {
      progress_.first_order_steps += fallen_back_ ? 1 : 0;
      fallen_back_ = newton_.had_setbacks();
      has_start_ = halvings_ == 0;
    }
    // Where continuation had to feel its way, the next step will hardly be easier.
    if (newton_.had_setbacks()) {
      start_from_old_state(globalisation_);
    } else {
      globalisation_ = Globalisation::line_search;
      start_newton(true);
    }
    if (progress_.within_step < 1) return;
    progress_.within_step = 0;
    ++progress_.steps;
    look_at_bound();
    if (halvings_ == 0) return;
    ++progress_.split_steps;
    halvings_ = 0;
    start_from_old_state(globalisation_);
  }

  /// Tries again without the guess, then at first order, then by continuation, then in pieces of half the size.
  MCMHD_INLINE void recover() {
    if (globalisation_ == Globalisation::line_search) {
      const bool bad_guess = extrapolated_ && newton_.failure() == Failure::not_finite;
      start_from_old_state(bad_guess || second_order() ? Globalisation::line_search : Globalisation::continuation);
      if (!bad_guess) fallen_back_ = true;
    } else if (halvings_ < most_halvings) {
      ++halvings_;
      start_from_old_state(Globalisation::line_search);
    } else {
      progress_.failure = newton_.failure();
    }
  }

  SolverSettings settings_;
  SolverProgress progress_;
  Scales scales_;
  int halvings_;
  bool held_, bound_due_, extrapolated_;
  bool has_start_, fallen_back_;  // For order 2: BDF2 has its start, and this step is of first order instead
  Globalisation globalisation_;
  Pass pass_;
  Extrapolation guess_;
  Newton newton_;
};

}  // namespace mcmhd
