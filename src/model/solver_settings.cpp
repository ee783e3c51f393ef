#include "src/model/solver_settings.hpp"

#include "kernels/stepper/cell_extremes.hpp"
#include "src/problem/host_samples.hpp"
#include "src/problem/tolerance.hpp"

namespace mcmhd {
namespace {

bool is_driven(const Problem& problem) {
  const Physics& physics = problem.physics;
  const auto moves = [](const auto& ends) { return ends[0].moves() || ends[1].moves(); };
  const auto pulls = [](const Formula& gravity) { return !gravity.expression.is_zero(); };
  return problem.forcing || problem.grid.has_open_end() ||
         std::any_of(physics.ends.begin(), physics.ends.end(), moves) ||
         std::any_of(physics.gravity.begin(), physics.gravity.end(), pulls);
}

/// The costs count sweeps over a state. Those of the steps were measured on a CPU, and those of a forcing and a look
/// are estimates. A history is left out, as it must not change a result.
void set_break_even(const CompiledProblem& problem, const HostWork& work, StepSettings& steps) {
  const Grid& grid = problem.grid;
  constexpr double explicit_step = 5, look = 8;
  const double forcing = problem.forcing_plan.has_changing_factors ? 8 : 0.25;
  const double solves = explicit_step * (grid.order == 4 ? 7 : 5.5) * (grid.dim == 3 ? 2 : 1);
  const double of_stage = work.sets_forcing ? forcing : 0;
  const double whole_explicit_step = explicit_step + SspRungeKutta::stages * of_stage;
  steps.break_even = solves / whole_explicit_step;
  steps.break_even_by_host = stages_of(grid.order) * (of_stage + (work.balances_mass ? look : 0)) / whole_explicit_step;
  // A driven flow that passes many cells in a step is likely to be steady, and its solves are then cheap.
  steps.most_for_flow = is_driven(problem) ? 3 : 30;
}

/// What limits the median sample's steps at time 0, but for the sensors.
template <class Eq>
Rates initial_rates(const Problem& problem) {
  const Grid& grid = problem.grid;
  const Points median(problem, Design::median(problem.variables), {0});
  const CellExtremes<Eq> extremes(grid, problem.scheme(), spectrum_of(grid), median.coefficients.front());
  Rates rates{};
  constexpr Index most_points = 500;
  for (const Point& point : some_centres(grid, most_points)) {
    const auto value = [&](const Formula& formula) { return formula.expression.evaluate(median.values, point); };
    Array<double, Eq::unknowns> state{{value(problem.initial.rho)}};
    for (int i = 0; i < Eq::components; ++i) {
      state[Eq::m + i] = state[Eq::rho] * value(problem.initial.u[i]);
      state[Eq::B + i] = value(problem.initial.B[i]);
    }
    if constexpr (Eq::has_energy) {
      state[Eq::E] = IdealGas::of(median.coefficients.front()).internal_energy(value(problem.initial.p.front())) +
                     Eq::mechanical_energy([&](int field) { return state[field]; }, 1 / state[Eq::rho]);
    }
    const auto own = extremes([&](int field) { return state[field]; });
    if (!(state[Eq::rho] > 0) || !is_finite(own[Extremes::frequency])) continue;
    rates.frequency = larger(rates.frequency, own[Extremes::frequency]);
    rates.decay = larger(rates.decay, own[Extremes::decay_rate]);
    rates.central_decay = larger(rates.central_decay, own[Extremes::central_decay_rate]);
  }
  return rates;
}

/// A step that follows each sample's state has kinks in the inputs, which no polynomial fits. So the samples of an
/// expansion share one, with room for the faster samples and for fronts.
double shared_explicit_step(const Problem& problem) {
  constexpr double share_of_stable = 0.65;
  return share_of_stable * with_mhd_equations(problem.grid, [&](auto equations) {
           return SspRungeKutta::stable_step(initial_rates<decltype(equations)>(problem));
         });
}

}  // namespace

SolverSettings solver_settings(const Job& job, const CompiledProblem& problem, const double* stops, int stop_count) {
  SolverSettings settings;
  settings.tolerance = {problem.tolerance, tolerance_of_change(problem)};
  settings.bound = problem.stopping.value_or(Stopping{}).bound;
  settings.tactics = job.tactics;
  const bool adds_mass = problem.forcing && !problem.forcing->rho.expression.vanishes();
  settings.host_work = {problem.forcing_reads_time() || problem.boundaries_read_time(),
                        adds_mass || problem.grid.has_open_end(), job.history};
  settings.timed = job.timed;
  settings.order = problem.grid.order;
  settings.fourier_slots = job.memory.stiff_slots;
  const TimeSteps& time = problem.time;
  settings.steps = {time.integrator, time.adaptive ? time.rule.value : 0, 0, 0, 0, stops, stop_count};
  set_break_even(problem, settings.host_work, settings.steps);
  if (problem.is_expanded() && time.integrator != TimeIntegrator::implicit_steps && !time.adaptive)
    settings.steps.longest_explicit_step = shared_explicit_step(problem);
  return settings;
}

}  // namespace mcmhd
