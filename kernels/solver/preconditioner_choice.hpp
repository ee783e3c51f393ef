// Which preconditioner a sample's next linear solve takes. It counts products and reads no clock, so runs repeat.
//
// A cost is the products for which the residual falls by a factor of e.
#pragma once

#include <cmath>

#include "kernels/base/small.hpp"

namespace mcmhd {

class PreconditionerChoice {
 public:
  /// Starts afresh, from an estimate of Gauss-Seidel's cost on a whole step.
  MCMHD_INLINE void expect(double gauss_seidel_cost) {
    gauss_seidel_ = {gauss_seidel_cost};
    fourier_ = {cost_in_slow_flow};
    since_fourier_ = 0;
  }

  /// The high orders' own products take longer, so the preconditioner adds less to them.
  MCMHD_INLINE void set_order(int order) { fourier_product_ = order == 1 ? 4 : 2.4; }

  MCMHD_INLINE bool prefers_fourier(double step_fraction) const { return fourier_.cost < break_even(step_fraction); }

  /// The share of its residual that so many products must get below, for the Fourier preconditioner to be the cheaper.
  MCMHD_INLINE double fall_to_beat(int products, double step_fraction) const {
    return std::exp(-products / break_even(step_fraction));
  }

  /// Takes note of a solve with Gauss-Seidel. `folds` is the logarithm of its residual's fall.
  MCMHD_INLINE void learn_of_gauss_seidel(int products, double folds, double step_fraction) {
    if (!gauss_seidel_.add(products, folds * step_fraction)) return;
    // What makes Gauss-Seidel slower than expected is seldom uniform along a slice. But a flow may change.
    since_fourier_ += larger(products, +Cost::telling_products);
    fourier_.cost =
        since_fourier_ > products_between_trials ? +cost_in_fast_flow : larger(fourier_.cost, +cost_in_fast_flow);
  }

  MCMHD_INLINE void learn_of_fourier(int products, double folds) {
    fourier_.add(products, folds);
    since_fourier_ = 0;
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(gauss_seidel_, fourier_, since_fourier_);
  }

 private:
  /// The Fourier preconditioner's cost where the flow's Courant number is about 1, and where it is larger.
  static constexpr double cost_in_slow_flow = 0.55, cost_in_fast_flow = 1.2;
  static constexpr int products_between_trials = 3000;

  /// A cost is found anew from every few solves, as a short one says little.
  struct Cost {
    static constexpr int telling_products = 20;
    static constexpr double least_folds = 1e-3;

    double cost = 0, folds = 0;
    int products = 0;

    /// Adds one solve. True if that has renewed the cost.
    MCMHD_INLINE bool add(int more_products, double more_folds) {
      products += more_products;
      folds += more_folds > 0 ? more_folds : 0;
      if (products < telling_products) return false;
      *this = {products / larger(folds, +least_folds)};
      return true;
    }

    template <class Visit>
    void fields(Visit& visit) {
      visit(cost, folds, products);
    }
  };

  /// The cost at which the Fourier preconditioner takes as long as Gauss-Seidel.
  MCMHD_INLINE double break_even(double step_fraction) const {
    return step_fraction * gauss_seidel_.cost / fourier_product_;
  }

  Cost gauss_seidel_, fourier_;
  double fourier_product_;  // The time of a product with Fourier, over that of one with Gauss-Seidel
  Index since_fourier_;
};

}  // namespace mcmhd
