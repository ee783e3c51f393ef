#include "src/random/design.hpp"

#include "src/random/sobol.hpp"

namespace mcmhd {

Design Design::drawn(const std::vector<RandomVariable>& variables, std::uint64_t seed, int scrambles, Index first,
                     Index count) {
  Design design(first, count, [variables, seed](Index number) {
    std::vector<double> values;
    values.reserve(variables.size());
    for (const RandomVariable& variable : variables) values.push_back(variable.draw(seed, number));
    return values;
  });
  if (scrambles > 1) design.values_ = SobolDraws(variables, seed, scrambles);
  design.scrambles_ = scrambles;
  design.drawn_ = true;
  return design;
}

Design Design::median(const std::vector<RandomVariable>& variables) {
  return {-1, 1, [medians = medians_of(variables)](Index) { return medians; }};
}

Design Design::given(std::vector<std::vector<double>> values, std::vector<double> weights) {
  const auto count = static_cast<Index>(values.size());
  Design design(0, count, [rows = std::move(values)](Index sample) { return rows[sample]; });
  double largest = 0;
  for (const double weight : weights) largest = larger(largest, std::abs(weight));
  // A power of two rounds nothing.
  for (double& weight : weights) weight = std::ldexp(weight, -1 - std::ilogb(largest));
  design.weights_ = std::move(weights);
  return design;
}

Design Design::repeated(Index runs, Index stride) const {
  Design design = *this;
  design.count_ = runs * length_;
  design.stride_ = stride;
  return design;
}

Design Design::leading(Index most) const {
  Design design = *this;
  design.count_ = smaller(count_, most);
  return design;
}

}  // namespace mcmhd
