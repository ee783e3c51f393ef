#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::IsEmpty;

/// The first sample's initial state.
Outcome at_start(const std::string& name, const Overrides& overrides) {
  return run(config(
      name, Overrides{"time={end=1e-9, outputs=[0]}", "sampling={samples=1}", "output.samples=true"} + overrides));
}

TEST(RandomVectors, EntriesAreIndependentAndDoNotDependOnTheCount) {
  const auto draws = [](int count) {
    const Problem problem =
        config("sine", {"random.Y1={distribution='normal', mean=0, std=1, count=" + std::to_string(count) + "}",
                        "initial.u=[0,'Y1[1]']"});
    return drawn_design(problem, 0, 9).values(7);
  };
  const std::vector<double> few = draws(2), many = draws(4000);
  EXPECT_EQ(few[1], many[1]);
  EXPECT_EQ(few.back(), many.back());
  double product = 0;
  for (int k = 1; k < 4000; ++k) product += many[k - 1] * many[k] / 4000;
  EXPECT_NEAR(product, 0, 0.06);
  EXPECT_NEAR(root_mean_square(many), 1, 0.05);
}

TEST(RandomVectors, ASeriesInsideAFunctionIsAveragedAsPlainQuadratureDoes) {
  const Overrides common{"mesh.cells=[43,43]", "initial.A=0"};
  for (const char* field :
       {"exp(0.1*modes)", "2 + tanh(y - 3 - sum(k, 1, 16, C[k]*cos(k*x + S[k])/k^3))", "4 + y*(6 - y)*modes/40"}) {
    const Problem problem = config("random_vortex", common + Overrides{std::string("initial.rho=") + field});
    const Outcome outcome = at_start("random_vortex", common + Overrides{std::string("initial.rho=") + field});
    for (const auto& [i, j] : {std::pair{0, 0}, {39, 7}, {40, 21}, {42, 42}}) {
      constexpr int parts = 40;
      double mean = 0;
      // Simpson's rule
      const auto weight = [&](int k) { return (k % parts == 0 ? 1 : 2 + 2 * (k % 2)) / (3.0 * parts); };
      for (int a = 0; a <= parts; ++a) {
        for (int b = 0; b <= parts; ++b)
          mean += weight(a) * weight(b) *
                  problem.initial.rho.expression.evaluate(outcome.draws, {(i + 1.0 * a / parts) * problem.grid.h,
                                                                          (j + 1.0 * b / parts) * problem.grid.h, 0});
      }
      EXPECT_NEAR(outcome.field("rho", 0, 0)[43 * j + i], mean, 1e-8) << field;
    }
  }
}

TEST(Definitions, ServeConstantsCoefficientsAndFields) {
  const Problem problem = config(
      "sine", {"define={K=3, side='2*half', half=1, wave='sum(k, 1, K, W[k]*x^k)'}", "random.W=[1,2,3]",
               "mesh.upper=['side - 1', 'half']", "physics.mu=side/100", "initial.rho=9 + sum(k, 1, 2, k*wave)"});
  EXPECT_THAT(problem.warnings, IsEmpty());
  EXPECT_EQ(problem.physics[&Parameters::mu].expression.constant(), 0.02);
  EXPECT_EQ(problem.initial.rho.expression.evaluate(Design::median(problem.variables).values(0), {2, 0, 0}),
            9 + 3 * (2 + 8 + 24));
}

TEST(Definitions, FaultsNameTheirPlaceAndCause) {
  const std::vector<std::pair<Overrides, std::string>> faults{
      {{"initial.rho=C[17]"}, "C[17] is out of range: the entries are C[1] to C[16]"},
      {{"initial.rho=sum(k, 0, 3, C[k])"}, "C[0] is out of range"},
      {{"initial.rho=C[x]"}, "an index must be a constant whole number"},
      {{"initial.rho=C"}, "'C' is a vector; write C[1] to C[16]"},
      {{"initial.rho=x[1]"}, "'x' is no vector"},
      {{"random.C.count=0"}, "random.C.count is 0"},
      {{"define.a=b + 1", "define.b=2*a"}, "define.b is circular: b uses a uses b"},
      {{"define.modes=modes"}, "is circular: modes uses modes"},
      {{"define.unused=sinn(x)"}, "in define.unused: unknown function 'sinn'"},
      {{"physics.mu=modes"}, "physics.mu uses modes"},
      {{"define.C=1"}, "a random variable has this one"},
      {{"define.sin=1"}, "already has a meaning"},
      {{"initial.A=x", "initial.B=[0,0]"}, "give only one"},
      {{"initial.rho=u1"}, "only observables can use"},
      {{"observables.e=u3"}, "unknown name 'u3'"},
      {{"observables={'a/b'='rho'}"}, "needs a name of letters"}};
  for (const auto& fault : faults)
    EXPECT_THAT(refusal([&] { config("random_vortex", fault.first); }), HasSubstr(fault.second));

  Overrides doubling{"define.d0=x"};
  for (int k = 1; k < 60; ++k) doubling.push_back(fmt::format("define.d{0}=d{1} + d{1}", k, k - 1));
  EXPECT_THAT(refusal([&] { config("random_vortex", doubling); }), HasSubstr("which is the limit"));
}

TEST(Potential, GivesTheProjectionOfItsCurl) {
  const std::vector<std::tuple<std::string, std::string, std::string, std::string>> pairs{
      {"random_vortex", "[9,9]", "sin(x)*cos(2*y) + 0.3*y - 0.7*x",
       "['0.3 - 2*sin(x)*sin(2*y)', '0.7 - cos(x)*cos(2*y)']"},
      {"sine", "[9,9]", "y^2/2 + 0.1*sin(pi*x)*cos(pi*y) - 0.2*x",
       "['y - 0.1*pi*sin(pi*x)*sin(pi*y)', '0.2 - 0.1*pi*cos(pi*x)*cos(pi*y)']"},
      {"slab_3d", "[5,5,5]", "['z^2*sin(pi*y)', 'x + cos(pi*x)*z^3', 'sin(pi*(x + y))*exp(z) + y*z']",
       "['pi*cos(pi*(x + y))*exp(z) + z - 3*cos(pi*x)*z^2', '2*z*sin(pi*y) - pi*cos(pi*(x + y))*exp(z)', '1 - "
       "pi*sin(pi*x)*z^3 - pi*z^2*cos(pi*y)']"}};
  for (const auto& [name, cells, A, B] : pairs) {
    EXPECT_LE(largest_difference(at_start(name, {"mesh.cells=" + cells, "initial.A=" + A}).fields,
                                 at_start(name, {"mesh.cells=" + cells, "initial.B=" + B}).fields),
              1e-12)
        << name;
  }
}

TEST(Potential, LeavesNoDivergenceHoweverRough) {
  const std::string rough = "'sqrt(abs(x - 0.3))*y + (x + y*y > 0.1) + sin(900*x*y)'";
  for (const Outcome& outcome :
       {at_start("sine", {"mesh.cells=[13,13]", "initial.A=" + rough}),
        at_start("random_vortex", {"mesh.cells=[8,8]", "initial.A=" + rough}),
        at_start("slab_3d", {"mesh.cells=[5,5,5]", "initial.A=[" + rough + ", 'floor(3*x*z)', 'abs(x*y - z)']"})}) {
    EXPECT_LE(outcome.summary.div_B, 1e-13);
    EXPECT_GT(largest_size(outcome.field("B1", 0, 0)), 1);
    EXPECT_THAT(outcome.warnings, testing::Contains(AllOf(HasSubstr("initial.A"), HasSubstr("is not periodic in x"))));
  }
}

TEST(Observables, AreTheIntegralsOfTheKeptFields) {
  for (const auto& [name, cells] : {std::pair{"sine", "mesh.cells=[70,70]"}, {"slab_3d", "mesh.cells=[5,5,5]"}}) {
    const Problem problem =
        config(name, {cells, "time={end=0.05, dt=0.025, outputs=[0,0.05]}", "sampling={samples=5, batch=3}",
                      "output.samples=true", "define.speed=abs(u1)", "observables={a='x*y*rho*speed + t*Y1', one=1}"});
    const Outcome outcome = run(problem);
    const Grid& grid = problem.grid;
    const Observable& a = outcome.observables.at(0);
    std::vector<double> expected(5);
    for (std::size_t sample = 0; sample < 5; ++sample) {
      const std::vector<double> m = outcome.field("m1", sample, 1);
      for (Index k = 0; k < grid.cells(); ++k) {
        const Cell cell = cell_at(grid, k);
        expected[sample] +=
            grid.cell_volume() * (grid.metric(0).centre(cell.x) *
                                      grid.metric(1).centre(grid.dim == 2 ? cell.layer : cell.line) * std::abs(m[k]) +
                                  0.05 * outcome.draws[sample * problem.variables.size()]);
      }
      EXPECT_NEAR(a.values[2 * sample + 1], expected[sample], 1e-14);
    }
    std::sort(expected.begin(), expected.end());
    EXPECT_NEAR(a.quantiles[7 + 3], expected[2], 1e-14);
    EXPECT_NEAR(a.quantiles[7 + 5], 0.2 * expected[3] + 0.8 * expected[4], 1e-14);
    EXPECT_NEAR(a.upper[1] - a.mean[1], 2.776445 * std::sqrt(a.variance[1] / 5), 1e-7);
    EXPECT_NEAR(outcome.observables.at(1).mean[0], 1 << grid.dim, 1e-12);
  }
}

TEST(Observables, CloseTheEnergyBalanceWithTheGradientOnFaces) {
  const Problem problem =
      config("verification/viscous_decay",
             {"mesh.cells=[2,16]", "observables.friction=0.2*(grad_u11^2 + grad_u12^2 + grad_u21^2 + grad_u22^2)",
              "time.end=0.1"});
  const Outcome outcome = solve(problem);
  const std::vector<double> energy = outcome.column(History::energy);
  const double loss = (energy[energy.size() - 2] - energy.back()) / problem.time.dt -
                      outcome.column(History::numerical_dissipation).back();
  EXPECT_NEAR(outcome.observables.at(0).mean[0], loss, 1e-7);
  EXPECT_NEAR(loss, 0.2 * pi * pi / 16, 0.05);
}

TEST(Observables, LeaveOutFailedSamplesAndCountZeroedOnes) {
  const Outcome outcome = run(config(
      "sine", {"mesh.cells=[6,6]", "sampling.samples=20", "observables.mass=rho", "stopping={bound=5, after='zero'}",
               "initial.rho=where(Y2 > 0, 6, 1)", "physics.gravity=['where(Y1 > 0.05, 1e200, 0)', 0]"}));
  const Summary& s = outcome.summary;
  ASSERT_GT(s.failed * s.stopped, 0);
  EXPECT_NEAR(outcome.observables.at(0).mean[0],
              4.0 * static_cast<double>(20 - s.failed - s.stopped) / static_cast<double>(20 - s.failed), 1e-12);
}

}  // namespace
}  // namespace mcmhd::test
