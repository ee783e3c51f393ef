// Drives the batch from another UQ method: Gauss collocation on the sine case, set beside Monte Carlo.
// usage: collocation PATH/TO/sine.toml
#include <algorithm>
#include <cmath>
#include <iostream>
#include <mcmhd/mcmhd.hpp>

int main(int argc, char** argv) try {
  if (argc != 2) throw mcmhd::InputError("usage: collocation PATH/TO/sine.toml");
  const mcmhd::Runtime runtime;
  const auto sine = mcmhd::Case::load(argv[1], {{"mesh.cells", "[20, 20]"}, {"sampling.samples", "400"}});

  mcmhd::RunOptions options;
  options.progress = [](const mcmhd::Progress& progress) { std::cerr << '\r' << progress.samples_done << " samples"; };
  const mcmhd::Result monte_carlo = mcmhd::run(sine, options);
  std::cerr << '\n';

  // Y1 and Y2 are uniform on [-0.1, 0.1], and the two-point Gauss rule has equal weights.
  const double node = 0.1 / std::sqrt(3.0);
  std::vector<mcmhd::Values> nodes;
  for (const double y1 : {-node, node}) {
    for (const double y2 : {-node, node}) nodes.push_back({{"Y1", y1}, {"Y2", y2}});
  }
  const mcmhd::Result solutions = mcmhd::solve(sine, nodes);

  const std::size_t cell = 3 * 20 + 5;
  double collocation = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) collocation += solutions.field("B1", k, 0)[cell] / 4;
  const mcmhd::Component& B1 = monte_carlo.component("B1");
  std::cout << "mean of B1 in one cell\n  Monte Carlo: " << B1.mean[cell] << " +- " << B1.standard_error[cell]
            << "\n  collocation: " << collocation << '\n';
  return std::abs(collocation - B1.mean[cell]) < 4 * B1.standard_error[cell] ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
