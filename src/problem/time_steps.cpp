#include "src/problem/time_steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace mcmhd {
namespace {

/// In steps. It keeps the round-off of a quotient from making another step.
double allowance_at(double steps) { return std::max(+TimeSteps::rounding, 1e-15 * steps); }

}  // namespace

std::optional<std::string> precision_warning(double courant_number) {
  if (!(courant_number > most_precise_courant_number)) return std::nullopt;
  return fmt::format(
      "the Courant number of {:.3g} is beyond the limit of {:g} that the solver's single-precision Jacobian resolves, "
      "so "
      "the result may be wrong, and steps may take very long. Use a shorter step, or slower sound: that changes a slow "
      "flow "
      "only by the square of its Mach number",
      courant_number, most_precise_courant_number);
}

void TimeSteps::set_steps(double longest) {
  const double quotient = end / longest;
  steps = static_cast<int>(std::clamp(std::ceil(quotient - allowance_at(quotient)), 1.0, +most_steps));
  dt = end / steps;
}

double TimeSteps::place_of(double time) const {
  const double place = std::min<double>(time / dt, steps), nearest = std::round(place);
  // A time just after the start is not the start, however long the step.
  return std::abs(place - nearest) <= (nearest == 0 ? 0 : allowance_at(place)) ? nearest : place;
}

void TimeSteps::set_outputs(std::vector<double> times) {
  output_times_ = std::move(times);
  outputs.clear();
  for (const double time : output_times_) outputs.push_back(place_of(time));
}

void TimeSteps::set_output_steps(const std::vector<double>& numbers) {
  outputs = numbers;
  output_times_.clear();
  for (const double step : outputs) output_times_.push_back(time_at(step));
}

Range TimeSteps::steps_for_output(std::size_t output, int order) const {
  const auto before = static_cast<int>(outputs[output]);
  if (before == outputs[output] || adaptive) return {before, before + 1};
  const int count = smaller(order == 1 ? 1 : 3, steps) + 1;
  const int first = clamped(before - (count - 1) / 2, 0, steps + 1 - count);
  return {first, first + count};
}

int TimeSteps::states_to_keep(int order) const {
  for (std::size_t output = 0; output < outputs.size(); ++output) {
    if (const int count = steps_for_output(output, order).size(); count > 1) return count;
  }
  return 0;
}

Stops TimeSteps::stops(int order) const {
  Stops all{{static_cast<double>(steps), {}}};
  for (int output = 0; output < static_cast<int>(outputs.size()); ++output) {
    const Range needed = steps_for_output(output, order);
    for (int step = needed.begin; step < needed.end - 1; ++step) all.try_emplace(step);
    all[adaptive ? outputs[output] : needed.end - 1].push_back(output);
  }
  return all;
}

}  // namespace mcmhd
