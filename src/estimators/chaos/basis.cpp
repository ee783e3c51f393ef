#include "src/estimators/chaos/basis.hpp"

#include <algorithm>

namespace mcmhd {

int total_degree(const Term& term) {
  int sum = 0;
  for (const auto& [input, degree] : term) sum += degree;
  return sum;
}

std::vector<std::int32_t> degrees_of(const std::vector<Term>& terms, std::size_t inputs) {
  std::vector<std::int32_t> degrees(terms.size() * inputs);
  for (std::size_t j = 0; j < terms.size(); ++j) {
    for (const auto& [input, degree] : terms[j]) degrees[j * inputs + input] = degree;
  }
  return degrees;
}

std::vector<Term> terms_with(const std::vector<std::int32_t>& degrees, std::size_t inputs) {
  std::vector<Term> terms(degrees.size() / inputs);
  for (std::size_t k = 0; k < degrees.size(); ++k) {
    if (degrees[k] > 0) terms[k / inputs][static_cast<int>(k % inputs)] = degrees[k];
  }
  return terms;
}

BasisValues::BasisValues(const std::vector<ChaosInput>& inputs, const Design& design, const std::vector<Index>& samples)
    : inputs_(inputs),
      points_(samples.size()),
      has_weights_(design.has_weights()),
      arguments_(inputs.size()),
      polynomials_(inputs.size()) {
  for (const Index sample : samples) {
    const std::vector<double> values = design.values(sample);
    for (std::size_t k = 0; k < inputs.size(); ++k) arguments_[k].push_back(inputs[k].at(values));
    weights_.push_back(design.weight(sample));
  }
  const double mean_weight = weights_.empty() ? 1 : mean_of(weights_);
  for (double& weight : weights_) root_weights_.push_back(std::sqrt(weight /= mean_weight));
}

Column BasisValues::weighted(Column values) const {
  for (std::size_t i = 0; i < points_; ++i) values[i] *= root_weights_[i];
  return values;
}

double BasisValues::mean(const Column& values) const {
  // Equal values have exactly their own mean.
  double sum = 0;
  for (std::size_t i = 0; i < points_; ++i) sum += weights_[i] * (values[i] - values.front());
  return values.front() + sum / static_cast<double>(points_);
}

const Column& BasisValues::polynomial(int input, int degree) const {
  std::vector<Column>& known = polynomials_[input];
  const ChaosInput& own = inputs_[input];
  if (known.empty()) known.emplace_back(points_, 1.0);
  for (int n = static_cast<int>(known.size()) - 1; n < degree; ++n) {
    Column next(points_);
    for (std::size_t i = 0; i < points_; ++i)
      next[i] =
          ((arguments_[input][i] - own.a[n]) * known[n][i] - (n > 0 ? own.b[n - 1] * known[n - 1][i] : 0)) / own.b[n];
    known.push_back(std::move(next));
  }
  return known[degree];
}

Column BasisValues::of(const Term& term) const {
  Column product(points_, 1.0);
  for (const auto& [input, degree] : term) {
    const Column& factor = polynomial(input, degree);
    for (std::size_t i = 0; i < points_; ++i) product[i] *= factor[i];
  }
  return product;
}

std::vector<Column> BasisValues::of(const std::vector<Term>& terms) const {
  std::vector<Column> columns(terms.size());
  std::transform(terms.begin(), terms.end(), columns.begin(), [&](const Term& term) { return of(term); });
  return columns;
}

}  // namespace mcmhd
