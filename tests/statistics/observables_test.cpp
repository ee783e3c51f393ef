// Extremes, values at points and the pressure.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

std::vector<double> observed(const Outcome& outcome, const std::string& name) {
  for (const Observable& observable : outcome.observables) {
    if (observable.name == name) return observable.values;
  }
  return {};
}

TEST(Observables, ExtremesAndThePressureEqualThoseOfTheKeptFields) {
  const Outcome outcome =
      run(config("sine", {"mesh.cells=[70,9]", "sampling.samples=3", "output.samples=true", "physics.a=2 + Y1",
                          "physics.b=0.5", "physics.gamma=1.5 + Y2",
                          "observables={top={max='-rho'}, bottom={min='p'}, undefined={max='log(m1)'}}"}));
  for (std::size_t k = 0; k < 3; ++k) {
    const std::vector<double> rho = outcome.field("rho", k, 0);
    const double least = *std::min_element(rho.begin(), rho.end());
    EXPECT_EQ(observed(outcome, "top").at(k), -least);
    EXPECT_NEAR(observed(outcome, "bottom").at(k),
                (2 + outcome.draws[2 * k]) * std::pow(least, 1.5 + outcome.draws[2 * k + 1]) + least / 2, 1e-13);
    EXPECT_TRUE(std::isnan(observed(outcome, "undefined").at(k)));
  }
}

TEST(Observables, AValueAtAPointIsExactForALinearFieldUpToTheWalls) {
  const Outcome outcome =
      solve(config("cavity", {"mesh.cells=[7,5]", "time={end=0.1, outputs=[0]}", "initial.rho=1 + x + 2*y + x*y",
                              "observables={inside={at=[0.37,0.52], value='rho'}, corner={at=[1,0], value='rho'}, "
                              "local={at=[0.9,0.9], value='rho + 0*log(x - 0.5)'}}"}));
  EXPECT_NEAR(observed(outcome, "inside").at(0), 1 + 0.37 + 2 * 0.52 + 0.37 * 0.52, 1e-13);
  EXPECT_NEAR(observed(outcome, "corner").at(0), 2, 1e-13);
  EXPECT_NEAR(observed(outcome, "local").at(0), 4.51, 1e-13);
}

TEST(Observables, APointOnAPeriodicEndLiesBetweenTheFirstAndTheLastCell) {
  const Outcome outcome =
      solve(config("shock_tube", {"mesh.cells=[10]", "boundary={}", "initial.rho=2 + x",
                                  "observables={a={at=[-1], value='rho'}, b={at=[0.95], value='rho'}}"}));
  const std::vector<double> rho = outcome.field("rho", 0, 0);
  EXPECT_NEAR(observed(outcome, "a").at(0), (rho.front() + rho.back()) / 2, 1e-13);
  EXPECT_NEAR(observed(outcome, "b").at(0), (rho.front() + 3 * rho.back()) / 4, 1e-13);
}

TEST(Observables, DerivativesEqualThoseOfTheFieldsStatistics) {
  const std::vector<Overrides> meshes{{"mesh={lower=[0], upper=[1], cells=[140], components=3}"},
                                      {"mesh={lower=[0,0], upper=[1,1], cells=[21,9], components=3}",
                                       "boundary.y_lower={type='wall', u=[1,0,2], B=[3,1]}", "boundary.y_upper=slip"},
                                      {"mesh={lower=[0,0,0], upper=[1,1,1], cells=[17,5,3]}"}};
  for (const Overrides& mesh : meshes) {
    for (const int order : {1, 2, 4}) {
      for (const bool is_closed : {false, true}) {
        const int dim = static_cast<int>(&mesh - meshes.data()) + 1;
        const std::string y = dim > 1 ? "y" : "1", z = dim > 2 ? "z" : "1", last = "grad_u3" + std::to_string(dim);
        Overrides all{"boundary={}",
                      "time={end=0.01, dt=0.01, outputs=[0]}",
                      "scheme.order=" + std::to_string(order),
                      fmt::format("initial={{rho='2 + x', u=['x^2', 'sin(3*x)', 'cos(5*x + 2*{} - {})']}}", y, z),
                      fmt::format("initial.A=[0, 'sin(2*pi*x)', 'cos(2*pi*(x + {}))']", y),
                      "observables={a={max='grad_u21'}, b={min='" + last + "'}, c={max='curl_B3'}, d={min='curl_B2'}}"};
        if (is_closed) all.emplace_back("boundary={x_lower={type='wall', u=[0,-1,2], B=[1,2]}, x_upper='outflow'}");
        const Outcome outcome = solve(config("shock_tube", all + mesh));
        const auto extremes = [&](const std::string& name) {
          const std::vector<double>& values = outcome.component(name).mean;
          return std::minmax_element(values.begin(), values.end());
        };
        EXPECT_NEAR(observed(outcome, "a").at(0), *extremes("grad_u21").second, 1e-10);
        EXPECT_NEAR(observed(outcome, "b").at(0), *extremes(last).first, 1e-10);
        EXPECT_NEAR(observed(outcome, "c").at(0), *extremes("curl_B3").second, 1e-9);
        EXPECT_NEAR(observed(outcome, "d").at(0), *extremes("curl_B2").first, 1e-9);
      }
    }
  }
}

TEST(Observables, HaveTheSlopeOfAParabolaOnAnOutflowsFacesAtFourthOrder) {
  const Outcome outcome =
      solve(config("shock_tube", {"mesh={lower=[0], upper=[1], cells=[20]}", "time={end=0.01, dt=0.01, outputs=[0]}",
                                  "scheme.order=4", "boundary={x_lower='outflow', x_upper='outflow'}",
                                  "initial={rho=1, u=[0, 'x + x^2'], B=[0, 0]}",
                                  "observables={least={min='grad_u21'}, most={max='grad_u21'}}"}));
  const std::vector<double>& slopes = outcome.component("grad_u21").mean;
  for (int face = 0; face <= 20; ++face) EXPECT_NEAR(slopes.at(face), 1 + face / 10.0, 1e-11) << face;
  EXPECT_NEAR(observed(outcome, "least").at(0), 1, 1e-11);
  EXPECT_NEAR(observed(outcome, "most").at(0), 3, 1e-11);
}

TEST(Observables, ACasesOwnPHidesThePressure) {
  const auto integral = [](const Overrides& more) {
    return observed(solve(config("sine", Overrides{"mesh.cells=[4,4]", "observables.q=p"} + more)), "q").at(0);
  };
  EXPECT_NEAR(integral({"define.p=3"}), 12, 1e-13);
  EXPECT_NEAR(integral({"random.p=5"}), 20, 1e-13);
  EXPECT_NEAR(integral({"observables.q=sum(p, 1, 3, p)"}), 24, 1e-13);
}

}  // namespace
}  // namespace mcmhd::test
