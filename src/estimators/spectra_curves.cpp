#include "src/estimators/spectra_curves.hpp"

#include "kernels/reductions/spectra_layout.hpp"

namespace mcmhd {

static_assert(Spectra::orders.size() == SpectraLayout::orders);

std::vector<Spectra> spectra_from(const Problem& problem, const std::vector<Spectra::Curves>& levels) {
  if (std::any_of(levels.begin(), levels.end(), [](const Spectra::Curves& level) { return level.mean.empty(); }))
    return {};
  Spectra::Curves all = levels.front();
  for (auto level = levels.begin() + 1; level != levels.end(); ++level) {
    for (std::size_t i = 0; i < all.mean.size(); ++i) {
      all.mean[i] += level->mean[i];
      all.standard_error[i] = std::hypot(all.standard_error[i], level->standard_error[i]);
    }
  }
  const SpectraLayout layout(problem.grid);
  std::vector<Spectra> found;
  for (int k = 0; k < SpectraLayout::vectors * problem.grid.dim; ++k) {
    const int vector = k / problem.grid.dim, axis = k % problem.grid.dim, points = layout.points(axis);
    if (points == 0) continue;
    const auto part = [&](const std::vector<double>& values, int first, Index curves) {
      std::vector<double> own;
      for (std::size_t at = layout.start_of(axis, vector, first); at < values.size(); at += layout.entries())
        own.insert(own.end(), values.data() + at, values.data() + at + curves * points);
      return own;
    };
    const auto curves = [&](int first, int count) {
      return Spectra::Curves{part(all.mean, first, count), part(all.standard_error, first, count)};
    };
    Spectra& own = found.emplace_back(Spectra{vector == 0 ? "u" : "B",
                                              axis,
                                              {},
                                              {},
                                              curves(SpectraLayout::energy, 1),
                                              curves(SpectraLayout::longitudinal, SpectraLayout::orders),
                                              curves(SpectraLayout::transverse, SpectraLayout::orders)});
    for (int number = 0; number < points; ++number) {
      own.wave_numbers.push_back(2 * M_PI * number / problem.grid.metric(axis).extent());
      own.separations.push_back(number * problem.grid.metric(axis).uniform_width());
    }
  }
  return found;
}

}  // namespace mcmhd
