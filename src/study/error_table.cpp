#include "src/study/error_table.hpp"

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>

#include "src/sampling/random_variable.hpp"

namespace mcmhd {

void ErrorRow::add(const std::vector<QuantityNorms>& distances) {
  const double weight = 1 / static_cast<double>(++repeats_);
  for (int error = 0; error < 2; ++error) {
    for (int k = 0; k < quantities; ++k) {
      const double step = distances[error][k] - means_[error][k];
      means_[error][k] += weight * step;
      squares_[error][k] += (1 - weight) * step * step;
    }
  }
}

double ErrorRow::mean(int error, int quantity) const { return repeats_ > 0 ? means_[error][quantity] : std::nan(""); }

double ErrorRow::standard_error(int error, int quantity) const {
  return repeats_ > 1 ? std::sqrt(squares_[error][quantity] / static_cast<double>(repeats_ * (repeats_ - 1)))
                      : std::nan("");
}

double ErrorTable::rate(int error, int quantity) const {
  std::vector<double> x, y;
  for (const ErrorRow& row : rows) {
    x.push_back(over_h ? std::log(row.h) : -std::log(static_cast<double>(row.samples)));
    y.push_back(std::log(row.mean(error, quantity)));
  }
  const bool varies = std::adjacent_find(x.begin(), x.end(), std::not_equal_to<>()) != x.end();
  if (!varies || !std::all_of(y.begin(), y.end(), [](double value) { return std::isfinite(value); }))
    return std::nan("");
  return boost::math::statistics::simple_ordinary_least_squares(x, y).second;
}

bool ErrorTable::overflows() const {
  return std::any_of(rows.begin(), rows.end(), [](const ErrorRow& row) {
    for (int k = 0; k < 2 * quantities && row.repeats() > 0; ++k) {
      if (!is_finite(row.mean(k / quantities, k % quantities))) return true;
    }
    return false;
  });
}

std::vector<Index> bootstrap_picks(std::uint64_t seed, Index repeat, Index count, Index reference_samples) {
  // No variable of a case can have this name, so the picks are independent of the draws.
  const RandomVariable pick{"bootstrap " + std::to_string(repeat), Distribution::uniform, 0, 0, 0,
                            static_cast<double>(reference_samples)};
  std::vector<Index> picks(count);
  for (Index k = 0; k < count; ++k) picks[k] = std::min(static_cast<Index>(pick.draw(seed, k)), reference_samples - 1);
  return picks;
}

}  // namespace mcmhd
