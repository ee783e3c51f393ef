// The passes of the Fourier preconditioner for one sample, as a state machine: see docs/stiff-steps.md.
#pragma once

#include "kernels/fourier/simplifications.hpp"
#include "kernels/solver/settings.hpp"
#include "kernels/solver/system.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

/// The passes before `divergence` make the factors, and the rest apply them.
enum class FourierPass {
  average,
  spread,
  probe,
  correct_probes,
  find_reach,
  factor,
  divergence,
  gradient,
  forward,
  forward_second,
  solve,
  backward_second,
  backward
};

/// The groups of passes. A GPU has a kernel for each, as one for all would spill AMD's scalar registers.
enum class FourierWork { set_up, grad_div, apply };

/// The sums of the Fourier passes: one for each field of the background, or for each distance between slices.
constexpr int fourier_sums = most_fields + 1;

class FourierSequence {
 public:
  /// Drops the backgrounds, as the scales may have changed.
  MCMHD_INLINE void forget() {
    for (Band& band : bands_.entries) band.has_background = false;
  }
  /// Drops the factors, which come back the same from the background.
  MCMHD_INLINE void lose_factors() {
    for (Band& band : bands_.entries) band.has_factors = false;
  }

  MCMHD_INLINE bool has_background(int band = 0) const { return bands_[band].has_background; }

  /// Takes note of a solve. `folds` is the logarithm of its residual's fall.
  MCMHD_INLINE void note_progress(int products, double folds) {
    surplus_ = larger(0.0, surplus_ + products - fresh_products * folds);
  }

  /// The high orders' dissipation changes with each step, so the factors are dropped once they have cost too many
  /// products.
  MCMHD_INLINE void begin_step() {
    if (surplus_ > most_surplus) forget();
  }

  /// Prepares for a linear solve. The factors serve until they are old, or the step is another.
  MCMHD_INLINE void suit(double step_fraction, bool fallen_back) {
    if (has_background() && applications_ < lifetime && fallen_back == fallen_back_ &&
        larger(step_fraction / step_fraction_, step_fraction_ / step_fraction) < like_step)
      return;
    forget();
    applications_ = 0;
    surplus_ = 0;
    step_fraction_ = step_fraction;
    fallen_back_ = fallen_back;
  }

  MCMHD_INLINE void start(int band) {
    band_ = band;
    pass_ = !own().has_background ? FourierPass::average : own().has_factors ? first_to_apply() : FourierPass::spread;
    probe_ = 0;
    ++applications_;
  }

  MCMHD_INLINE FourierPass next_pass() const { return pass_; }
  MCMHD_INLINE FourierWork next_work() const {
    if (is_of_grad_div(pass_)) return FourierWork::grad_div;
    return pass_ < FourierPass::forward ? FourierWork::set_up : FourierWork::apply;
  }
  MCMHD_INLINE int band() const { return band_; }
  MCMHD_INLINE int probe() const { return probe_; }
  MCMHD_INLINE int reach() const { return own().reach; }
  MCMHD_INLINE Simplifications simplifications() const { return own().simplifications; }

  MCMHD_INLINE int bands_in_turn(const FourierShape& shape) const {
    return bands_[0].simplifications.mirrors_suffice ? 1 : shape.bands;
  }

  /// The probes take the Jacobian of the step for which the background was found.
  MCMHD_INLINE void adapt(Task& task) const {
    task.step_fraction = step_fraction_;
    task.fallen_back = fallen_back_;
  }

  /// Takes the sums of the pass that has just run. True once the preconditioner is applied.
  template <class System>
  MCMHD_INLINE bool advance(const System& system, int sample, const double* sums, const Scales& scales,
                            const FourierShape& shape) {
    if (pass_ == FourierPass::backward) return true;
    if (pass_ == FourierPass::probe && ++probe_ < shape.colours[band_] * simplifications().solved_fields) return false;
    Band& band = bands_[band_];
    if (pass_ == FourierPass::average) {
      band.simplifications = system.simplifications(shape.band_axes[band_], sums, sample, scales, step_fraction_);
      band.has_background = true;
      band.has_factors = false;
    } else if (pass_ == FourierPass::find_reach) {
      band.reach = 0;
      for (int distance = 1; distance < fourier_sums; ++distance)
        band.reach = sums[distance] > 0 ? distance : band.reach;
    } else if (pass_ == FourierPass::factor) {
      band.has_factors = true;
    }
    do {
      pass_ = static_cast<FourierPass>(static_cast<int>(pass_) + 1);
    } while (skips(pass_, shape));
    return false;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(first_entries<3>(bands_.entries), applications_, step_fraction_, fallen_back_, surplus_,
          entries_beyond<3>(bands_.entries));
  }

 private:
  /// Making the factors costs 3 to 20 applications, so renewing them after so many costs little.
  static constexpr int lifetime = 150;
  static constexpr double like_step = 1.3;
  /// Fresh factors seldom take more products for a fall by e. Those beyond are the surplus, which new ones may save.
  static constexpr double fresh_products = 0.9, most_surplus = 6;

  struct Band {
    Simplifications simplifications;
    int reach;
    bool has_background, has_factors;

    template <class Visit>
    void fields(Visit& visit) {
      visit(simplifications, has_background);
    }
  };

  MCMHD_INLINE const Band& own() const { return bands_[band_]; }

  MCMHD_INLINE static bool is_of_grad_div(FourierPass pass) {
    return pass == FourierPass::correct_probes || pass == FourierPass::divergence || pass == FourierPass::gradient;
  }
  MCMHD_INLINE bool skips(FourierPass pass, const FourierShape& shape) const {
    if (is_of_grad_div(pass)) return simplifications().grad_div == 0;
    return shape.transforms == 1 && (pass == FourierPass::forward_second || pass == FourierPass::backward_second);
  }
  MCMHD_INLINE FourierPass first_to_apply() const {
    return simplifications().grad_div == 0 ? FourierPass::forward : FourierPass::divergence;
  }

  Array<Band, 3> bands_;
  double step_fraction_, surplus_;
  int applications_, band_, probe_;
  FourierPass pass_;
  bool fallen_back_;
};

}  // namespace mcmhd
