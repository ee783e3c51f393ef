// The chaos expansion of all components of an ensemble's fields. They share their terms, which the samples' sketches
// choose, so each coefficient is a weighted sum over the samples.
#pragma once

#include "kernels/reductions/surrogate.hpp"
#include "src/estimators/chaos/regression.hpp"
#include "src/estimators/ensemble.hpp"

namespace mcmhd {

class FieldExpansion {
 public:
  static constexpr Index fewest_samples = 5;

  explicit FieldExpansion(Ensemble& ensemble)
      : ensemble_(ensemble), inputs_(chaos_inputs(ensemble.job().problem.variables)) {}

  /// Why the ensemble's samples cannot have one, if so.
  std::optional<std::string> obstacle() const;

  /// After the ensemble's first pass. Does what is left of its own passes.
  void fit(Scheduler& scheduler);
  bool is_fitted() const { return samples_ == ensemble_.goal && !residual_sums_.empty(); }

  Archive save() const;
  void restore(const Archive& saved);

  const Job& job() const { return ensemble_.job(); }
  const std::vector<ChaosInput>& inputs() const { return inputs_; }
  /// At the ensemble's samples.
  BasisValues basis() const { return {inputs_, job().design, consecutive(0, ensemble_.goal)}; }

  // The rest needs it fitted.
  const Regression& regression() const { return *regression_; }
  /// [term][entry]. The first are the means.
  const std::vector<double>& coefficients() const { return coefficients_; }
  /// By the numbers in ResidualSums, for each entry.
  const std::vector<std::vector<double>>& residual_sums() const { return residual_sums_; }
  /// Of the fields' intervals.
  double degrees_of_freedom() const;

  struct Moments {
    std::vector<double> variances, standard_errors, validation_errors;
    std::vector<double> over_plain_spreads;  ///< The units of the residual sums' higher moments
  };
  Moments moments() const;

  /// Of the outputs from that one on.
  Surrogate surrogate(std::size_t first_output) const;
  /// The terms but the constant, as a surrogate takes them, each less its entry of `centre` if there is one.
  std::vector<double> surrogate_basis(const BasisValues& at, const std::vector<double>& centre = {}) const;

 private:
  void choose_terms();
  double total_weight() const;
  Index terms_found() const { return static_cast<Index>(coefficients_.size()) / job().entries(); }
  /// Without its centres. Also gives the factor that undoes the scaling of each sum's weights.
  std::pair<Pass, std::vector<double>> next_pass() const;
  std::vector<std::vector<double>> run_next_pass(Scheduler& scheduler, std::vector<double> centres);

  Ensemble& ensemble_;
  std::vector<ChaosInput> inputs_;
  Index samples_ = 0;
  std::optional<Regression> regression_;
  std::vector<Calibration> calibrations_;  // [sketched output][block]
  std::vector<double> coefficients_;       // Until it is fitted, the first lack the plain means
  std::vector<std::vector<double>> residual_sums_;
  Reduction reduction_;
};

}  // namespace mcmhd
