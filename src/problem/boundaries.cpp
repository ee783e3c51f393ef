#include <fmt/format.h>

#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

/// A table, or just its type.
Boundary boundary_from(const Entry& end, const Grid& grid) {
  if (!end.present()) return {};
  const Entry type = end.is_table() ? end.table({"type", "u", "B", "T"})["type"] : end;
  const std::string name = type.choice({boundary_types.begin(), boundary_types.end()});
  Boundary boundary{static_cast<Boundary::Type>(std::find(boundary_types.begin(), boundary_types.end(), name) -
                                                boundary_types.begin())};
  if (end["u"].present() && boundary.type != Boundary::wall)
    end["u"].refuse(fmt::format("has no meaning where the type is \"{}\"; only a \"wall\" sets the velocity", name));
  if (end["B"].present() && !boundary.is_solid())
    end["B"].refuse(fmt::format("has no meaning where the type is \"{}\"; only walls set the field", name));
  require_ideal_gas(end["T"], grid);
  if (end["T"].present() && !boundary.is_solid())
    end["T"].refuse(fmt::format("has no meaning where the type is \"{}\"; only walls set the temperature", name));
  boundary.has_temperature = end["T"].present() && !(end["T"].is_text() && end["T"].text() == "insulating");
  boundary.conducting = end["B"].is_text() && !end["B"].choice({"conducting"}).empty();
  return boundary;
}

}  // namespace

void read_boundary_types(const Entry& root, Grid& grid) {
  std::vector<std::string> names(6);
  for (int k = 0; k < 6; ++k) names[k] = end_name(k / 2, k % 2);
  const Entry table = root["boundary"].table(names);
  const bool has_walls = root["walls"].table({"B_lower", "B_upper"}).present();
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

Walls read_wall_values(const Entry& root, const Grid& grid, const std::function<Formula(const Entry&)>& read) {
  const auto whole = static_cast<std::size_t>(grid.components());
  Walls walls;
  for (int k = 0; k < 2 * grid.dim; ++k) {
    const int axis = k / 2, upper = k % 2;
    if (!grid.closed(axis)) continue;
    const auto vector = [&](const Entry& entry, bool given, bool tangential) {
      std::vector<Formula> formulas(whole, {Expression(), entry.place(), entry.key()});
      if (!given) return formulas;
      const std::vector<Entry> entries = tangential ? entry.list(whole - 1, "one for each tangential component")
                                                    : entry.list(whole, "one for each component");
      for (int i = 0; i < static_cast<int>(entries.size()); ++i)
        formulas[tangential && i >= axis ? i + 1 : i] = read(entries[i]);
      if (!formulas[axis].expression.is_zero())
        entries[axis].refuse("is normal to the wall, which sets only tangential components; write 0");
      return formulas;
    };
    const Entry end = root["boundary"][end_name(axis, upper)], B = end["B"];
    WallFormulas& wall = walls.at(axis).at(upper);
    wall.u = vector(end["u"], end["u"].present(), false);
    wall.B = end.present() ? vector(B, B.present() && !B.is_text(), !B.is_list() || B.list().size() != whole)
                           : vector(root["walls"][upper == 0 ? "B_lower" : "B_upper"], true, true);
    if (grid.end(axis, upper).has_temperature) wall.T = {read(end["T"])};
  }
  return walls;
}

}  // namespace mcmhd
