#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

/// A valid case with cells of side 1/4, whose waves fit the box.
std::string random_case(std::mt19937& generator) {
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(generator); };
  const auto scale = [&](double low, double high) { return std::pow(10, between(low, high)); };
  const auto list = [&](int count, const auto& entry) {
    std::vector<std::string> entries(count);
    for (int i = 0; i < count; ++i) entries[i] = fmt::format("'{}'", entry(i));
    return fmt::format("[{}]", fmt::join(entries, ", "));
  };
  const int dim = 2 + static_cast<int>(generator() % 2);
  std::vector<int> cells(dim);
  for (int& count : cells) count = 1 + static_cast<int>(generator() % (dim == 2 ? 21 : 7));
  // It does not vary along the axis `still`, which makes a field of such waves divergence-free.
  const auto wave = [&](int still) {
    std::string phase = fmt::format("{}", between(0, 6));
    for (int axis = 0; axis < dim; ++axis) {
      if (axis != still) phase += fmt::format(" + 8*pi/{}*{}", cells[axis], "xyz"[axis]);
    }
    return fmt::format("{}*sin({})", between(-0.9, 0.9), phase);
  };
  const auto number = [&](int) { return between(-1, 1); };
  const double mu = scale(-4, 0), a = generator() % 4 == 0 ? 0 : scale(-1, 1);
  std::string text = fmt::format("[mesh]\ncells = [{}]\n", fmt::join(cells, ", "));
  text +=
      "lower = " + list(dim, [](int) { return 0; }) + "\nupper = " + list(dim, [&](int i) { return cells[i] / 4.0; });
  text += fmt::format("\n[time]\ndt = {0}\nend = '5*{0}'\noutputs = [0, '5*{0}']\n", scale(-2, 0));
  text += fmt::format("[scheme]\nepsilon = {}\n[solver]\ntolerance = 1e-11\n", between(-0.5, 2));
  text += fmt::format("[physics]\nmu = {}\nlambda = {}\na = {}\n", mu, mu * between(-0.66, 2), a);
  text += fmt::format("b = {}\n", a == 0 || generator() % 2 == 0 ? scale(-1, 0) : 0);
  text += fmt::format("zeta = {}\n", scale(-4, 0));
  text += fmt::format("gamma = {}\n", between(1.05, 3));
  text += "gravity = " + list(dim, number);
  text += "\n[initial]\nrho = '1 + " + wave(-1);
  text += "'\nu = " + list(dim, [&](int) { return wave(-1); });
  text += "\nB = " + list(dim, [&](int i) { return "0.3 + " + wave(i); });
  if (generator() % 2 == 0) return text;
  text += "\n[walls]\nB_lower = " + list(dim - 1, number);
  return text + "\nB_upper = " + list(dim - 1, number);
}

TEST(RandomCases, KeepTheInvariants) {
  std::mt19937 generator(5);
  for (int k = 0; k < 150; ++k) {
    const Problem problem = parse_problem(random_case(generator), "random.toml");
    SCOPED_TRACE(problem.toml);
    const Outcome outcome = solve(problem);
    ASSERT_EQ(outcome.summary.failed, 0);
    const ReferenceScheme first = reference_on(problem, outcome, 0, 0), last = reference_on(problem, outcome, 0, 1);
    EXPECT_NEAR(last.mass() / first.mass(), 1, 1e-13);
    EXPECT_LE(last.largest_div_B(), 1e-11);
    for (const double least : outcome.column(History::min_rho)) EXPECT_GT(least, 0);
    for (const double dissipation : outcome.column(History::numerical_dissipation)) EXPECT_GE(dissipation, 0);
    EXPECT_LE(largest_size(outcome.column(History::energy_defect)),
              1e-8 * (first.mass() + largest_size(outcome.column(History::energy))));
  }
}

}  // namespace
}  // namespace mcmhd::test
