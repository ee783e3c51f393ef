// `mesh.spacing`: see docs/stretched-meshes.md.
#include <fmt/format.h>

#include <mutex>
#include <set>

#include "kernels/scheme/stencil_weights.hpp"
#include "mcmhd/error.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

/// A Grid is copied freely, so the spacings that it points to last as long as the program. Equal ones are shared.
const Spacing* lasting(Spacing spacing) {
  static std::mutex guard;
  static std::set<Spacing> all;
  const std::lock_guard lock(guard);
  return &*all.insert(std::move(spacing)).first;
}

[[noreturn]] void refuse(const Formula& formula, const std::string& cause) {
  throw InputError(fmt::format("{}: {} {}", formula.place, formula.key, cause));
}

Spacing spacing_of(const Formula& formula, int cells, double lower, double extent, int order) {
  const auto value = [&](double s) {
    const double own = formula.expression.evaluate({}, {s, 0, 0});
    if (!is_finite(own)) refuse(formula, fmt::format("is {} at s = {:.6g}; it must be finite", own, s));
    return own;
  };
  const double first = value(0), last = value(1);
  Spacing spacing;
  double before = lower;
  for (int half = 0; half <= 2 * cells; ++half) {
    const double s = half / (2.0 * cells), place = lower + extent * ((value(s) - first) / (last - first));
    if (half > 0 && !(last > first && place > before)) {
      refuse(formula, fmt::format("does not increase from s = {:.6g} to {:.6g}, or by less than round-off; each cell "
                                  "needs a width",
                                  s - 0.5 / cells, s));
    }
    (half % 2 == 0 ? spacing.faces : spacing.centres).push_back(before = place);
  }
  for (int cell = 0; cell < cells && order < 4; ++cell)
    spacing.centres[cell] = (spacing.faces[cell] + spacing.faces[cell + 1]) / 2;
  return spacing;
}

/// The fourth order divides by its own differences of the coordinate, which a jump can make negative.
void check_wide_differences(const Problem& problem, int axis, const Formula& formula) {
  const Grid& grid = problem.grid;
  const std::vector<double> table = stencil_weights(grid);
  for (int cell = 0; cell < grid.cells_along(axis); ++cell) {
    const CellWeights<const double> weights(table.data(), grid, axis, cell);
    const bool diffuses =
        cell == 0 || weights.weight(Operator::normal_shear, 0) > weights.weight(Operator::normal_shear, -1);
    const double ratio = weights.geometry(Geometric::over_width) * weights.geometry(Geometric::width);
    constexpr double most_ratio = 3;
    if (diffuses && ratio > 0 && ratio < most_ratio) continue;
    refuse(formula, fmt::format("changes too fast for order 4 near {} = {:.6g}, on {} cells; use more cells, a gentler "
                                "spacing, or order 2",
                                "xyz"[axis], grid.metric(axis).centre(cell), grid.cells_along(axis)));
  }
}

/// The widths of a smooth spacing may change fast, but the rate at which they do changes slowly.
void warn_of_jump(const Entry& entry, Problem& problem, int axis) {
  const AxisMetric metric = problem.grid.metric(axis);
  const int cells = problem.grid.cells_along(axis);
  const auto growth = [&](int face) { return std::log(metric.width(face) / metric.width(face - 1)); };
  for (int face = 1; face < cells; ++face) {
    double beside = 0;
    for (const int other : {face - 2, face + 2}) {
      if (other >= 1 && other < cells) beside = larger(beside, std::abs(growth(other)));
    }
    const double own = std::abs(growth(face));
    const bool stands_out = cells > 4 && own > std::log(1.15) && own > 5 * beside;
    if (!stands_out && own < std::log(3.5)) continue;
    problem.warnings.push_back(entry.message(
        fmt::format("jumps at {} = {:.6g}, where a cell is {:.3g} times as wide as its neighbour; the scheme loses its "
                    "order there, and reflects short waves",
                    "xyz"[axis], metric.face(face), std::exp(own))));
    return;
  }
}

}  // namespace

void set_sides(Problem& problem) {
  Grid& grid = problem.grid;
  double *first = grid.sides.entries, *last = first + grid.dim;
  for (int axis = 0; axis < grid.dim; ++axis) grid.sides[axis] = problem.extents.at(axis) / grid.cells_along(axis);
  // Cells that are square but for the rounding of the box's bounds are taken as square.
  const double along_x = grid.sides[0];
  if (std::all_of(first, last, [&](double side) { return std::abs(side - along_x) <= 1e-9 * along_x; }))
    std::fill(first, last, along_x);
  for (int axis = 0; axis < grid.dim; ++axis) {
    const std::optional<Formula>& formula = problem.spacing.at(axis);
    if (!formula) continue;
    grid.set_spacing(axis, lasting(spacing_of(*formula, grid.cells_along(axis), grid.lower[axis],
                                              problem.extents.at(axis), grid.order)));
  }
  grid.h = *std::min_element(first, last);
  for (int axis = 0; axis < grid.dim && grid.order == 4; ++axis) {
    if (const std::optional<Formula>& formula = problem.spacing.at(axis))
      check_wide_differences(problem, axis, *formula);
  }
}

void read_spacing(const Entry& spacing, Problem& problem) {
  if (spacing.table(keys_of("mesh.spacing")).keys().empty()) return;
  Vocabulary vocabulary;
  vocabulary.names["s"] = Expression::coordinate(0);
  for (const char* name : {"x", "y", "z", "t"})
    vocabulary.refused[name] =
        fmt::format("a spacing is a function of s, which runs from 0 to 1, and not of '{}'", name);
  for (const std::string& name : spacing.keys()) {
    const int axis = name.front() - 'x';
    if (axis >= problem.grid.dim)
      spacing[name].refuse(fmt::format("is of an axis that a {}D mesh lacks", problem.grid.dim));
    if (!problem.grid.closed(axis))
      spacing[name].refuse("needs boundaries at both ends; a periodic axis has equal cells");
    problem.spacing.at(axis) = spacing[name].formula(vocabulary, nullptr);
  }
  set_sides(problem);
  for (const std::string& name : spacing.keys()) warn_of_jump(spacing[name], problem, name.front() - 'x');
}

}  // namespace mcmhd
