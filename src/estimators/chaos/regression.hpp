// The fit of an expansion to samples, and what samples that it has not seen say of its errors: see docs/chaos-fit.md.
#pragma once

#include "src/estimators/chaos/least_squares.hpp"
#include "src/estimators/chaos/selection.hpp"
#include "src/statistics/pass.hpp"

namespace mcmhd {

/// By the numbers in ResidualSums.
using ResidualSquares = std::array<double, ResidualSums::first_moment>;

struct Regression {
  Regression(const BasisValues& basis, std::vector<Term> chosen);

  std::vector<double> coefficients(const Column& values) const;
  Column residuals(const Column& values, const std::vector<double>& coefficients) const;
  ResidualSquares squares(const Column& residuals) const;

  std::vector<Term> terms;
  std::vector<Column> columns;
  LeastSquares fit;                                      ///< Of the `weighted` columns
  std::vector<Column> in_coefficients;                   ///< [term][sample]: the weight of each value in a coefficient
  std::array<Column, ResidualSums::first_term> factors;  ///< See ResidualSums
};

/// A fit without one sample still has the terms that were chosen with it. These factors make up for that.
struct Calibration {
  double validation = 1, of_mean = 1;  ///< Of the squared errors
  double degrees_of_freedom = 2;

  template <class Visit>
  void fields(Visit& visit) {
    visit(validation, of_mean, degrees_of_freedom);
  }
};

/// Chooses terms and fits them, with all samples and then without each of some folds.
class CrossValidation {
 public:
  /// The responses guide the choice, as far as they vary. It keeps a reference to the basis.
  CrossValidation(const BasisValues& basis, const std::vector<Response>& responses, Index most_terms);

  const Regression& regression() const { return *whole_; }
  Calibration calibrate(const Response& response) const;

 private:
  struct Fold {
    std::vector<Index> seen, unseen;
    std::vector<Column> at_unseen;
    LeastSquares fit;
  };

  struct Errors;
  Errors errors_of(const Response& standardised) const;

  const BasisValues& basis_;
  std::optional<Regression> whole_;
  std::vector<Fold> folds_;
};

/// What an expansion says of one number.
struct ExpansionMoments {
  double variance, standard_error, validation_error;
};

/// True if the samples' own variance is far from an expansion's, which misses that much of it.
bool is_contradicted(double variance, double missed, double plain_variance);

/// Turns the sums over the samples into that.
struct ErrorModel {
  double samples, tolerance;
  bool may_jump;  ///< Where no sample has been
  bool has_wide_draws;

  /// `explained` is the sum of the squared coefficients but the first, and `plain_variance` has the divisor N.
  ExpansionMoments operator()(double mean, double explained, double plain_variance, const ResidualSquares& squares,
                              const Calibration& calibration) const;
};

}  // namespace mcmhd
