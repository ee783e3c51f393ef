#include <fmt/format.h>

#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

void refuse_keys_without_meaning(const Entry& end, Boundary::Type type, const Grid& grid) {
  const bool is_inflow = type == Boundary::inflow, is_wall = type == Boundary::wall || type == Boundary::slip;
  const auto allow = [&](const char* key, bool allowed, const char* rule) {
    if (end[key].present() && !allowed)
      end[key].refuse(fmt::format("has no meaning where the type is \"{}\"; {}", boundary_types.at(type), rule));
  };
  allow("u", type == Boundary::wall || is_inflow, "only a \"wall\" or an \"inflow\" sets the velocity");
  allow("B", is_wall || is_inflow, "only walls and inflows set the field");
  require_ideal_gas(end["T"], grid);
  require_ideal_gas(end["p"], grid);
  allow("T", is_wall, is_inflow ? "its temperature is p/rho" : "only walls set the temperature");
  allow("rho", is_inflow, "only an \"inflow\" sets the density");
  allow("p", is_inflow, "only an \"inflow\" sets the pressure");
}

/// A table, or just its type.
Boundary boundary_from(const Entry& end, const Grid& grid) {
  if (!end.present()) return {};
  const Entry type = end.is_table() ? end.table(keys_of("boundary.SIDE"))["type"] : end;
  const std::string name = type.choice({boundary_types.begin(), boundary_types.begin() + Boundary::copying_outflow});
  Boundary boundary{static_cast<Boundary::Type>(std::find(boundary_types.begin(), boundary_types.end(), name) -
                                                boundary_types.begin())};
  refuse_keys_without_meaning(end, boundary.type, grid);
  if (boundary.type == Boundary::inflow) {
    if (!end.is_table()) end.refuse("needs the state that flows in, as in { type = \"inflow\", rho = 1, u = [1, 0] }");
    boundary.has_temperature = grid.layout.has_energy;
    return boundary;
  }
  boundary.has_temperature = end["T"].present() && !(end["T"].is_text() && end["T"].text() == "insulating");
  boundary.conducting = end["B"].is_text() && !end["B"].choice({"conducting"}).empty();
  return boundary;
}

using ReadFormula = std::function<Formula(const Entry&)>;

std::vector<Formula> zero_vector(const Entry& entry, const Grid& grid) {
  return std::vector<Formula>(grid.components(), {Expression(), entry.place(), entry.key()});
}

/// A list with all components, or without the one along `left_out`.
std::vector<Formula> read_vector(const Entry& entry, const Grid& grid, const ReadFormula& read, int left_out = 3) {
  const auto whole = static_cast<std::size_t>(grid.components());
  std::vector<Formula> formulas = zero_vector(entry, grid);
  const std::vector<Entry> entries = left_out < 3 ? entry.list(whole - 1, "one for each tangential component")
                                                  : entry.list(whole, "one for each component");
  for (int i = 0; i < static_cast<int>(entries.size()); ++i) formulas[i >= left_out ? i + 1 : i] = read(entries[i]);
  return formulas;
}

EndFormulas read_inflow(const Entry& end, const Grid& grid, const ReadFormula& read) {
  EndFormulas inflow{read_vector(end["u"], grid, read),
                     end["B"].present() ? read_vector(end["B"], grid, read) : zero_vector(end["B"], grid),
                     {},
                     {read(end["rho"])}};
  if (grid.layout.has_energy) inflow.p = {read(end["p"])};
  return inflow;
}

/// `end` is absent if [walls] has the field.
EndFormulas read_wall(const Entry& root, int axis, int upper, const Grid& grid, const ReadFormula& read) {
  const auto vector = [&](const Entry& entry, bool given, bool tangential, const char* what_it_breaks) {
    if (!given) return zero_vector(entry, grid);
    std::vector<Formula> formulas = read_vector(entry, grid, read, tangential ? axis : 3);
    if (!formulas[axis].expression.is_zero()) {
      entry.list()[axis].refuse(
          fmt::format("is normal to the wall, which sets only tangential components; write 0. {}", what_it_breaks));
    }
    return formulas;
  };
  const Entry end = root["boundary"][end_name(axis, upper)], B = end["B"];
  const char* of_field = "The normal field follows from the initial data, as div B = 0";
  EndFormulas wall;
  wall.u = vector(end["u"], end["u"].present(), false, "Fluid enters only through an \"inflow\"");
  wall.B = end.present() ? vector(B, B.present() && !B.is_text(),
                                  !B.is_list() || static_cast<int>(B.list().size()) != grid.components(), of_field)
                         : vector(root["walls"][upper == 0 ? "B_lower" : "B_upper"], true, true, of_field);
  if (grid.end(axis, upper).has_temperature) wall.T = {read(end["T"])};
  return wall;
}

}  // namespace

void read_boundary_types(const Entry& root, Grid& grid) {
  std::vector<std::string> names(6);
  for (int k = 0; k < 6; ++k) names[k] = end_name(k / 2, k % 2);
  const Entry table = root["boundary"].table(names);
  const bool has_walls = root["walls"].table(keys_of("walls")).present();
  for (int k = 0; k < 6; ++k) {
    const int axis = k / 2;
    const Entry end = table[names[k]];
    const bool of_walls = has_walls && axis == grid.dim - 1;
    if (end.present() && axis >= grid.dim) end.refuse(fmt::format("is on an axis that a {}D mesh lacks", grid.dim));
    if (end.present() && of_walls) end.refuse("and [walls] both set this end; give only one");
    grid.set_end(axis, k % 2, of_walls ? Boundary{Boundary::wall} : boundary_from(end, grid));
  }
  for (int k = 0; k < 6; ++k) {
    if (grid.end(k / 2, k % 2).type != Boundary::periodic && grid.end(k / 2, 1 - k % 2).type == Boundary::periodic)
      table[names[k]].refuse(
          fmt::format("needs boundary.{} too: an axis has both ends set, or is periodic", names[k ^ 1]));
  }
}

Ends read_boundary_values(const Entry& root, const Grid& grid, const std::function<Formula(const Entry&)>& read) {
  Ends ends;
  for (int k = 0; k < 2 * grid.dim; ++k) {
    const int axis = k / 2, upper = k % 2;
    if (!grid.closed(axis)) continue;
    const ReadFormula read_on_end = [&](const Entry& entry) {
      Formula formula = read(entry);
      formula.expression = formula.expression.at(axis, Expression(grid.metric(axis).end(upper)));
      return formula;
    };
    ends.at(axis).at(upper) = grid.end(axis, upper).type == Boundary::inflow
                                  ? read_inflow(root["boundary"][end_name(axis, upper)], grid, read_on_end)
                                  : read_wall(root, axis, upper, grid, read_on_end);
  }
  return ends;
}

void complete_boundaries(Problem& problem) {
  Grid& grid = problem.grid;
  const auto vary = [&](const std::vector<Formula>& formulas) {
    return std::any_of(formulas.begin(), formulas.end(), [&](const Formula& f) { return problem.varies(f); });
  };
  for (int k = 0; k < 2 * grid.dim; ++k) {
    Boundary end = grid.end(k / 2, k % 2);
    if (end.type == Boundary::outflow && grid.order == 1 && !problem.revision.has_exterior_states())
      end.type = Boundary::copying_outflow;
    const EndFormulas& formulas = problem.physics.ends.at(k / 2).at(k % 2);
    end.field_varies =
        end.type == Boundary::inflow || vary(formulas.B) || (end.conducting && grid.order == 2 && vary(formulas.u));
    end.is_tabulated = end.type == Boundary::inflow || end.type == Boundary::outflow || vary(formulas.all());
    grid.set_end(k / 2, k % 2, end);
  }
}

}  // namespace mcmhd
