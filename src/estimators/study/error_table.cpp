#include "src/estimators/study/error_table.hpp"

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>

#include "mcmhd/result_tables.hpp"
#include "src/random/random_variable.hpp"

namespace mcmhd {
namespace {

double fitted_rate(const std::vector<StudyErrors::Row>& rows, bool over_h, int error, int quantity) {
  std::vector<double> x, y;
  for (const StudyErrors::Row& row : rows) {
    x.push_back(over_h ? std::log(row.h) : -std::log(static_cast<double>(row.samples)));
    y.push_back(std::log(mean_error(row, error, quantity)));
  }
  const bool varies = std::adjacent_find(x.begin(), x.end(), std::not_equal_to<>()) != x.end();
  if (!varies || !std::all_of(y.begin(), y.end(), is_finite)) return std::nan("");
  return boost::math::statistics::simple_ordinary_least_squares(x, y).second;
}

template <class Visit>
void for_each_error(const Visit& visit) {
  for (int k = 0; k < 2 * quantities; ++k) visit(k / quantities, k % quantities);
}

}  // namespace

void ErrorRow::add(const std::vector<QuantityNorms>& distances) {
  const double weight = 1 / static_cast<double>(++repeats);
  for_each_error([&](int error, int k) {
    const double step = distances[error][k] - means[error][k];
    means[error][k] += weight * step;
    squares[error][k] += (1 - weight) * step * step;
  });
}

StudyErrors ErrorTable::errors(bool over_h, bool bootstrap, Index repeats, FieldLayout layout) const {
  StudyErrors all{{}, {}, bootstrap, repeats, failed, split_steps};
  all.has_thermal = layout.has_energy;
  for (const ErrorRow& row : rows) {
    StudyErrors::Row& own = all.rows.emplace_back(StudyErrors::Row{row.samples, row.repeats, row.h});
    for_each_error([&](int error, int k) {
      mean_error(own, error, k) = row.repeats > 0 ? row.means[error][k] : std::nan("");
      standard_error_of_error(own, error, k) =
          row.repeats > 1 ? std::sqrt(row.squares[error][k] / static_cast<double>(row.repeats * (row.repeats - 1)))
                          : std::nan("");
    });
  }
  for_each_error([&](int error, int k) { rate_of_error(all, error, k) = fitted_rate(all.rows, over_h, error, k); });
  return all;
}

bool overflows(const StudyErrors& errors) {
  bool any = false;
  for (const StudyErrors::Row& row : errors.rows)
    for_each_error([&](int error, int k) { any = any || (row.repeats > 0 && !is_finite(mean_error(row, error, k))); });
  return any;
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
