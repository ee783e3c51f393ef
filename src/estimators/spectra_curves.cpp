#include "src/estimators/spectra_curves.hpp"

namespace mcmhd {

static_assert(Spectra::orders.size() == SpectraLayout::orders);

void add_spectra(Result& result, const Problem& problem, const std::vector<Spectra::Curves>& levels) {
  if (std::any_of(levels.begin(), levels.end(), [](const Spectra::Curves& level) { return level.mean.empty(); }))
    return;
  Spectra::Curves all = levels.front();
  for (auto level = levels.begin() + 1; level != levels.end(); ++level) {
    for (std::size_t i = 0; i < all.mean.size(); ++i) {
      all.mean[i] += level->mean[i];
      all.standard_error[i] = std::hypot(all.standard_error[i], level->standard_error[i]);
    }
  }
  const SpectraLayout layout = problem.spectra_layout();
  const auto at_all_times = [&](Index start, Index length) {
    const auto part = [&](const std::vector<double>& values) {
      std::vector<double> own;
      for (std::size_t at = start; at < values.size(); at += layout.entries())
        own.insert(own.end(), values.data() + at, values.data() + at + length);
      return own;
    };
    return Spectra::Curves{part(all.mean), part(all.standard_error)};
  };
  result.shells = {{},
                   at_all_times(layout.start_of_shells(0), layout.shells()),
                   at_all_times(layout.start_of_shells(1), layout.shells())};
  for (int shell = 0; shell < layout.shells(); ++shell)
    result.shells.wave_numbers.push_back(shell * layout.shell_width());
  for (int k = 0; k < SpectraLayout::vectors * problem.grid.dim; ++k) {
    const int vector = k / problem.grid.dim, axis = k % problem.grid.dim, points = layout.points(axis);
    if (points == 0) continue;
    const auto curves = [&](int first, Index count) {
      return at_all_times(layout.start_of(axis, vector, first), count * points);
    };
    Spectra& own = result.spectra.emplace_back(Spectra{vector == 0 ? "u" : "B",
                                                       axis,
                                                       {},
                                                       {},
                                                       curves(SpectraLayout::energy, 1),
                                                       curves(SpectraLayout::longitudinal, SpectraLayout::orders),
                                                       curves(SpectraLayout::transverse, SpectraLayout::orders)});
    for (int number = 0; number < points; ++number) {
      own.wave_numbers.push_back(2 * M_PI * number / problem.grid.metric(axis).extent());
      own.separations.push_back(number * problem.grid.side(axis));
    }
  }
}

}  // namespace mcmhd
