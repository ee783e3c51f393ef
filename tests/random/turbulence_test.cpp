// Random fields with a spectrum, a solenoidal share and a correlation time, and spectra by shells.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numeric>

#include "src/random/ornstein_uhlenbeck.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::HasSubstr;

/// A gas at rest in a periodic box of side 2 pi, with the field F, at time 0.
Problem stirred(const std::string& field, const Overrides& overrides = {}) {
  return parse_problem(R"(mesh = { lower = [0, 0], upper = ["2*pi", "2*pi"], cells = [16, 16] }
time = { end = 1e-6, outputs = [0] }
physics = { gamma = 1, mu = 0, zeta = 0 }
scheme = { order = 4 }
initial = { rho = 1, u = [0, 0], B = [0, 0] }
output = { spectra = true, deviation = false }
sampling = { samples = 200 }
random.F = { distribution = "gaussian_field", )" +
                           field + " }",
                       "stirred.toml", overrides);
}

const Overrides plane{"mesh.cells=[48,48]", "initial.u=['F[1](x, y)', 'F[2](x, y)']"};
const Overrides space{"mesh={lower=[0,0,0], upper=['2*pi','2*pi','2*pi'], cells=[16,16,16]}",
                      "initial={rho=1, u=['F[1](x, y, z)', 'F[2](x, y, z)', 'F[3](x, y, z)']}"};
const std::string band = "std=0.3, spectrum='k^(-5/3)', k_min=1, k_max=3";

TEST(ShellSpectra, HaveEachWaveInItsShellOnEveryLevel) {
  // In units of the longer side's wave, these have k = 5, 2.24 and 4. A mean over a cell weakens each along each axis.
  const Overrides waves{"mesh={lower=[0,0], upper=[2,1], cells=[32,16]}", "sampling.samples=4", "scheme.order=1",
                        "initial.u=['3 + 2*sin(pi*(3*x - 4*y))', 'cos(pi*x)*sin(2*pi*y)']",
                        "initial.B=['sin(4*pi*y)', 0]"};
  const auto kept = [](int k) { return square(std::sin(k * pi / 32) / (k * pi / 32)); };
  for (const char* method : {"monte_carlo", "multilevel"}) {
    const SpectraByShells shells =
        run(stirred("std=1, correlation_length=0.2", waves + Overrides{std::string("sampling.method=") + method}))
            .shells;
    std::vector<double> of_u(shells.wave_numbers.size()), of_B = of_u;
    of_u.at(0) = 4.5;
    of_u.at(2) = 0.125 * kept(1) * kept(2);
    of_u.at(5) = kept(3) * kept(4);
    of_B.at(4) = 0.25 * kept(8);  // B is a mean over two cells
    EXPECT_NEAR(shells.wave_numbers.at(5), 5 * pi, 1e-12);
    EXPECT_LT(largest_difference(shells.u.mean, of_u), 1e-10) << method;
    EXPECT_LT(largest_difference(shells.B.mean, of_B), 1e-10) << method;
  }
}

TEST(ShellSpectra, NeedEveryAxisPeriodic) {
  const Outcome outcome = run(config("sine", {"mesh.cells=[8,8]", "sampling.samples=2", "output.spectra=true"}));
  EXPECT_FALSE(outcome.spectra.empty());
  EXPECT_TRUE(outcome.shells.wave_numbers.empty());
}

TEST(VectorField, HasTheSpectrumAndTheSizeThatWereAsked) {
  for (const Overrides& mesh : {plane, space}) {
    const Problem problem = stirred(band + ", solenoidal=0.7", mesh + Overrides{"scheme.order=1"});
    // These points have the covariance of the coefficients, so they give the exact mean of a square.
    const std::size_t count = problem.variables.size();
    std::vector<std::vector<double>> points(count, std::vector<double>(count));
    for (std::size_t k = 0; k < count; ++k) points[k][k] = std::sqrt(count);
    const std::vector<double> found = run_job({problem, Design::given(points)}).shells.u.mean;
    const double total = 1 + std::pow(2, -5. / 3) + std::pow(3, -5. / 3), lost_in_means = square(problem.grid.h) / 12;
    ASSERT_GT(found.size(), 8);
    for (int k = 0; k < static_cast<int>(found.size()); ++k) {
      const double asked = k >= 1 && k <= 3 ? 0.045 * std::pow(k, -5. / 3) / total : 0;
      EXPECT_NEAR(found[k], asked * (1 - k * k * lost_in_means), asked * k * lost_in_means + 1e-22) << k;
    }
  }
}

TEST(VectorField, HasTheSolenoidalShareThatWasAsked) {
  for (const char* kind : {"spectrum='k', k_max=2", "correlation_length=1"}) {
    for (const double share : {0.0, 0.25, 1.0}) {
      const Problem problem = stirred(fmt::format("std=2, {}, solenoidal={}", kind, share), space);
      // The coefficients are independent, so the mean squares are sums over them.
      double size = 0, divergence = 0, gradient = 0;
      for (std::size_t k = 0; k < problem.variables.size(); ++k) {
        std::vector<double> one(problem.variables.size());
        one[k] = 1;
        const auto u = [&](int i, int axis, double shift) {
          Point point{0.3, 1.1, 2.3};
          point.at(axis) += shift;
          return problem.initial.u[i].expression.evaluate(one, point);
        };
        double trace = 0;
        for (int n = 0; n < 9; ++n) {
          const double slope = (u(n / 3, n % 3, 1e-5) - u(n / 3, n % 3, -1e-5)) / 2e-5;
          gradient += square(slope);
          trace += n / 3 == n % 3 ? slope : 0;
          size += n < 3 ? square(u(n, 0, 0)) : 0;
        }
        divergence += square(trace);
      }
      EXPECT_NEAR(divergence / gradient, 1 - share, 1e-8) << kind;
      EXPECT_NEAR(size, 4 * problem.fields.front().variance_kept, 1e-10) << kind;
    }
  }
}

TEST(VectorField, ServesAsAMagneticFieldIfItIsSolenoidal) {
  const Overrides field{"initial.B=['F[1](x, y)', 'F[2](x, y)']", "sampling.samples=2"};
  EXPECT_LT(run(stirred(band + ", solenoidal=1", field)).summary.div_B, 1e-12);
  EXPECT_THAT(refusal([&] { run(stirred(band + ", solenoidal=0.9", field)); }), HasSubstr("div"));
}

TEST(OrnsteinUhlenbeck, HasAnExponentialCorrelationFromTheStart) {
  constexpr std::size_t count = 100'000;
  constexpr double correlation_time = 3e-7;
  OrnsteinUhlenbeckPaths paths("F", count, correlation_time, 0.25);
  std::vector<double> first(count), later(count);
  paths.find(0, 0, first.data());
  for (const double lag : {0.0, 0.31, 1.0, 2.2}) {
    paths.find(lag * correlation_time, 0, later.data());
    EXPECT_NEAR(std::inner_product(first.begin(), first.end(), later.begin(), 0.0) / count, std::exp(-lag), 0.025);
    EXPECT_NEAR(root_mean_square(later), 1, 0.01);
  }
}

TEST(OrnsteinUhlenbeck, DependsOnItsNameAndKeyButNotOnEarlierReadings) {
  const auto after = [](const char* name, double key, const std::vector<double>& times) {
    OrnsteinUhlenbeckPaths paths(name, 5, 1, key);
    std::vector<double> values(5);
    for (const double time : times) paths.find(time, time, values.data());
    return values;
  };
  EXPECT_EQ(after("F", 0.5, {3.3}), after("F", 0.5, {0.1, 9, 3.2, 3.3}));
  EXPECT_GT(largest_difference(after("F", 0.5, {3.3}), after("G", 0.5, {3.3})), 0.1);
  EXPECT_GT(largest_difference(after("F", 0.5, {3.3}), after("F", std::nextafter(0.5, 1), {3.3})), 0.1);
}

const std::string weak_force = "std=1e-6, spectrum=1, k_max=1, solenoidal=1, correlation_time=0.5";
const Overrides driven{"forcing.m=['F[1](x, y, t)', 'F[2](x, y, t)']", "time={end=1, dt=0.05}",
                       "observables.squared=(u1^2 + u2^2)/(2*pi)^2", "output.spectra=false"};

TEST(RandomDriving, GivesAFreeGasTheEnergyOfItsCorrelation) {
  // u is the force's integral, whose mean square is 2 std^2 T^2 (t/T - 1 + exp(-t/T)).
  const double exact = 2 * square(1e-6 * 0.5) * (1 + std::exp(-2.0));
  for (const char* method : {"monte_carlo", "sobol", "multilevel", "chaos"}) {
    const Overrides sampling{std::string("sampling.method=") + method, "sampling.samples=512", "output.fields=false"};
    const Observable squared = run(stirred(weak_force, driven + sampling)).observables.front();
    EXPECT_NEAR(squared.mean.back(), exact, 3.5 * squared.standard_error.back()) << method;
    EXPECT_LT(squared.standard_error.back(), 0.05 * exact) << method;
  }
}

TEST(RandomDriving, IsTheSameOnEveryMeshWithEveryStep) {
  const auto squared = [](const Overrides& overrides) {
    return solve(stirred(weak_force, driven + overrides)).observables.front().mean.back();
  };
  const double fine = squared({"time.dt=0.002"});
  EXPECT_NEAR(squared({"mesh.cells=[24,12]", "time.dt=0.007"}), fine, 1e-4 * fine);
  EXPECT_NEAR(squared({"time.dt=0.005", "time.integrator=implicit"}), fine, 1e-3 * fine);
  EXPECT_NEAR(squared({"time={end=1, cfl=0.02, adaptive=true}"}), fine, 1e-4 * fine);
}

TEST(Turbulence, RefusesWhatItCannotGive) {
  const auto refused = [](const std::string& field, const Overrides& overrides = {}) {
    return refusal([&] { stirred(field, overrides); });
  };
  EXPECT_THAT(refused("std=1, spectrum='2 - k', k_max=4"), HasSubstr("random.F.spectrum is -1 at k = 3"));
  EXPECT_THAT(refused("std=1, spectrum=1, k_max=0.5"), HasSubstr("the box's least is 1"));
  EXPECT_THAT(refused("std=1, spectrum=1, k_max=1e9"), HasSubstr("random.F.k_max is 1e+09, which gives over"));
  EXPECT_THAT(refused(band + ", correlation_length=1"), HasSubstr("correlation_length has no meaning beside"));
  EXPECT_THAT(refused("std=1, correlation_length=1, k_max=3"), HasSubstr("k_max needs a spectrum"));
  EXPECT_THAT(refused(band + ", solenoidal=1.1"), HasSubstr("between 0 and 1"));
  EXPECT_THAT(refused(band + ", solenoidal=1", {"initial.rho=F(x, y)"}), HasSubstr("write F[1](x, y) to F[2](x, y)"));
  EXPECT_THAT(refused(weak_force, plane), HasSubstr("only a forcing can use it"));
  for (const char* use : {"F[1](x, y)", "F[1](x, y, 2*t)", "F[3](x, y, t)"})
    EXPECT_THAT(refused(weak_force, {std::string("forcing.rho=") + use}), HasSubstr("write F[1](x, y, t) to"));
}

TEST(Turbulence, WarnsOfWavesAndChangesThatAreNotResolved) {
  using testing::Contains;
  EXPECT_THAT(stirred("std=1, spectrum=1, k_max=8").warnings, Contains(HasSubstr("the mesh cannot hold")));
  EXPECT_THAT(stirred(weak_force, driven + Overrides{"time.dt=0.5"}).warnings, Contains(HasSubstr("cannot follow")));
}

}  // namespace
}  // namespace mcmhd::test
