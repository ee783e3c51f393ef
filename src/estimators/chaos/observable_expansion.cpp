#include "src/estimators/chaos/observable_expansion.hpp"

#include <numeric>

#include "src/estimators/chaos/sensitivity.hpp"
#include "src/problem/rare_events.hpp"
#include "src/statistics/intervals.hpp"
#include "src/statistics/scalar_estimate.hpp"

namespace mcmhd {
namespace {

double central_moment_of(int kind, double over_spread, const Column& distances, const Column& weights) {
  double sum = 0, total = 0;
  for (std::size_t i = 0; i < distances.size(); ++i) {
    sum += weights[i] * CentralMoment::of(kind, distances[i], over_spread);
    total += weights[i];
  }
  return sum / total;
}

Column shifted(Column values, double by) {
  for (double& value : values) value += by;
  return values;
}

}  // namespace

bool expand_observable(Observable& observable, const ObservableFormula& formula, const ObservableFitting& fitting) {
  const FieldExpansion& fields = fitting.fields;
  const BasisValues& at_samples = fitting.at_samples;
  const Problem& problem = fields.job().problem;
  if (observable.mean.empty() || !std::all_of(observable.values.begin(), observable.values.end(), is_finite))
    return false;
  const std::size_t outputs = observable.mean.size();
  const auto samples = static_cast<double>(at_samples.points());
  std::vector<Column> values(outputs);
  for (std::size_t k = 0; k < observable.values.size(); ++k) values[k % outputs].push_back(observable.values[k]);
  std::vector<Response> guides(Sketch::outputs_of(static_cast<int>(outputs)));
  for (std::size_t k = 0; k < guides.size(); ++k)
    guides[k] = {values[Sketch::output(static_cast<int>(k), static_cast<int>(outputs))]};
  const CrossValidation validation(at_samples, guides, most_terms_for(static_cast<Index>(samples)));
  const Regression& regression = validation.regression();
  const VarianceShares shares(problem.variables, fields.inputs(), regression);
  const ErrorModel model{samples, problem.tolerance,
                         formula.is_probability() || observable_may_jump(problem, formula, fitting.fields_may_jump),
                         at_samples.has_weights()};
  const std::vector<Column> for_quantiles = fitting.for_quantiles.of(regression.terms),
                            for_moments = fitting.for_moments.of(regression.terms);
  bool is_doubtful = false;
  observable.degrees = degrees_of(regression.terms, fields.inputs().size());
  observable.coefficients.resize(regression.terms.size() * outputs);

  for (std::size_t output = 0; output < outputs; ++output) {
    const double plain_mean = at_samples.mean(values[output]);
    const Column centred = shifted(values[output], -plain_mean);
    const std::vector<double> coefficients = regression.coefficients(centred);
    const Column residuals = regression.residuals(centred, coefficients);
    std::vector<double> squares;
    for (std::size_t j = 0; j < coefficients.size(); ++j) {
      observable.coefficients[j * outputs + output] = coefficients[j] + (j == 0 ? plain_mean : 0);
      squares.push_back(square(coefficients[j]));
    }
    const Column weighted = at_samples.weighted(centred);
    const double mean = observable.coefficients[output], plain_variance = dot(weighted, weighted) / samples;
    const Calibration calibration = validation.calibrate({values[output]});
    const ExpansionMoments own = model(mean, std::accumulate(squares.begin() + 1, squares.end(), 0.0), plain_variance,
                                       regression.squares(residuals), calibration);
    const bool varies = is_signal(std::sqrt(plain_variance), mean);
    observable.validation_error.push_back(own.validation_error);
    shares.append(observable.sensitivity, squares, own.validation_error, varies);
    // A probability keeps the exact interval of the solves.
    if (formula.is_probability() || !varies || regression.terms.size() == 1) continue;

    const double reach = confidence_factor(calibration.degrees_of_freedom) * own.standard_error;
    const double missed = square(own.validation_error);
    is_doubtful = is_doubtful || (is_contradicted(own.variance, missed, plain_variance) &&
                                  own.variance > square(clear_of_tolerance * problem.tolerance * mean));
    observable.mean[output] = mean;
    observable.variance[output] = own.variance;
    observable.standard_error[output] = own.standard_error;
    observable.lower[output] = mean - reach;
    observable.upper[output] = mean + reach;
    // The tails of a poor fit are worse than the samples' own.
    if (!(observable.sensitivity.explained.back() >= 1 - larger(rough_share, 1 / samples))) continue;
    const std::vector<double> quantiles = quantiles_of(shifted(combination(for_quantiles, coefficients), plain_mean));
    std::copy(quantiles.begin(), quantiles.end(), &observable.quantiles[output * quantiles.size()]);
    if (observable.skewness.empty()) continue;
    const Column distances = shifted(centred, -coefficients.front());
    Column left_out = distances;
    for (std::size_t i = 0; i < left_out.size(); ++i) left_out[i] -= residuals[i] * regression.fit.left_out_factor(i);
    const Column fitted = shifted(combination(for_moments, coefficients), -coefficients.front());
    const Column weights = trusted_weights(fitting.for_moments, for_moments, missed / own.variance);
    // That of the expansion, corrected by how the samples differ from the fits without them
    const auto moment = [&, unit = 1 / std::sqrt(own.variance)](int kind) {
      return central_moment_of(kind, unit, fitted, weights) +
             central_moment_of(kind, unit, distances, at_samples.weights()) -
             central_moment_of(kind, unit, left_out, at_samples.weights());
    };
    observable.skewness[output] = moment(CentralMoment::skewness);
    observable.kurtosis[output] = moment(CentralMoment::kurtosis);
  }
  return is_doubtful;
}

}  // namespace mcmhd
