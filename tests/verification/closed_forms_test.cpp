// Each case of configs/verification against its closed form. scripts/verify collects the rows that these print.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include "mcmhd/mcmhd.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using std::cos;
using std::exp;
using std::sin;

/// Components by name, at (x, y, z, t).
using Solution = std::function<std::map<std::string, double>(double, double, double, double)>;

/// The L2 error of the given components at the end, over the L2 norm of their variation in space.
double relative_error(const Problem& problem, const Solution& exact) {
  const Grid& grid = problem.grid;
  const Outcome outcome = run(problem);
  EXPECT_EQ(outcome.summary.failed + outcome.summary.split_steps + outcome.summary.first_order_steps, 0);
  std::map<std::string, std::vector<double>> expected;
  for (Index number = 0; number < grid.cells(); ++number) {
    const auto [x, y, z] = centre_of(grid, cell_at(grid, number));
    for (const auto& [name, value] : exact(x, y, z, problem.time.end)) expected[name].push_back(value);
  }
  double errors = 0, sizes = 0;
  for (const auto& [name, values] : expected) {
    double mean = 0;
    for (const double value : values) mean += value / static_cast<double>(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      errors += square(outcome.component(name).mean[i] - values[i]);
      sizes += square(values[i] - mean);
    }
  }
  return std::sqrt(errors / sizes);
}

/// The error that a run estimates for itself, over its true one. The components that are not given are zero.
void expect_to_know_its_error(const std::string& name, const Overrides& variant, int order, const Solution& exact) {
  const Case given =
      Case::load_with(config_path("verification/" + name), variant + Overrides{fmt::format("scheme.order={}", order)});
  const Grid& grid = given.problem().grid;
  RunOptions options;
  options.mesh_error = true;
  const Result result = solve_sample(given, {}, options);
  double squares = 0;
  for (Index number = 0; number < grid.cells(); ++number) {
    const auto [x, y, z] = centre_of(grid, cell_at(grid, number));
    std::map<std::string, double> values = exact(x, y, z, result.times.back());
    for (int field = 0; field < grid.fields(); ++field) {
      const Component& found = result.components[field];
      const double value =
          found.name[0] == 'm' ? values["rho"] * values["u" + found.name.substr(1)] : values[found.name];
      squares += square(found.mean[number] - value);
    }
  }
  const double ratio = result.summary.discretisation_error / std::sqrt(squares / static_cast<double>(grid.unknowns()));
  fmt::print("{}{:.2f}", order == 1 ? " " : ", ", ratio);
  EXPECT_GT(ratio, 1.0 / 3) << order;
  EXPECT_LT(ratio, 3) << order;
}

/// The first order runs on half, once and twice the shipped mesh. The others run on that mesh and one more.
void expect_orders(const std::string& name, const Solution& exact, const Overrides& variant = {}) {
  const Problem shipped = config("verification/" + name, variant);
  const auto error = [&](int order, int halves, const Overrides& more = {}) {
    std::vector<int> cells = shipped.cells();
    for (int& count : cells) count = count * halves / 2;
    const Overrides own{fmt::format("mesh.cells=[{}]", fmt::join(cells, ",")), fmt::format("scheme.order={}", order)};
    return relative_error(config("verification/" + name, variant + own + more), exact);
  };
  const std::array errors{error(1, 1), error(1, 2), error(1, 4)};
  const std::array orders{std::log2(errors[0] / errors[1]), std::log2(errors[1] / errors[2])};
  EXPECT_GE(orders[0], 0.8);
  EXPECT_GE(orders[1], 0.9);
  EXPECT_LE(errors[2], 0.1);
  std::string row =
      fmt::format("| `{}` | {} | {:.1e} | {:.2f} |", name, fmt::join(shipped.cells(), " × "), errors[1], orders[1]);
  const bool is_turned = variant.size() > 1;
  double before = errors[1];
  for (const auto& [order, least] : {std::pair{2, 1.8}, {4, 2.8}}) {
    // The fourth order needs no finer mesh, and nor does the same channel along other axes.
    const int other = order == 4 || is_turned ? 1 : shipped.grid.dim < 3 ? 4 : 3;
    const double own = error(order, 2), rate = std::log(own / error(order, other)) / std::log(other / 2.0);
    EXPECT_GE(rate, least) << order;
    EXPECT_LE(own, std::exchange(before, own) / 2) << order;
    row += fmt::format(" {:.1e} | {:.2f} |", own, rate);
  }
  if (is_turned) return;
  if (shipped.grid.is_periodic()) {
    // The error in time then falls like h^6.
    const auto in_space = [&](int halves) {
      return error(4, halves, {fmt::format("time.dt_over_h={}", 0.25 / halves)});
    };
    const double rate = std::log2(in_space(1) / in_space(2));
    EXPECT_GE(rate, 3.7);
    row += fmt::format(" {:.2f}", rate);
  }
  fmt::print("{} |", row);
  for (const int order : {1, 2, 4}) expect_to_know_its_error(name, variant, order, exact);
  fmt::print(" |\n");
}

using Values = std::map<std::string, double>;

TEST(Verification, HartmannFlow) {
  expect_orders("hartmann", [](double, double y, double, double) {
    const double induced = std::sinh(4 * y) / std::sinh(4) - y;
    return Values{{"rho", std::pow(1 - induced * induced / 2, 0.6)},
                  {"u1", (std::cosh(4) - std::cosh(4 * y)) / std::sinh(4)},
                  {"u2", 0},
                  {"B1", induced},
                  {"B2", 1}};
  });
}

/// A channel whose walls lie across one axis. Its flow runs along the next.
struct Channel {
  int dim, across;

  int along() const { return (across + 1) % 3; }
  std::string number_along(const char* vector) const { return vector + std::to_string(along() + 1); }
  char coordinate() const { return "xyz"[across]; }

  static std::string list(int count, const std::map<int, std::string>& entries, const std::string& otherwise = "0") {
    std::vector<std::string> all(count, otherwise);
    for (const auto& [axis, entry] : entries) all.at(axis) = entry;
    return fmt::format("['{}']", fmt::join(all, "', '"));
  }

  /// The keys of the two walls follow their type.
  Overrides geometry(const std::string& lower, const std::string& of_lower, const std::string& of_upper) const {
    return {fmt::format("mesh={{components=3, lower={}, upper={}, cells={}}}", list(dim, {{across, lower}}),
                        list(dim, {}, "1"), list(dim, {{across, "64"}}, "2")),
            fmt::format("boundary={{{0}_lower={{type='wall'{1}}}, {0}_upper={{type='wall'{2}}}}}", coordinate(),
                        of_lower, of_upper)};
  }
};

const std::vector<Channel> channels{{1, 0}, {2, 0}, {2, 1}, {3, 0}, {3, 1}, {3, 2}};

TEST(Verification, CouetteFlow) {
  const auto exact = [](Channel channel, const std::string& u) {
    return [=](double x, double y, double z, double t) {
      const double s = std::array{x, y, z}.at(channel.across);
      return Values{{"rho", 1}, {u, s + sin(pi * s) * exp(-0.1 * pi * pi * t)}};
    };
  };
  expect_orders("couette", exact({2, 1}, "u1"));
  for (const Channel& channel : channels) {
    SCOPED_TRACE(fmt::format("{}D, across {}", channel.dim, channel.coordinate()));
    const std::string profile = fmt::format("{0} + sin(pi*{0})", channel.coordinate());
    expect_orders("couette", exact(channel, channel.number_along("u")),
                  channel.geometry("0", "", ", u=" + Channel::list(3, {{channel.along(), "1"}})) +
                      Overrides{"initial.u=" + Channel::list(3, {{channel.along(), profile}}), "initial.B=[0,0,0]"});
  }
}

TEST(Verification, HartmannFlowBetweenConductors) {
  const auto exact = [](Channel channel, const std::string& u, const std::string& B) {
    return [=](double x, double y, double z, double) {
      const double s = std::array{x, y, z}.at(channel.across), induced = std::sinh(4 * s) / (4 * std::cosh(4)) - s;
      return Values{{"rho", std::pow(1 - induced * induced / 2, 0.6)},
                    {u, (1 - std::cosh(4 * s) / std::cosh(4)) / 4},
                    {B, induced},
                    {"B" + std::to_string(channel.across + 1), 1}};
    };
  };
  expect_orders("hartmann_conducting", exact({2, 1}, "u1", "B1"));
  for (const Channel& channel : channels) {
    SCOPED_TRACE(fmt::format("{}D, across {}", channel.dim, channel.coordinate()));
    expect_orders("hartmann_conducting", exact(channel, channel.number_along("u"), channel.number_along("B")),
                  channel.geometry("-1", ", B='conducting'", ", B='conducting'") +
                      Overrides{fmt::format("define.across={}", channel.coordinate()),
                                "initial.u=" + Channel::list(3, {{channel.along(), "flow"}}),
                                "initial.B=" + Channel::list(3, {{channel.along(), "induced"}, {channel.across, "1"}}),
                                "forcing.m=" + Channel::list(3, {{channel.along(), "1"}})});
  }
}

TEST(Verification, ViscousDecay) {
  expect_orders("viscous_decay", [](double, double y, double, double t) {
    return Values{{"rho", 2}, {"u1", sin(pi * y) * exp(-0.1 * pi * pi * t)}, {"u2", 0}};
  });
}

TEST(Verification, ResistiveDecay) {
  expect_orders("resistive_decay", [](double, double y, double, double t) {
    return Values{{"rho", 1}, {"u2", 0}, {"B1", y + sin(pi * y) * exp(-0.1 * pi * pi * t)}, {"B2", 0}};
  });
}

TEST(Verification, HydrostaticAtmosphere) {
  expect_orders("hydrostatic", [](double, double y, double, double) {
    return Values{{"rho", std::pow(1 - 0.4 * y, 1.5)}, {"u1", 0}, {"u2", 0}};
  });
}

TEST(Verification, ObliqueAlfvenWave) {
  expect_orders("alfven_3d", [](double x, double y, double z, double t) {
    const double k = 2 * pi * std::sqrt(3), phase = 2 * pi * (x + y + z) - k * t, size = 0.2 * exp(-0.02 * k * k * t);
    const double a = size * cos(phase) / std::sqrt(2), b = size * sin(phase) / std::sqrt(6), mean_B = 1 / std::sqrt(3);
    return Values{{"rho", 1},
                  {"u1", b + a},
                  {"u2", b - a},
                  {"u3", -2 * b},
                  {"B1", mean_B - b - a},
                  {"B2", mean_B - b + a},
                  {"B3", mean_B + 2 * b}};
  });
}

TEST(Verification, AlfvenWaveWithThreeComponentsIn2D) {
  expect_orders("alfven_2d", [](double x, double y, double, double t) {
    const double k = 2 * pi * std::sqrt(2), phase = 2 * pi * (x + y) - k * t, size = 0.2 * exp(-0.02 * k * k * t);
    const double a = size * cos(phase) / std::sqrt(2), b = size * sin(phase), mean_B = 1 / std::sqrt(2);
    return Values{{"rho", 1}, {"u1", a}, {"u2", -a}, {"u3", b}, {"B1", mean_B - a}, {"B2", mean_B + a}, {"B3", -b}};
  });
}

TEST(Verification, MagnetosonicWave) {
  // The closed form is linear, so the wave must be smaller than the fourth order's error.
  expect_orders("magnetosonic",
                [](double x, double, double, double t) {
                  const double wave = 1e-8 * sin(2 * pi * (x - 2 * t));
                  return Values{{"rho", 1 + wave}, {"u1", 2 * wave}, {"u2", -wave}, {"B1", 1}, {"B2", 1.5 + 2 * wave}};
                },
                {"define.wave=1e-8*sin(2*pi*x)"});
}

TEST(Verification, ManufacturedIn2D) {
  expect_orders("manufactured_2d", [](double x, double y, double, double t) {
    return Values{{"rho", 2 + cos(t) * cos(pi * x) * cos(pi * y) / 2},
                  {"u1", sin(pi * y) * cos(t - pi * x) / 2},
                  {"u2", sin(pi * x) * sin(pi * y) * cos(t) / 4},
                  {"B1", y + sin(pi * y) * sin(t - pi * x) / 4},
                  {"B2", 0.5 - cos(pi * y) * cos(t - pi * x) / 4}};
  });
}

TEST(Verification, ManufacturedIn3D) {
  expect_orders("manufactured_3d", [](double x, double y, double z, double t) {
    return Values{{"rho", 2 + cos(t) * cos(pi * x) * cos(pi * z) / 2},
                  {"u1", sin(pi * z) * cos(t - pi * y) / 2},
                  {"u2", sin(pi * x) * sin(pi * z) / 2},
                  {"u3", sin(pi * y) * sin(pi * z) * cos(t) / 4},
                  {"B1", z + sin(pi * z) * cos(t) * cos(pi * x) / 4},
                  {"B2", 0.25 + sin(pi * z) * sin(t - pi * y) / 4},
                  {"B3", 0.5 - cos(pi * z) * (sin(pi * x) * cos(t) + cos(t - pi * y)) / 4}};
  });
}

TEST(Verification, KnownStatistics) {
  struct Exact {
    const char* name;
    double mean, variance, deviation, kurtosis;
  };
  const double w = exp(0.09);
  const Outcome outcome = run(config("verification/known_statistics"));
  const auto n = static_cast<double>(outcome.summary.samples);
  for (const Exact& exact : {Exact{"u1", 2, 1.0 / 3, 0.5, 1.8}, Exact{"B1", 0.5, 0.04, 0.2 * std::sqrt(2 / pi), 3},
                             Exact{"rho", std::sqrt(w), w * (w - 1), 2 * std::sqrt(w) * std::erf(0.3 / std::sqrt(8)),
                                   w * w * (w * w + 2 * w + 3) - 3}}) {
    const Component& found = outcome.component(exact.name);
    fmt::print("| `{}` | {:.4f} ({:.4f}) | {:.4f} ({:.4f}) | {:.4f} ({:.4f}) | {:.4f} |\n", exact.name, found.mean[0],
               exact.mean, found.variance[0], exact.variance, found.deviation[0], exact.deviation,
               found.standard_error[0]);
    // Four standard errors of each estimate
    EXPECT_NEAR(found.mean[0], exact.mean, 4 * std::sqrt(exact.variance / n));
    EXPECT_NEAR(found.variance[0], exact.variance, 4 * exact.variance * std::sqrt((exact.kurtosis - 1) / n));
    EXPECT_NEAR(found.deviation[0], exact.deviation, 4 * std::sqrt((exact.variance - square(exact.deviation)) / n));
  }
}

TEST(Verification, TheBalancesCountTheForcing) {
  for (const auto& [name, cells] : {std::pair{"2d", "[12,6]"}, std::pair{"3d", "[8,8,4]"}}) {
    const Problem problem = config(std::string("verification/manufactured_") + name,
                                   {std::string("mesh.cells=") + cells, "solver.tolerance=1e-13", "forcing.rho=t + x"});
    const Outcome outcome = solve(problem);
    const std::vector<double> mass = outcome.column(History::mass);
    // Backward Euler takes t at the end of each step.
    EXPECT_NEAR(mass.back() / mass.front() - 1, (0.5 * (0.5 + problem.time.dt) / 2 + 0.5) / 2, 1e-13);
    EXPECT_LE(outcome.summary.mass_drift, 1e-14);
    EXPECT_LE(outcome.summary.div_B, 1e-13);
    EXPECT_LE(largest_size(outcome.column(History::energy_defect)), 1e-11);
  }
}

}  // namespace
}  // namespace mcmhd::test
