// The terms of an expansion, and their values at some points.
#pragma once

#include <map>

#include "src/estimators/chaos/columns.hpp"
#include "src/random/chaos_inputs.hpp"
#include "src/random/design.hpp"

namespace mcmhd {

/// The degree in each input that it has. The constant has none.
using Term = std::map<int, int>;

int total_degree(const Term& term);

/// [term, input], and back.
std::vector<std::int32_t> degrees_of(const std::vector<Term>& terms, std::size_t inputs);
std::vector<Term> terms_with(const std::vector<std::int32_t>& degrees, std::size_t inputs);

class BasisValues {
 public:
  /// It keeps a reference to the inputs.
  BasisValues(const std::vector<ChaosInput>& inputs, const Design& design, const std::vector<Index>& samples);

  std::size_t points() const { return points_; }
  int inputs() const { return static_cast<int>(inputs_.size()); }

  /// The design's, scaled to a mean of 1.
  const Column& weights() const { return weights_; }
  bool has_weights() const { return has_weights_; }
  /// Each value times the root of its point's weight. A plain fit of such columns is the weighted one.
  Column weighted(Column values) const;
  double mean(const Column& values) const;

  const Column& argument(int input) const { return arguments_[input]; }
  Column of(const Term& term) const;
  std::vector<Column> of(const std::vector<Term>& terms) const;

 private:
  const Column& polynomial(int input, int degree) const;

  const std::vector<ChaosInput>& inputs_;
  std::size_t points_;
  bool has_weights_;
  Column weights_, root_weights_;
  std::vector<Column> arguments_;                         // By input
  mutable std::vector<std::vector<Column>> polynomials_;  // By input and degree, as far as they were needed
};

}  // namespace mcmhd
