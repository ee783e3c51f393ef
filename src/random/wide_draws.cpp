#include "src/random/wide_draws.hpp"

#include <algorithm>

#include "kernels/base/small.hpp"

namespace mcmhd {
namespace {

double normal_density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * M_PI); }

/// The integral of normal_probability up to z.
double integrated_probability(double z) { return z * normal_probability(z) + normal_density(z); }

/// With a share of 1, or of 0 if the variable has no tail.
WideDraws::Widening widening_for(const RandomVariable& v) {
  if (v.distribution == Distribution::fixed || (!v.loadings.empty() && v.loadings.back() == 0)) return {};
  const auto at = [&](double p) { return v.is_logarithmic() ? std::log(v.quantile(p)) : v.quantile(p); };
  // In interquartile ranges from the median, a uniform variable ends at 1, and a normal one has reached 3.5 there.
  constexpr double far = 1e-6, long_tail = 2;
  const double median = at(0.5), range = at(0.75) - at(0.25);
  const bool has_lower_tail = median - at(far) > long_tail * range,
             has_upper_tail = at(1 - far) - median > long_tail * range;
  // A side without a tail needs some too, or the weights would grow without bound there.
  constexpr double into_tail = 3, into_end = 1;
  return {has_lower_tail || has_upper_tail ? 1.0 : 0.0, has_lower_tail ? into_tail : into_end,
          has_upper_tail ? into_tail : into_end};
}

/// By variable. Among very many, only the first that have a tail are widened: a field's strongest modes come first.
std::vector<WideDraws::Widening> widenings_for(const std::vector<RandomVariable>& variables) {
  // The weights of many variables multiply, and a few points would carry all. So a point is wide in only about so many.
  constexpr double wide_at_once = 1.5, most_widened = 64;
  std::vector<WideDraws::Widening> widenings(variables.size());
  double widened = 0;
  for (const std::size_t k : sobol_order(variables)) {
    if (widened < most_widened) widened += (widenings[k] = widening_for(variables[k])).share;
  }
  for (WideDraws::Widening& widening : widenings) widening.share *= smaller(wide_at_once / widened, 1.0);
  return widenings;
}

/// With the names and so the random numbers of those that are widened. The others are fixed.
std::vector<RandomVariable> standard_normals_for(const std::vector<RandomVariable>& variables,
                                                 const std::vector<WideDraws::Widening>& widenings) {
  std::vector<RandomVariable> normals;
  for (const RandomVariable& v : variables) {
    const bool is_widened = widenings[normals.size()].share > 0;
    normals.push_back({v.name, is_widened ? Distribution::normal : Distribution::fixed, 0, 1});
    normals.back().index = v.index;
  }
  return normals;
}

}  // namespace

double WideDraws::Widening::relative_density(double score) const {
  if (score > 0) return Widening{share, above, below}.relative_density(-score);
  const double spread = (normal_probability(score + below) - normal_probability(score - above)) / (below + above);
  return 1 - share + share * spread / normal_density(score);
}

double WideDraws::Widening::moved_out(double score) const {
  // The lower tail's probabilities keep their digits.
  if (score > 0) return -Widening{share, above, below}.moved_out(-score);
  const double wanted = normal_probability(score);
  double low = score - below, high = score + above;
  constexpr int bisections = 45;
  for (int k = 0; k < bisections; ++k) {
    const double middle = (low + high) / 2;
    const double spread =
        (integrated_probability(middle + below) - integrated_probability(middle - above)) / (below + above);
    ((1 - share) * normal_probability(middle) + share * spread < wanted ? low : high) = middle;
  }
  return (low + high) / 2;
}

bool WideDraws::has_tails(const std::vector<RandomVariable>& variables) {
  return std::any_of(variables.begin(), variables.end(),
                     [](const RandomVariable& v) { return widening_for(v).share > 0; });
}

WideDraws::WideDraws(std::vector<RandomVariable> variables, std::uint64_t seed, Test admissible)
    : variables_(std::move(variables)),
      seed_(seed),
      admissible_(std::move(admissible)),
      widenings_(widenings_for(variables_)),
      scores_(standard_normals_for(variables_, widenings_), seed, 1) {
  for (const Widening& widening : widenings_) {
    if (widening.share == 0) continue;
    // It is least near the middle.
    double least = 1;
    for (int k = -128; k <= 128; ++k) least = smaller(least, widening.relative_density(k / 32.0));
    largest_weight_ /= least;
  }
}

const WideDraws::Point& WideDraws::operator()(std::int64_t number) const {
  const auto found = known_.find(number);
  return found != known_.end() ? found->second : known_[number] = draw(number);
}

std::vector<double> WideDraws::moved_out(std::vector<double> scores) const {
  for (std::size_t k = 0; k < scores.size(); ++k) {
    if (widenings_[k].share > 0) scores[k] = widenings_[k].moved_out(scores[k]);
  }
  return scores;
}

std::vector<double> WideDraws::values_at(const std::vector<double>& scores, std::int64_t number) const {
  std::vector<double> values;
  for (std::size_t k = 0; k < scores.size(); ++k) {
    const RandomVariable& v = variables_[k];
    const double p = clamped(normal_probability(scores[k]), machine_epsilon, 1 - machine_epsilon);
    values.push_back(widenings_[k].share > 0 ? v.quantile(p) : v.draw(seed_, number));
  }
  return correlated(variables_, std::move(values));
}

WideDraws::Point WideDraws::draw(std::int64_t number) const {
  const std::vector<double> plain = scores_(number);
  const auto is_admissible = [&](const std::vector<double>& scores) { return admissible_(values_at(scores, number)); };
  const std::vector<double> wide = moved_out(plain);
  const bool is_wide = is_admissible(wide);
  const std::vector<double>& scores = is_wide ? wide : plain;
  // A point is reached in two ways: as a wide draw, and as a plain one that could not be moved out.
  double of_wide = is_wide || is_admissible(scores) ? 1 : 0;
  for (std::size_t k = 0; k < scores.size(); ++k)
    of_wide *= widenings_[k].share > 0 ? widenings_[k].relative_density(scores[k]) : 1;
  const double of_plain = is_wide && is_admissible(moved_out(scores)) ? 0 : 1;
  return {values_at(scores, number), smaller(1 / ((of_wide + of_plain) * largest_weight_), 1.0)};
}

}  // namespace mcmhd
