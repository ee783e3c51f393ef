// Cases of an ideal gas.
#pragma once

#include "tests/support/runs.hpp"

namespace mcmhd::test {

/// Unless it is overridden: a uniform, inviscid gas at rest on a periodic line, whose speed of sound is 1.
inline Problem ideal_gas(const Overrides& overrides) {
  return parse_problem(R"(mesh = { lower = [0], upper = [1], cells = [16] }
time = { end = 1, cfl = 1 }
physics = { gas = "ideal", gamma = "5/3", mu = 0, zeta = 0 }
initial = { rho = 1, p = 0.6, u = [0, 0] })",
                       "gas.toml", overrides);
}

/// A viscous, resistive and conducting vortex, on so many cells along each of two periodic axes.
inline Overrides heated_vortex(int cells) {
  const std::string n = std::to_string(cells);
  return {"mesh={lower=[0,0], upper=['2*pi','2*pi'], cells=[" + n + "," + n + "]}", "time={end=1.5, cfl=0.5}",
          "physics={gas='ideal', gamma='5/3', mu=0.03, lambda=-0.02, zeta=0.02, kappa=0.05}",
          "initial={rho='1 + 0.2*cos(x)*sin(y)', p='1.2 + 0.2*sin(x + y)', u=['-0.7*sin(y) + 0.1*sin(x)', "
          "'0.7*sin(x)'], B=['0.2 - 0.5*sin(y)', '0.1 + 0.4*sin(2*x)']}"};
}

/// One component at the last output.
inline std::vector<double> at_end(const Result& result, const std::string& name) {
  const std::vector<double>& all = result.component(name).mean;
  return {all.end() - static_cast<std::ptrdiff_t>(all.size() / result.times.size()), all.end()};
}

/// Of a single solve, over all its steps. NaN if it has failed.
inline double least_pressure(const Result& result) {
  double least = HUGE_VAL;
  for (std::size_t k = 1; k < result.thermal_history.size(); k += Result::thermal_history_names.size())
    least = result.thermal_history[k] >= least ? least : result.thermal_history[k];
  return result.summary.failed > 0 ? std::nan("") : least;
}

}  // namespace mcmhd::test
