#include "src/ensemble/statistics.hpp"

#include <limits>

#include "src/farm/contributions.hpp"
#include "src/result/components.hpp"

namespace mcmhd {

std::vector<Component> statistics_of(const Problem& problem, const Moments& moments, Index counted,
                                     bool with_deviation) {
  if (counted == 0) return {};
  const Grid& grid = problem.grid;
  const auto outputs = static_cast<int>(problem.time.outputs.size());
  const auto n = static_cast<double>(counted);
  std::vector<Component> components = empty_components(grid, outputs);
  for (std::size_t k = 0; k < components.size(); ++k) {
    Component& c = components[k];
    const auto places = static_cast<Index>(c.shape[1]) * grid.lines * grid.width;
    const auto gather = [&](Moments::Kind kind, double divisor) {
      std::vector<double> values;
      values.reserve(outputs * places);
      for (int output = 0; output < outputs; ++output) {
        for (const double sum : moments.download(kind, output, static_cast<int>(k), places))
          values.push_back(sum / divisor);
      }
      return values;
    };
    c.mean = gather(Moments::mean, 1);
    if (with_deviation) c.deviation = gather(Moments::absolute_deviations, n);
    c.standard_error = c.variance = gather(Moments::squared_deviations, larger(n - 1, 1.0));
    for (double& value : c.standard_error) value = std::sqrt(value / n);
  }
  return components;
}

std::vector<double> kept_fields(const Problem& problem, const Snapshots& snapshots, Index first_slot,
                                const std::vector<Ending>& endings) {
  const Grid& grid = problem.grid;
  const auto samples = static_cast<Index>(endings.size());
  const std::vector<double> stored = downloaded(snapshots.slot(first_slot), samples * snapshots.slot_length());
  std::vector<double> fields(stored.size(), std::numeric_limits<double>::quiet_NaN());
  for (Index snapshot = 0; snapshot < samples * snapshots.outputs; ++snapshot) {
    const Ending& ending = endings[snapshot / snapshots.outputs];
    const int step = problem.time.outputs[snapshot % snapshots.outputs];
    if (ending.status == Status::failed && ending.steps < step) continue;
    const Index start = snapshot * grid.unknowns();
    if (contribution_of(problem, ending, step) == Contribution::zero) {
      std::fill_n(&fields[start], grid.unknowns(), 0.0);
      continue;
    }
    for (Index row = 0; row < grid.rows(); ++row) {
      for (int field = 0; field < grid.fields(); ++field) {
        std::copy_n(&stored[start + (row * grid.fields() + field) * grid.width], grid.width,
                    &fields[start + field * grid.cells() + row * grid.width]);
      }
    }
  }
  return fields;
}

}  // namespace mcmhd
