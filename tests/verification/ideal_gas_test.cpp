// The ideal gas against exact solutions, and those of other codes.
#include "tests/support/ideal_gas.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "tests/reference/euler_riemann.hpp"

namespace mcmhd::test {
namespace {

/// The columns of a file of tests/data.
std::vector<std::vector<double>> columns_of(const std::string& name) {
  std::vector<std::vector<double>> columns;
  std::ifstream file(source_path("tests/data/" + name));
  for (std::string line; std::getline(file, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream numbers(line);
    std::size_t column = 0;
    for (double number = 0; numbers >> number; ++column) {
      columns.resize(std::max(columns.size(), column + 1));
      columns[column].push_back(number);
    }
  }
  return columns;
}

template <class Exact>
double mean_error(const std::vector<double>& values, const Exact& exact) {
  double sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k) sum += std::abs(values[k] - exact(k));
  return sum / static_cast<double>(values.size());
}

class IdealGasScheme : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static int order() { return GetParam().order; }
  static double by_order(double first, double second, double fourth) {
    return order() == 1 ? first : order() == 2 ? second : fourth;
  }
  static Outcome solved(const Overrides& overrides) { return solve(ideal_gas(overrides + GetParam().overrides())); }

  static Outcome tube(double gamma, double end, GasState left, GasState right, int cells) {
    const auto jump = [](double one, double other) { return fmt::format("'where(x < 0.5, {}, {})'", one, other); };
    return solved({fmt::format("mesh.cells=[{}]", cells), fmt::format("time.end={}", end),
                   fmt::format("physics.gamma={}", gamma), "boundary={x_lower='outflow', x_upper='outflow'}",
                   fmt::format("initial={{rho={}, u=[{}, 0], p={}}}", jump(left.rho, right.rho), jump(left.u, right.u),
                               jump(left.p, right.p))});
  }

  /// The mean error of the density on 400 cells, which must also be far below that on 100.
  static double error_in_tube(double gamma, double end, GasState left, GasState right) {
    const EulerRiemann exact(gamma, left, right);
    const auto error_on = [&](int cells) {
      const Outcome outcome = tube(gamma, end, left, right, cells);
      EXPECT_GT(least_pressure(outcome), 0);
      EXPECT_LE(outcome.summary.energy_drift, 1e-13);
      return mean_error(at_end(outcome, "rho"), [&](std::size_t cell) {
        constexpr int points = 16;
        double sum = 0;
        for (int k = 0; k < points; ++k)
          sum += exact.density(((static_cast<double>(cell) + (k + 0.5) / points) / cells - 0.5) / end);
        return sum / points;
      });
    };
    const double fine = error_on(400);
    EXPECT_LT(fine, error_on(100) / by_order(1.5, 2, 2));
    return fine;
  }
};

TEST_P(IdealGasScheme, SolvesSodsTube) {
  EXPECT_LT(error_in_tube(1.4, 0.2, {1, 0, 1}, {0.125, 0, 0.1}), by_order(1.2e-2, 5e-3, 3e-3));
}

TEST_P(IdealGasScheme, SolvesACollisionAtMach10) {
  // A scheme that does not conserve the total energy compresses the gas 6.5 times, and errs by 0.7.
  EXPECT_LT(error_in_tube(5. / 3, 0.6, {1, 1, 0.006}, {1, -1, 0.006}), 0.05);
}

TEST_P(IdealGasScheme, SolvesEinfeldtsRarefaction) {
  EXPECT_LT(error_in_tube(1.4, 0.15, {1, -2, 0.4}, {1, 2, 0.4}), by_order(3e-2, 8e-3, 8e-3));
}

TEST_P(IdealGasScheme, CarriesAContactWithUniformVelocityAndPressure) {
  const Outcome outcome = solved({"mesh.cells=[64]", "solver.tolerance=1e-13",
                                  "initial={rho='where(abs(x - 0.5) < 0.2, 10, 1)', p=1, u=[0.7, 0.3], B=[0.5, 1]}"});
  for (const auto& [name, value] : {std::pair{"u1", 0.7}, {"u2", 0.3}, {"p", 1.0}, {"B2", 1.0}})
    EXPECT_LE(largest_difference(at_end(outcome, name), std::vector(64, value)), 1e-11) << name;
}

TEST_P(IdealGasScheme, SolvesBrioAndWusTube) {
  const std::vector<double> rho = at_end(solve(config("brio_wu", GetParam().overrides())), "rho");
  constexpr double of_athena = 3.3e-3;
  EXPECT_LT(mean_error(columns_of("brio_wu.csv").at(0),
                       [&](std::size_t k) { return (rho.at(2 * k) + rho.at(2 * k + 1)) / 2; }),
            by_order(3.5, 2, 1.3) * of_athena);
}

TEST_P(IdealGasScheme, ConvergesAtItsOrderOnTheHeatedVortex) {
  const std::vector<std::vector<double>> reference = columns_of("heated_vortex.csv");
  const std::array names{"rho", "m1", "m2", "E", "B1", "B2"};
  const auto error_on = [&](int n) {
    const Outcome outcome = solved(heated_vortex(n));
    double sum = 0;
    for (std::size_t column = 0; column < names.size(); ++column) {
      const std::vector<double> values = at_end(outcome, names.at(column));
      const auto value = [&](int x, int y) { return values[(y + n) % n * n + (x + n) % n]; };
      std::vector<double> means(256);
      for (int k = 0; k < n * n; ++k) {
        const int x = k % n, y = k / n;
        const double laplacian =
            value(x - 1, y) + value(x + 1, y) + value(x, y - 1) + value(x, y + 1) - 4 * value(x, y);
        // The fourth order has the values at the centres.
        means[16 * y / n * 16 + 16 * x / n] += (value(x, y) + (order() == 4 ? laplacian / 24 : 0)) * 256 / (n * n);
      }
      sum += mean_error(means, [&](std::size_t k) { return reference.at(column).at(k); });
    }
    return sum / names.size();
  };
  const double fine = error_on(64);
  EXPECT_NEAR(std::log2(error_on(32) / fine), order(), 0.25);
  EXPECT_LT(fine, by_order(4e-2, 2e-3, 6e-5));
}

/// In this field the fast, Alfven and slow speeds are 2, 1 and 1/2.
TEST_P(IdealGasScheme, CarriesEachTinyWaveAtItsSpeed) {
  struct Wave {
    std::string initial, moved;
    double speed;
  };
  const auto compressive = [](double c) {
    const double of_field = c * c / (c * c - 1);
    return Wave{fmt::format("rho='1 + w', p='0.6 + w', u=['{0}*w', '-{1}*sqrt(2)*w', '-{1}*w/2'], "
                            "B=[1, 'sqrt(2)*(1 + {2}*w)', '(1 + {2}*w)/2']",
                            c, of_field / c, of_field),
                "p", c};
  };
  const Wave alfven{"rho=1, p=0.6, u=[0, 'w/2', '-sqrt(2)*w'], B=[1, 'sqrt(2) - w/2', '0.5 + sqrt(2)*w']", "u3", 1};
  const Wave entropy{"rho='1 + w', p=0.6, u=[1, 0, 0], B=[1, 'sqrt(2)', 0.5]", "T", 1};
  for (const Wave& wave : {compressive(2), compressive(0.5), alfven, entropy}) {
    const auto error_on = [&](int cells) {
      const double quarter = 0.25 / wave.speed;
      const Outcome outcome =
          solved({fmt::format("mesh={{lower=[0], upper=[1], cells=[{}], components=3}}", cells),
                  fmt::format("time={{end={0}, cfl=0.25, outputs=[0, {0}]}}", quarter), "scheme.speed=0.01",
                  "define.w=1e-6*sin(2*pi*x)", "initial={" + wave.initial + "}"});
      const std::vector<double>& both = outcome.component(wave.moved).mean;
      return mean_error(at_end(outcome, wave.moved), [&](std::size_t k) { return both[(k + 3 * cells / 4) % cells]; }) /
             1e-6;
    };
    const double fine = error_on(64);
    EXPECT_GT(std::log2(error_on(32) / fine), by_order(0.9, 1.8, 2.9)) << wave.initial;
    EXPECT_LT(fine, by_order(5e-2, 3e-3, 3e-5)) << wave.initial;
  }
}

TEST_P(IdealGasScheme, HeatsCouetteFlowByItsViscosity) {
  // With one wall insulating, T = 1 + mu U^2 (2x - x^2) / 2 kappa.
  const auto error_on = [&](int cells) {
    const Outcome outcome = solved({fmt::format("mesh.cells=[{}]", cells), "time.end=50", "scheme.speed=1e-3",
                                    "physics.mu=0.3", "physics.kappa=0.3", "initial={rho=1, p=1, u=[0, 'x']}",
                                    "boundary={x_lower={type='wall', T=1}, x_upper={type='wall', u=[0, 1]}}"});
    EXPECT_LE(outcome.summary.energy_drift, 1e-12);
    return mean_error(at_end(outcome, "T"), [&](std::size_t k) {
      const double x = (static_cast<double>(k) + 0.5) / cells;
      return 1 + x - x * x / 2;
    });
  };
  const double fine = error_on(16);
  EXPECT_LT(fine, by_order(1e-3, 1e-3, 1e-5));
  EXPECT_GT(std::log2(error_on(8) / fine), by_order(0.9, 1.8, 2.8));
}

TEST_P(IdealGasScheme, KeepsAnAtmosphereThatConductsHeatAtRest) {
  // A polytrope of index 2, which is stable.
  const auto error_on = [&](int cells) {
    const Outcome outcome =
        solved({fmt::format("mesh.cells=[{}]", cells), "time.end=10", "physics.mu=0.01", "physics.kappa=0.05",
                "physics.gravity=[-3, 0]", "initial={rho='(2 - x)^2', p='(2 - x)^3', u=[0, 0]}",
                "boundary={x_lower={type='wall', T=2}, x_upper={type='slip', T=1}}"});
    return mean_error(at_end(outcome, "T"), [&](std::size_t k) { return 2 - (static_cast<double>(k) + 0.5) / cells; });
  };
  const double fine = error_on(64);
  EXPECT_GT(std::log2(error_on(32) / fine), by_order(0.9, 1.7, 2.7));
  EXPECT_LT(fine, by_order(3e-2, 1e-4, 1e-6));
}

TEST_P(IdealGasScheme, GivesSedovsBlastItsRadius) {
  // A quarter of a cylindrical blast. With gamma = 1.4 its energy is 0.984 rho R^4 / t^2, so this reaches R = 0.75.
  constexpr int n = 48;
  const Outcome outcome =
      solved({"mesh={lower=[0,0], upper=[1,1], cells=[48,48]}", "time={end=1, cfl=1, adaptive=true}",
              "physics.gamma=1.4", "boundary={x_lower='slip', x_upper='slip', y_lower='slip', y_upper='slip'}",
              "output.history=false", "initial.p=1e-6 + 0.4*0.984*0.75^4*exp(-(x^2 + y^2)/0.03^2)/(pi*0.03^2)"});
  const std::vector<double> rho = at_end(outcome, "rho");
  // The density peaks at the shock, along the axis and along the diagonal.
  for (const int stride : {1, n + 1}) {
    int peak = 0;
    for (int k = 0; k < n; ++k) peak = rho.at(Index{k} * stride) > rho.at(Index{peak} * stride) ? k : peak;
    const double spacing = (stride == 1 ? 1 : std::sqrt(2)) / n;
    EXPECT_NEAR((peak + 0.5) * spacing, 0.75, 2 * spacing);
  }
}

TEST_P(IdealGasScheme, KeepsThePressureOfABlastAtAPlasmaBetaOfAThousandth) {
  const Outcome outcome =
      solved({"mesh={lower=[-0.5,-0.5], upper=[0.5,0.5], cells=[40,40]}", "time.end=0.01", "physics.gamma=1.4",
              "initial.p=where(x^2 + y^2 < 0.01, 1000, 0.1)", "initial.B=[10, 10]"});
  EXPECT_GT(least_pressure(outcome), 0);
  EXPECT_LE(outcome.summary.energy_drift, 1e-13);
  EXPECT_EQ(outcome.summary.first_order_steps + outcome.summary.split_steps, 0);
}

INSTANTIATE_TEST_SUITE_P(Each, IdealGasScheme, testing::ValuesIn(all_schemes), testing::PrintToStringParamName());

}  // namespace
}  // namespace mcmhd::test
