#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/reference/of_outcome.hpp"

namespace mcmhd::test {
namespace {

/// A valid case in any geometry, whose waves fit the box.
std::string random_case(std::mt19937& generator) {
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(generator); };
  const auto scale = [&](double low, double high) { return std::pow(10, between(low, high)); };
  const auto list = [&](int count, const auto& entry) {
    std::vector<std::string> entries(count);
    for (int i = 0; i < count; ++i) entries[i] = fmt::format("'{}'", entry(i));
    return fmt::format("[{}]", fmt::join(entries, ", "));
  };
  const int dim = 1 + static_cast<int>(generator() % 3), components = dim == 3 || generator() % 2 == 0 ? 3 : 2;
  std::vector<int> cells(dim);
  std::vector<double> extents;
  for (int& count : cells) {
    count = 1 + static_cast<int>(generator() % (dim < 3 ? 21 : 7));
    extents.push_back(count * between(0.15, 0.4));
  }
  // It does not vary along the axis `still`, which makes a field of such waves divergence-free.
  const auto wave = [&](int still) {
    std::string phase = fmt::format("{}", between(0, 6));
    for (int axis = 0; axis < dim; ++axis) {
      if (axis != still) phase += fmt::format(" + 2*pi/{}*{}", extents[axis], "xyz"[axis]);
    }
    return fmt::format("{}*sin({})", between(-0.9, 0.9), phase);
  };
  const auto number = [&](int) { return between(-1, 1); };
  const double mu = generator() % 5 == 0 ? 0 : scale(-4, 0), a = generator() % 4 == 0 ? 0 : scale(-1, 1);
  std::string text = fmt::format("[mesh]\ncells = [{}]\ncomponents = {}\n", fmt::join(cells, ", "), components);
  text += "lower = " + list(dim, [](int) { return 0; }) + "\nupper = " + list(dim, [&](int i) { return extents[i]; });
  text += fmt::format("\n[time]\ndt = {0}\nend = '5*{0}'\noutputs = [0, '5*{0}']\n", scale(-2, 0));
  text += fmt::format("[scheme]\nepsilon = {}\n[solver]\ntolerance = 1e-11\n", between(-0.5, 2));
  text += fmt::format("[physics]\nmu = {}\nlambda = {}\na = {}\n", mu, mu * between(-0.66, 2), a);
  text += fmt::format("b = {}\n", a == 0 || generator() % 2 == 0 ? scale(-1, 0) : 0);
  text += fmt::format("zeta = {}\n", generator() % 5 == 0 ? 0 : scale(-4, 0));
  text += fmt::format("gamma = {}\n", generator() % 5 == 0 ? 1 : between(1.05, 3));
  text += "gravity = " + list(components, number);
  text += "\n[initial]\nrho = '1 + " + wave(-1);
  text += "'\nu = " + list(components, [&](int) { return wave(-1); });
  text += "\nB = " + list(components, [&](int i) { return "0.3 + " + wave(i); });
  text += "\n[boundary]\n";
  for (int axis = 0; axis < dim; ++axis) {
    for (int upper = generator() % 3 == 0 ? 2 : 0; upper < 2; ++upper) {
      const std::string type = std::array{"wall", "wall", "wall", "slip", "slip", "outflow"}.at(generator() % 6);
      text += fmt::format("{} = {{type = '{}'", end_name(axis, upper), type);
      if (type == "wall" && generator() % 2 == 0)
        text += ", u = " + list(components, [&](int i) { return i == axis ? 0 : number(i); });
      if (type != "outflow") text += ", B = " + (generator() % 2 == 0 ? "'conducting'" : list(components - 1, number));
      text += "}\n";
    }
  }
  return text;
}

bool has_moving_conductor(const Problem& problem) {
  bool found = false;
  for (int k = 0; k < 6; ++k)
    found = found || (problem.grid.end(k / 2, k % 2).conducting && problem.physics.ends.at(k / 2).at(k % 2).moves());
  return found;
}

TEST(RandomCases, KeepTheInvariants) {
  std::mt19937 generator(5);
  for (int k = 0; k < 300; ++k) {
    const Problem problem = parse_problem(random_case(generator), "random.toml");
    SCOPED_TRACE(problem.toml);
    const Outcome outcome = solve(problem);
    ASSERT_EQ(outcome.summary.failed, 0);
    const ReferenceScheme first = reference_on(problem, outcome, 0, 0), last = reference_on(problem, outcome, 0, 1);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_LE(outcome.summary.div_B, 1e-11);
    EXPECT_LE(last.largest_div_B(), 1e-11);
    EXPECT_LE(has_moving_conductor(problem) || problem.grid.has_outflow()
                  ? 0
                  : largest_difference(last.div_B(), first.div_B()),
              1e-11);
    for (const double least : outcome.column(History::min_rho)) EXPECT_GT(least, 0);
    for (const auto& [name, values] : last.components()) {
      const std::vector<double>& both = outcome.component(name).mean;
      EXPECT_LE(largest_difference({both.begin() + static_cast<Index>(both.size() / 2), both.end()}, values),
                1e-12 * (1 + largest_size(values)))
          << name;
    }
    const double energy = first.mass() + largest_size(outcome.column(History::energy));
    EXPECT_NEAR(outcome.column(History::energy).back(), last.energy(), 1e-12 * energy);
    if (problem.grid.has_outflow()) {
      EXPECT_TRUE(std::isnan(outcome.column(History::energy_defect).back()));
      continue;
    }
    EXPECT_NEAR(last.mass() / first.mass(), 1, 1e-13);
    for (const double dissipation : outcome.column(History::numerical_dissipation)) EXPECT_GE(dissipation, 0);
    EXPECT_LE(largest_size(outcome.column(History::energy_defect)), 1e-8 * energy);
  }
}

TEST(RandomCases, KeepTheInvariantsAtHigherOrders) {
  std::mt19937 generator(6);
  int solved = 0;
  for (int k = 0; k < 300; ++k) {
    const std::string text = random_case(generator);
    Problem problem;
    const std::string refused = refusal([&] {
      problem = parse_problem(text, "random.toml",
                              {k % 3 == 0 ? "scheme.order=2" : "scheme.order=4",
                               k % 4 == 0 ? "time.integrator=auto" : "time.integrator=implicit"});
    });
    if (refused.find("needs at least 2 cells") != std::string::npos) continue;
    SCOPED_TRACE(problem.toml);
    const Outcome outcome = solve(problem);
    ASSERT_EQ(outcome.summary.failed, 0);
    EXPECT_LE(outcome.summary.mass_drift, 1e-13);
    EXPECT_LE(outcome.summary.div_B, 1e-11);
    for (const double least : outcome.column(History::min_rho)) EXPECT_GT(least, 0);
    ++solved;
  }
  EXPECT_GT(solved, 250);
}

}  // namespace
}  // namespace mcmhd::test
