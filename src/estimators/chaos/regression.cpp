#include "src/estimators/chaos/regression.hpp"

#include <numeric>

#include "src/statistics/scalar_estimate.hpp"

namespace mcmhd {
namespace {

/// As select_terms wants it. Empty if it does not vary, or is not finite.
Response with_unit_spread(Response response, const BasisValues& basis) {
  double size = 0, spread = 0, squares = 0;
  for (Column& column : response) {
    if (!std::all_of(column.begin(), column.end(), is_finite)) return {};
    const double mean = basis.mean(column);
    size = larger(size, std::abs(mean));
    for (double& value : column) value -= mean;
    column = basis.weighted(std::move(column));
    for (const double value : column) spread = larger(spread, std::abs(value));
  }
  if (!is_signal(spread, size)) return {};
  for (Column& column : response) {
    for (double& value : column) squares += square(value /= spread) / static_cast<double>(column.size());
  }
  for (Column& column : response) {
    for (double& value : column) value /= std::sqrt(squares);
  }
  return response;
}

/// A fit of few samples changes much with each that it loses. Among very many, the choice of terms has seen only some,
/// and has no luck left to correct.
Index folds_for(Index samples) {
  return samples <= 48 ? samples : samples <= 96 ? 16 : samples <= 320 ? 8 : samples <= 4096 ? 4 : 0;
}

}  // namespace

Regression::Regression(const BasisValues& basis, std::vector<Term> chosen)
    : terms(std::move(chosen)), columns(basis.of(terms)) {
  for (const Column& column : columns) fit.add(basis.weighted(column));
  for (const Column& row : fit.weights()) in_coefficients.push_back(basis.weighted(row));
  const auto samples = static_cast<double>(basis.points());
  for (std::size_t i = 0; i < basis.points(); ++i) {
    const double left_out = fit.left_out_factor(i), weight = basis.weights()[i];
    double noise = 0;
    for (std::size_t j = 1; j < terms.size(); ++j) noise += square(in_coefficients[j][i]);
    factors[ResidualSums::validation].push_back(weight * square(left_out) / samples);
    factors[ResidualSums::of_mean].push_back(square(left_out * in_coefficients.front()[i]));
    // The residual adds to the variance, and the noise that it leaves in the coefficients is taken off.
    factors[ResidualSums::variance].push_back(left_out * (weight / samples - noise));
    factors[ResidualSums::left_out].push_back(left_out);
  }
}

std::vector<double> Regression::coefficients(const Column& values) const {
  std::vector<double> all;
  all.reserve(terms.size());
  for (const Column& row : in_coefficients) all.push_back(dot(row, values));
  return all;
}

Column Regression::residuals(const Column& values, const std::vector<double>& coefficients) const {
  Column rest = values;
  add_multiple(rest, -1, combination(columns, coefficients));
  return rest;
}

ResidualSquares Regression::squares(const Column& residuals) const {
  Column squared = residuals;
  for (double& value : squared) value *= value;
  ResidualSquares sums{};
  for (std::size_t k = 0; k < sums.size(); ++k) sums.at(k) = dot(factors.at(k), squared);
  return sums;
}

struct CrossValidation::Errors {
  ResidualSquares left_out{};
  Column unseen;  // The squared errors at each sample
  double jackknife = 0;

  double samples() const { return static_cast<double>(unseen.size()); }
  double of_mean_by_left_out() const {
    return larger(left_out[ResidualSums::of_mean], left_out[ResidualSums::validation] / samples());
  }
  /// The jackknife sees how far a fit swings beyond the samples, but doubles what the choice of terms adds.
  double of_mean() const { return std::max({of_mean_by_left_out(), mean_of(unseen) / samples(), jackknife / 2}); }
};

CrossValidation::CrossValidation(const BasisValues& basis, const std::vector<Response>& responses, Index most_terms)
    : basis_(basis) {
  std::vector<Response> guides;
  for (const Response& response : responses) {
    if (Response own = with_unit_spread(response, basis_); !own.empty()) guides.push_back(std::move(own));
  }
  const auto select = [&](std::vector<Index> rows) {
    constexpr std::size_t most_rows = 2048;
    rows.resize(smaller(rows.size(), most_rows));
    return select_terms(basis, rows, guides, most_terms);
  };
  const auto samples = static_cast<Index>(basis.points());
  whole_.emplace(basis, select(consecutive(0, samples)));
  folds_.resize(whole_->terms.size() > 1 ? folds_for(samples) : 0);
  for (std::size_t k = 0; k < folds_.size(); ++k) {
    Fold& fold = folds_[k];
    for (Index i = 0; i < samples; ++i) {
      // Wide draws come from Sobol points, of which every fourth lies in the same quarter, but any run is spread
      // evenly.
      const std::size_t own = basis.has_weights() ? i * folds_.size() / samples : i % folds_.size();
      (own == k ? fold.unseen : fold.seen).push_back(i);
    }
    for (const Term& term : select(fold.seen)) {
      const Column column = basis.weighted(basis.of(term));
      fold.fit.add(at_rows(column, fold.seen));
      fold.at_unseen.push_back(at_rows(column, fold.unseen));
    }
  }
  // The constant alone is plain sampling, so no expansion need be much worse than that.
  double loss = 0;
  for (const Response& guide : guides) loss += std::log(errors_of(guide).of_mean() * static_cast<double>(samples - 1));
  if (loss < 0) return;
  whole_.emplace(basis, std::vector<Term>(1));
  folds_.clear();
}

CrossValidation::Errors CrossValidation::errors_of(const Response& standardised) const {
  Errors errors{{}, Column(whole_->columns.front().size())};
  const auto folds = static_cast<double>(folds_.size());
  for (const Column& values : standardised) {
    const std::vector<double> coefficients = whole_->fit.coefficients(values);
    Column residuals = values;
    add_multiple(residuals, -1, basis_.weighted(combination(whole_->columns, coefficients)));
    Column unweighted = residuals;
    for (std::size_t i = 0; i < values.size(); ++i) unweighted[i] /= std::sqrt(basis_.weights()[i]);
    const ResidualSquares squares = whole_->squares(unweighted);
    for (std::size_t k = 0; k < squares.size(); ++k) errors.left_out.at(k) += squares.at(k);
    for (std::size_t i = 0; i < values.size() && folds_.empty(); ++i)
      errors.unseen[i] += square(residuals[i] * whole_->fit.left_out_factor(i));
    for (const Fold& fold : folds_) {
      const std::vector<double> own = fold.fit.coefficients(at_rows(values, fold.seen));
      const Column predicted = combination(fold.at_unseen, own);
      for (std::size_t k = 0; k < predicted.size(); ++k)
        errors.unseen[fold.unseen[k]] += square(values[fold.unseen[k]] - predicted[k]);
      errors.jackknife += square(own.front() - coefficients.front()) * (folds - 1) / folds;
    }
  }
  return errors;
}

Calibration CrossValidation::calibrate(const Response& response) const {
  const Errors errors = errors_of(with_unit_spread(response, basis_));
  const double unseen = mean_of(errors.unseen), samples = errors.samples();
  if (!(unseen > 0 && errors.left_out[ResidualSums::validation] > 0)) return {1, 1, samples - 1};
  // Satterthwaite's: few if a few samples carry the error.
  const double degrees = square(samples * unseen) / dot(errors.unseen, errors.unseen);
  return {larger(unseen / errors.left_out[ResidualSums::validation], 1.0),
          errors.of_mean() / errors.of_mean_by_left_out(), clamped(degrees, 2.0, samples - 1)};
}

bool is_contradicted(double variance, double missed, double plain_variance) {
  // The samples' own variance is noisy, so a fit that meets all of them may differ from it by more.
  constexpr double exact = 1e-12, close = 1e-4;
  const double most_ratio = missed > close * variance ? 2 : 4;
  if (!(missed > exact * variance)) return false;
  return variance > most_ratio * plain_variance || plain_variance > most_ratio * variance;
}

ExpansionMoments ErrorModel::operator()(double mean, double explained, double plain_variance,
                                        const ResidualSquares& squares, const Calibration& calibration) const {
  const double missed = calibration.validation * squares[ResidualSums::validation];
  double variance = explained + squares[ResidualSums::variance];
  if (!(missed < explained && variance > explained / 2)) variance = plain_variance * samples / (samples - 1);
  // A fit that is only fair may swing where no sample lies, and the wide draws' own variance cannot.
  constexpr double fair = 0.01, most_disagreement = 1.5;
  if (has_wide_draws && missed > fair * explained)
    variance = clamped(variance, plain_variance / most_disagreement, plain_variance * most_disagreement);
  const double measured =
      calibration.of_mean * larger(squares[ResidualSums::of_mean], squares[ResidualSums::validation] / samples);
  // A fit cannot see the smooth part of the solver's own error. A jump is at least twice the spread that it makes.
  const double unseen = variance * (square(tolerance) + (may_jump ? square(2 * steps_unseen / samples) : 0));
  const double round_off = variance > 0 ? 4 * machine_epsilon * mean : 0;
  return {variance, std::hypot(std::sqrt(measured + unseen), round_off), std::sqrt(missed)};
}

}  // namespace mcmhd
