#include "src/random/design.hpp"

#include <memory>

#include "src/random/sobol.hpp"

namespace mcmhd {

double scale_to_below_one(std::vector<double>& weights) {
  double largest = 0;
  for (const double weight : weights) largest = larger(largest, std::abs(weight));
  const int exponent = largest > 0 ? 1 + std::ilogb(largest) : 0;
  for (double& weight : weights) weight = std::ldexp(weight, -exponent);
  return std::ldexp(1.0, exponent);
}

Design Design::drawn(const std::vector<RandomVariable>& variables, std::uint64_t seed, int scrambles, Index first,
                     Index count, int levels) {
  Design design(first, count, [variables, seed](Index number) {
    std::vector<double> values;
    values.reserve(variables.size());
    for (const RandomVariable& variable : variables) values.push_back(variable.draw(seed, number));
    return correlated(variables, std::move(values));
  });
  if (scrambles > 1) design.values_ = SobolDraws(variables, seed, scrambles * levels);
  design.levels_ = levels;
  design.scrambles_ = scrambles;
  design.drawn_ = true;
  return design;
}

Design Design::wide(WideDraws draws, Index first, Index count) {
  const auto shared = std::make_shared<const WideDraws>(std::move(draws));
  Design design(first, count, [shared](Index number) { return (*shared)(number).values; });
  design.weight_ = [shared](Index number) { return (*shared)(number).weight; };
  design.drawn_ = true;
  return design;
}

Design Design::median(const std::vector<RandomVariable>& variables) {
  return {-1, 1, [medians = medians_of(variables)](Index) { return medians; }};
}

Design Design::given(std::vector<std::vector<double>> values, std::vector<double> weights) {
  const auto count = static_cast<Index>(values.size());
  Design design(0, count, [rows = std::make_shared<decltype(values)>(std::move(values))](Index sample) {
    return (*rows)[sample];
  });
  scale_to_below_one(weights);
  if (!weights.empty())
    design.weight_ = [all = std::make_shared<decltype(weights)>(std::move(weights))](Index sample) {
      return (*all)[sample];
    };
  return design;
}

Design Design::with_origins(std::function<std::string(Index)> origin) const {
  Design design = *this;
  design.origin_ = std::move(origin);
  return design;
}

Design Design::unweighted() const {
  Design design = *this;
  design.weight_ = nullptr;
  return design;
}

Design Design::only(Index number) const { return Design(number, 1, values_).with_origins(origin_); }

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
