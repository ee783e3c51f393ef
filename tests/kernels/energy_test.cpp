// What the energy equation keeps, and its Jacobian.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "tests/kernels/sweep_probe.hpp"
#include "tests/support/ideal_gas.hpp"

namespace mcmhd::test {
namespace {

/// A flow with no symmetry in a box of so many axes, with vectors of three components.
Overrides lopsided_flow(int dim) {
  const std::string z = dim == 3 ? "z" : "0.3", y = dim > 1 ? "y" : "0.2";
  return {dim == 1   ? "mesh={lower=[0], upper=[1], cells=[9], components=3}"
          : dim == 2 ? "mesh={lower=[0,0], upper=[1,1], cells=[11,9], components=3}"
                     : "mesh={lower=[0,0,0], upper=[1,1,1], cells=[9,3,5]}",
          "time={end=0.1, cfl=0.8}", "physics={gas='ideal', gamma=1.4, mu=0.02, lambda=0.01, zeta=0.02, kappa=0.05}",
          fmt::format("initial={{rho='1 + 0.2*cos(3*x)*sin(2*{0})', p='1.2 + 0.2*sin(x + 3*{0} + {1})', "
                      "u=['0.2 - 0.7*sin(3*{0} + 2*{1})', '0.7*sin(4*x + {0})', 'cos(x - 2*{0} + {1})'], "
                      "A=['0.2*{0}', '0.1*sin(2*pi*x) + 0.3*{1}', '0.3*x + 0.1*sin(2*pi*x)*cos(2*pi*{0})']}}",
                      y, z)};
}

/// `ends` are taken in turn, from the `first` on. In them U stands for a velocity along the wall.
Overrides boundaries(int dim, const std::vector<std::string>& ends, std::size_t first) {
  Overrides all;
  for (int k = 0; k < 2 * dim; ++k) {
    std::string end = ends[(first + k) % ends.size()];
    if (const auto at = end.find('U'); at != std::string::npos)
      end.replace(at, 1, k < 2 ? "[0, 0.4, 0.2]" : "[0.4, 0, 0]");
    all.push_back(fmt::format("boundary.{}={}", end_name(k / 2, k % 2), end));
  }
  return all;
}

double change_of_energy(const Outcome& outcome) {
  const std::vector<double> energy = outcome.column(History::energy);
  return energy.back() / energy.front() - 1;
}

class EnergyOfScheme : public testing::TestWithParam<OrderAndSteps> {
 protected:
  static Outcome solved(const Overrides& overrides) { return solve(ideal_gas(overrides + GetParam().overrides())); }
};

TEST_P(EnergyOfScheme, StaysInABoxThatDoesNoWorkAtAnyTolerance) {
  for (int dim = 1; dim <= 3; ++dim) {
    const Outcome outcome = solved(
        lopsided_flow(dim) + Overrides{"solver.tolerance=1e-2"} +
        boundaries(dim,
                   {"{type='wall'}", "{type='slip', B='conducting'}", "{type='wall', B='conducting'}", "{type='slip'}"},
                   dim));
    EXPECT_LE(std::abs(change_of_energy(outcome)), 1e-14) << dim;
    EXPECT_LE(outcome.summary.mass_drift, 1e-14);
    EXPECT_LE(outcome.summary.div_B, 1e-12);
  }
}

TEST_P(EnergyOfScheme, ChangesByWhatBoundariesAndForcesSupply) {
  const std::vector<std::string> ends{"{type='wall', T=2, B=[0.3, 0.1], u=U}", "{type='outflow'}",
                                      "{type='slip', T=0.5}", "{type='wall', B='conducting', u=U}", "{type='outflow'}"};
  const Overrides forces{"physics.gravity=[0.3, -1, 0.2]",
                         "forcing={rho='0.1*x', m=['sin(t)', 'x', 1], f=['x', 't', 'x^2'], E='cos(9*t)'}"};
  for (int dim = 1; dim <= 3; ++dim) {
    for (std::size_t first = 0; first < ends.size(); ++first) {
      const Outcome outcome = solved(lopsided_flow(dim) + boundaries(dim, ends, first) +
                                     (first % 2 == 0 ? forces : Overrides{}) + Overrides{"solver.tolerance=1e-2"});
      EXPECT_GT(std::abs(change_of_energy(outcome)), 1e-4);
      EXPECT_LE(outcome.summary.energy_drift, 1e-14) << dim << ' ' << first;
    }
  }
}

TEST_P(EnergyOfScheme, TakesAForcesWorkAsMotionAndItsHeatAsPressure) {
  const Outcome outcome = solved({"time={end=1, dt=0.001}", "mesh.cells=[2]", "physics.gravity=[0, 0.5]",
                                  "forcing={m=[1, 0], E=0.3}", "solver.tolerance=1e-13"});
  // The error is that of the time steps.
  const double tolerance =
      std::pow(0.001, std::string(GetParam().integrator) == "implicit" ? std::min(GetParam().order, 3) : 3);
  EXPECT_NEAR(at_end(outcome, "p").front(), 0.6 + 0.3 * 2 / 3, tolerance);
  EXPECT_NEAR(at_end(outcome, "E").front(), 0.9 + 0.3 + (1 + 0.25) / 2, tolerance);
}

TEST_P(EnergyOfScheme, FailsWhereCoolingTakesAllOfIt) {
  const Outcome outcome = solved({"mesh.cells=[2]", "time={end=1, dt=0.125}", "forcing.E=-1"});
  ASSERT_EQ(outcome.failures.size(), 1);
  EXPECT_THAT(outcome.failures.front(), testing::AllOf(testing::HasSubstr("step 8"), testing::HasSubstr("pressure")));
}

TEST_P(EnergyOfScheme, IsTheSameInAnyUnits) {
  const auto temperature = [](double length, double speed, double rho) {
    const Outcome outcome = solved(
        {fmt::format("define={{L={}, V={}, R={}}}", length, speed, rho), fmt::format("mesh.upper=[{}]", length),
         fmt::format("time.end={}", 0.3 * length / speed), fmt::format("scheme={{length={}, speed={}}}", length, speed),
         "physics={gas='ideal', gamma=1.4, mu='0.01*R*V*L', zeta='0.01*V*L', kappa='0.02*R*V*L'}",
         "physics.gravity=['-V^2/L', 0]",
         "initial={rho='R*(2 - x/L)', p='R*V^2*where(x < L/2, 3, 1)', u=[0, 'V*sin(pi*x/L)'], B=['sqrt(R)*V', 0]}",
         "boundary={x_lower={type='wall', T='2*V^2'}, x_upper='outflow'}"});
    std::vector<double> T = at_end(outcome, "T");
    for (double& value : T) value /= speed * speed;
    return T;
  };
  const std::vector<double> plain = temperature(1, 1, 1);
  EXPECT_LE(largest_difference(temperature(3e18, 2e6, 1.7e-24), plain), 1e-6);
  EXPECT_LE(largest_difference(temperature(1e-9, 1e-5, 2e13), plain), 1e-6);
}

TEST_P(EnergyOfScheme, HasAPositivePressureAtOutputsBetweenSteps) {
  const Outcome outcome =
      solved({"mesh.cells=[40]", "time={end=0.05, dt=0.005, outputs=[0.002, 0.0071, 0.0233, 0.049]}",
              "initial={rho=1, p=1e-5, u=[0, 0], B=[1, 'where(abs(x - 0.5) < 0.2, 4, 1)']}"});
  EXPECT_THAT(outcome.component("p").mean, testing::Each(testing::Gt(0)));
}

INSTANTIATE_TEST_SUITE_P(Each, EnergyOfScheme, testing::ValuesIn(all_schemes), testing::PrintToStringParamName());

TEST(Entropy, NeverFallsAtFirstOrder) {
  const Overrides insulated = boundaries(2, {"{type='wall'}", "{type='slip', B='conducting'}"}, 0);
  const Overrides cold_shocks{"mesh.cells=[50]", "physics.gamma=1.4", "time={end=0.1, cfl=2}",
                              "initial={rho=1, p=1e-4, u=['sin(2*pi*x)', 0], B=[1, 'sign(x - 0.5)']}"};
  const Overrides least_bulk_viscosity{"physics.lambda=-0.04/3", "physics.kappa=0", "physics.zeta=0",
                                       "scheme.speed=1e-6"};
  for (const Overrides& flow :
       {lopsided_flow(2) + insulated, lopsided_flow(2) + insulated + least_bulk_viscosity, cold_shocks}) {
    Overrides watched = flow + Overrides{"observables.entropy=rho*log(p/rho^1.4)", "solver.tolerance=1e-12"};
    watched.push_back(fmt::format("output.series={}", ideal_gas(flow).time.steps));
    const std::vector<double> entropy = solve(ideal_gas(watched)).series.at(0).values;
    ASSERT_GT(entropy.size(), 3);
    for (std::size_t step = 1; step < entropy.size(); ++step) EXPECT_GT(entropy[step], entropy[step - 1]) << step;
  }
}

TEST(StiffIdealGas, TakesFewProductsAtAMachNumberOfAThousandth) {
  for (const int order : {1, 2, 4}) {
    for (const double kappa : {0.0, 100.0}) {
      const Outcome outcome = solve(ideal_gas(
          {"mesh={lower=[0,0], upper=['2*pi','2*pi'], cells=[32,32]}", "time={end=1, dt=0.05}", "physics.mu=0.01",
           fmt::format("physics.kappa={}", kappa), fmt::format("scheme.order={}", order),
           "initial={rho=1, p='6e5 + (cos(2*x) + cos(2*y))/4', u=['sin(x)*cos(y)', '-cos(x)*sin(y)'], B=[0.1, 0]}"}));
      EXPECT_LE(outcome.summary.krylov_per_step, 30) << order << ' ' << kappa;
      EXPECT_LE(outcome.summary.energy_drift, 1e-13);
      // Viscosity and the field leave 96% of the vortex's speed.
      EXPECT_NEAR(largest_size(at_end(outcome, "u1")), order == 1 ? 0.85 : 0.96, order == 1 ? 0.1 : 0.03);
    }
  }
}

/// An exterior state that equals the cell's own, for which the Jacobian of an outflow is exact.
BoundaryCell state_of_cell(const SweepInput& input, const Cell& cell) {
  const Grid& grid = input.grid;
  const auto stored = [&](Role role, int i) {
    return input.state[(grid.layout.first(role) + i) * grid.cells() + number_of(grid, cell)];
  };
  BoundaryCell own;
  own.rho = stored(Role::density, 0);
  double internal_energy = stored(Role::energy, 0);
  for (int i = 0; i < grid.components(); ++i) {
    own.u[i] = stored(Role::momentum, i) / own.rho;
    own.B[i] = stored(Role::magnetic_field, i);
    internal_energy -= (own.rho * square(own.u[i]) + square(own.B[i])) / 2;
  }
  own.p = (input.coefficients.gamma - 1) * internal_energy;
  own.T = own.p / own.rho;
  own.sound_speed_squared = input.coefficients.gamma * own.T;
  return own;
}

/// The residual is in single precision, which limits the agreement.
TEST(EnergyJacobian, EqualsDifferencesOfTheResidual) {
  if (!probes_high_orders()) GTEST_SKIP() << "a GPU's probe has no ideal gas";
  std::mt19937 generator(1);
  const auto noise = [&](const Grid& grid, double size) {
    std::vector<double> values(grid.unknowns());
    for (double& value : values) value = std::uniform_real_distribution(-size, size)(generator);
    return values;
  };
  for (int number = 0; number < 36; ++number) {
    const int k = number / 2;
    const bool has_outflow = number % 2 == 1;
    const std::vector<std::string> ends{"{type='wall', T=2, B=[0.3, 0.1], u=U}",
                                        has_outflow ? "{type='outflow'}" : "{type='wall'}",
                                        "{type='slip', B='conducting'}"};
    const int order = 1 << k % 3, dim = 1 + k / 3 % 3;
    const Problem problem = ideal_gas(lopsided_flow(dim) + boundaries(dim, ends, k / 3) +
                                      Overrides{fmt::format("scheme.order={}", order), "physics.gravity=[1, 2, 3]"});
    const Grid& grid = problem.grid;
    const auto state = [&](double size) {
      std::vector<double> values = noise(grid, size);
      for (Index i = 0; i < 2 * grid.cells(); ++i) values[i] += i < grid.cells() ? 1.5 : 4;
      return values;
    };
    SweepInput input{grid,       {0.04, 0.25}, Points(problem, Design::median({}), {0}).coefficients.front(),
                     state(0.5), {},           noise(grid, 1),
                     state(1),   0.4,          order > 1 && k >= 9};
    // At an outflow the Jacobian leaves out how the velocity changes the work of the stress nu div u.
    if (has_outflow) input.coefficients.lambda = -input.coefficients.mu;
    input.tabulated = [first = input](int, int, const Cell& cell) { return state_of_cell(first, cell); };
    // The energy's row mixes the others by weights that vary, so it has this Jacobian only at a solution.
    input.old = input.state;
    const SweepOutput at_rest = probe_sweeps(input);
    for (Index i = 0; i < grid.unknowns(); ++i) {
      const bool is_energy = i / grid.cells() == grid.layout.first(Role::energy);
      input.old[i] += is_energy ? input.state[i] - at_rest.finished[i] : at_rest.residual[i];
    }
    const SweepOutput output = probe_sweeps(input);
    constexpr double step = 1e-6;
    for (Index i = 0; i < grid.unknowns(); ++i) input.state[i] += step * output.preconditioned[i];
    std::vector<double> difference = probe_sweeps(input).residual;
    for (Index i = 0; i < grid.unknowns(); ++i) difference[i] = (difference[i] - output.residual[i]) / step;
    EXPECT_LE(largest_difference(difference, output.product), 2e-5 * largest_size(output.product)) << number;
  }
}

}  // namespace
}  // namespace mcmhd::test
