#include <fmt/format.h>

#include "src/problem/boundary_samples.hpp"
#include "src/problem/host_samples.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

using StepKey = StepRule::Key;

Index stride_over_cells(const Problem& problem) {
  const InitialData& initial = problem.initial;
  Index per_cell = 0;
  for (const Formula& formula : joined({initial.fluid(), initial.B})) per_cell += formula.expression.size();
  // A step is worth a second or two of these operations, and a mere report a hundredth of one.
  const Index operations = problem.time.rule.key == StepKey::cfl ? 200'000'000 : 1'000'000;
  return stride_for(problem.grid, larger<Index>(operations / per_cell, 16));
}

std::optional<std::string> step_warning(const Problem& problem) {
  const StepRule& rule = problem.time.rule;
  const double per_speed = rule.longest(problem.grid.h, problem.scales.fastest) / problem.grid.h;
  const double courant = problem.courant_number(), of_flow = per_speed * problem.scales.flow;
  const std::string mend = "Set time.cfl = 1 for a step that follows the waves";
  if (rule.key == StepKey::none && (courant > 10 || (courant < 0.01 && problem.time.steps > 100))) {
    return fmt::format(
        "the default step, h/2, assumes speeds near 1, but they reach {:.3g} here: the Courant number is {:.3g}, so "
        "{}. {}",
        problem.scales.fastest, courant, courant > 1 ? "the fast waves are damped away" : "most steps are wasted",
        mend);
  }
  // Long steps that follow a slow flow, and pass over the waves, are what an implicit scheme is for.
  const bool follows_flow = of_flow > 0.01 && of_flow < 50;
  if (rule.key == StepKey::cfl || courant <= 100 || follows_flow) return std::nullopt;
  return fmt::format(
      "the step follows neither the waves nor the flow: speeds reach {:.3g}, and the Courant number is {:.3g}. {}, "
      "or to {:.3g} if this one is meant",
      problem.scales.fastest, courant, mend, courant);
}

/// The pressure is known only as well as the density, whose last bit drives a flow that grows with the step.
std::optional<std::string> slow_flow_warning(const Problem& problem) {
  const double mach = problem.scales.flow / problem.scales.fastest, courant = problem.courant_number();
  constexpr double most_noise = 0.01, long_step = 100;
  if (mach == 0 || courant < long_step || machine_epsilon * courant < most_noise * mach) return std::nullopt;
  return fmt::format(
      "the Mach number of {:.2g} is below the limit of {:.2g} that double precision resolves in the density at a "
      "Courant "
      "number of {:.3g}, so the result may be wrong. Use slower sound: that changes a slow flow only by the square of "
      "its "
      "Mach number",
      mach, machine_epsilon * courant / most_noise, courant);
}

/// The paper's diffusion suits a box and speeds near 1, so it is compared with the one in the case's own scales.
std::optional<std::string> diffusion_warning(const Problem& problem, bool scales_given) {
  const InitialScales& scales = problem.scales;
  const double side = problem.grid.longest_extent();
  const double speed = problem.speed * std::pow(side / problem.length, problem.epsilon);
  const bool matters = problem.artificial_diffusivity() > 0.1 * scales.kinematic_viscosity;
  const bool too_much = matters && speed > (scales_given ? 100 : 3) * scales.fastest;
  const bool too_little = !scales_given && speed < 0.01 * scales.flow;
  if (!too_much && !too_little) return std::nullopt;
  return fmt::format(
      "the artificial diffusion is scaled for a length of {:g} and a speed of {:g}, but the box is {:g} long and "
      "speeds reach "
      "{:.3g}: its diffusivity is {:.3g}, beside a viscous one of {:.3g}, and {}. Set scheme.length = {:g} and "
      "scheme.speed = {:g}",
      problem.length, problem.speed, side, scales.fastest, problem.artificial_diffusivity(), scales.kinematic_viscosity,
      too_much ? "it will damp the solution far too much" : "it is too weak to do its work", side,
      std::pow(10, std::floor(std::log10(scales.fastest))));
}

/// A wall's motion counts as a flow, and the state at an inflow as if it were in the box.
void add_scales_of_end(const Problem& problem, int axis, int upper, InitialScales& scales) {
  const std::vector<double> medians = medians_of(problem.variables);
  const EndFormulas& end = problem.physics.ends.at(axis).at(upper);
  const auto median = [&](double Parameters::*member) { return problem.median_of(problem.physics[member]); };
  const BarotropicGas gas{median(&Parameters::a), median(&Parameters::b), median(&Parameters::gamma)};
  constexpr int points = 4096;
  for (const BoundaryPoint& point : points_on_end(problem, medians, axis, upper, points, problem.time.end)) {
    const auto squared = [&](const std::vector<Formula>& vector) {
      double sum = 0;
      for (const Formula& component : vector) sum += square(point(component));
      return sum;
    };
    const double flow = std::sqrt(squared(end.u));
    if (is_finite(flow)) scales.flow = larger(scales.flow, flow);
    if (end.rho.empty()) continue;
    const double rho = point(end.rho.front()),
                 bulk_modulus = end.p.empty() ? gas.bulk_modulus(rho) : gas.gamma * point(end.p.front());
    const double fastest = flow + std::sqrt((bulk_modulus + squared(end.B)) / rho);
    if (rho > 0 && is_finite(fastest)) scales.fastest = larger(scales.fastest, fastest);
  }
}

}  // namespace

InitialScales measure_initial_scales(const Problem& problem) {
  const Grid& grid = problem.grid;
  const std::vector<double> medians = medians_of(problem.variables);
  const Physics& physics = problem.physics;
  const auto bulk_modulus = initial_bulk_modulus(problem, medians);
  InitialScales scales;
  double mass = 0, valid = 0;
  const auto squared = [&](const std::vector<Formula>& vector, const Point& point) {
    double sum = 0;
    for (const Formula& component : vector) sum += square(component.expression.evaluate(medians, point));
    return sum;
  };
  for (int k = 0; k < 2 * grid.dim; ++k) add_scales_of_end(problem, k / 2, k % 2, scales);
  for (Index number = 0, stride = stride_over_cells(problem); number < grid.cells(); number += stride) {
    const Point point = centre_of(grid, cell_at(grid, number));
    const double rho = problem.initial.rho.expression.evaluate(medians, point),
                 flow = std::sqrt(squared(problem.initial.u, point));
    const double fastest = flow + std::sqrt((bulk_modulus(rho, point) + squared(problem.initial.B, point)) / rho);
    // A formula may be undefined at a point and yet have a mean. If not, the check of the data will say so.
    if (!(rho > 0) || !is_finite(fastest)) continue;
    scales.fastest = larger(scales.fastest, fastest);
    scales.flow = larger(scales.flow, flow);
    mass += rho;
    ++valid;
  }
  if (valid > 0) scales.kinematic_viscosity = physics[&Parameters::mu].expression.evaluate(medians) * valid / mass;
  return scales;
}

void warn_of_units(const Entry& root, Problem& problem) {
  if (problem.scales.fastest == 0) return;
  if (const auto warning = step_warning(problem)) problem.warnings.push_back(root["time"].place() + ": " + *warning);
  for (const auto& warning : {precision_warning(problem.courant_number()), slow_flow_warning(problem)}) {
    if (warning) problem.warnings.push_back(root["time"].place() + ": " + *warning);
  }
  const Entry scheme = root["scheme"];
  if (const auto warning = diffusion_warning(problem, scheme["length"].present() && scheme["speed"].present())) {
    if (problem.grid.order == 1) problem.warnings.push_back(scheme.place() + ": " + *warning);
    problem.fallback_warning = scheme.place() + ": some steps fell back to first order, where " + *warning;
  }
}

}  // namespace mcmhd
