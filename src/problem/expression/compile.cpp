#include "src/problem/expression/compile.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <unordered_map>

#include "src/problem/expression/assembler.hpp"
#include "src/problem/expression/separate.hpp"

namespace mcmhd {
namespace {

/// The mean over `length` cells about `centre`, by Gauss's rule on equal panels, with the nodes in rising order.
template <unsigned Points>
Range add_rule(std::vector<Node>& nodes, double length, int panels, double centre = 0) {
  using Gauss = boost::math::quadrature::gauss<double, Points>;
  const auto begin = static_cast<int>(nodes.size());
  const auto half = static_cast<int>(Gauss::abscissa().size());
  for (int panel = 0; panel < panels; ++panel) {
    for (int point = 0; point < int{Points}; ++point) {
      const bool left = point < half;
      const int k = left ? half - 1 - point : point - int{Points} + half;
      const double within = (1 + (left ? -1 : 1) * Gauss::abscissa()[k]) / 2;
      nodes.push_back({centre + length * ((panel + within) / panels - 0.5), Gauss::weights()[k] / (2 * panels)});
    }
  }
  return {begin, static_cast<int>(nodes.size())};
}

/// Six points a cell, and five a half cell, reach 1e-10 on any wave that a mesh of 16 cells can hold. Coarser meshes
/// get as many panels as that one. Half-cell panels end on every face, and so on the walls.
int panels_along(const Grid& grid, int axis) { return divide_up(16, grid.cells_along(axis)); }

Range add_cell_rule(std::vector<Node>& nodes, int panels) { return add_rule<6>(nodes, 1, panels); }

class Compiler {
 public:
  Compiler(const Grid& grid, int parameters, int refinement) : grid_(grid) {
    plan_.parameters = parameters;
    plan_.nodes.push_back({0, 1});
    for (int axis = 0; axis < grid.dim; ++axis) {
      const int panels = refinement * panels_along(grid, axis);
      cell_rules_.at(axis) = add_cell_rule(plan_.nodes, panels);
      window_rules_.at(axis) =
          grid.order == 4 ? add_rule<5>(plan_.nodes, 1, 2 * panels, 0.5) : add_rule<5>(plan_.nodes, 2, 4 * panels);
    }
  }

  /// The terms are the field's, as products.
  void add(const Averaged& field, const std::vector<Product>& terms) {
    const auto first_term = static_cast<int>(plan_.terms.size());
    tables_.clear();

    for (const Product& product : terms) {
      const auto first_factor = static_cast<int>(plan_.factors.size());
      for (const Expression& factor : product) {
        if (tables_.count(factor.identity()) == 0) tables_[factor.identity()] = add_means(factor, field);
        plan_.factors.push_back(tables_[factor.identity()]);
      }
      plan_.terms.push_back({first_factor, static_cast<int>(plan_.factors.size())});
    }
    plan_.fields.push_back({first_term, static_cast<int>(plan_.terms.size())});
  }

  ProjectionPlan finish() {
    const auto move_behind_means = [&](Table& table) {
      table.offset += plan_.sets[TableSet::number(TableSet::is_per_sample(table.set), false)].values;
    };
    for (const bool per_sample : {false, true}) {
      for (Table& table : plan_.sets[TableSet::number(per_sample, true)].tables) move_behind_means(table);
    }
    for (Table& table : plan_.parts) move_behind_means(table);
    return std::move(plan_);
  }

 private:
  Table add_means(const Expression& factor, const Averaged& region) {
    if (factor.axis_count() < 2) return add_table(factor, region, false, {});
    const Expression exposed = with_parts_exposed(factor);
    Tabulated parts;
    add_parts(exposed, region, parts);
    return add_table(exposed, region, false, parts);
  }

  void add_parts(const Expression& e, const Averaged& region, Tabulated& parts) {
    if (e.axis_count() > 1) {
      for (const Expression& operand : e.operands()) add_parts(operand, region, parts);
    } else if ((e.axes() != 0 || !e.operands().empty()) && parts.emplace(e.identity(), plan_.parts.size()).second) {
      plan_.parts.push_back(add_table(e, region, true, {}));
    }
  }

  Table add_table(const Expression& e, const Averaged& region, bool at_nodes, const Tabulated& parts) {
    Table table{};
    table.program = assemble(e, plan_.code, parts);
    for (int axis = 0; axis < 3; ++axis) {
      const bool depends = (e.axes() >> axis & 1U) != 0, averaged = depends &&
                                                                    (axis == region.normal) == region.along_normal &&
                                                                    region.normal != Averaged::centre;
      const bool window = averaged && region.normal != Averaged::whole_cell;
      table.nodes[axis] = window ? window_rules_.at(axis) : averaged ? cell_rules_.at(axis) : Range{0, 1};
      table.extents[axis] = depends ? grid_.cells_along(axis) * (at_nodes ? table.nodes[axis].size() : 1) : 1;
      if (window && grid_.closed(axis) && grid_.order < 4) table.window_axes |= 1 << axis;
    }
    table.of_windows = region.normal >= 0;
    table.set = TableSet::number(e.has_parameters(), at_nodes);
    TableSet& set = plan_.sets.at(table.set);
    table.offset = set.values;
    set.values += table.size();
    set.tables.push_back(table);
    return table;
  }

  Grid grid_;
  ProjectionPlan plan_;
  std::array<Range, 3> cell_rules_{}, window_rules_{};
  std::unordered_map<const void*, Table> tables_;
};

}  // namespace

std::vector<Node> cell_quadrature(const Grid& grid, int axis) {
  std::vector<Node> nodes;
  add_cell_rule(nodes, panels_along(grid, axis));
  return nodes;
}

ProjectionPlan compile(const std::vector<Averaged>& fields, const Grid& grid, int parameters, int refinement) {
  Compiler compiler(grid, parameters, refinement);
  for (const Averaged& field : fields) compiler.add(field, separate(field.expression));
  return compiler.finish();
}

ProjectionPlan compile_whole(const std::vector<Averaged>& fields, const Grid& grid, int parameters) {
  Compiler compiler(grid, parameters, 1);
  for (const Averaged& field : fields) compiler.add(field, {{field.expression}});
  return compiler.finish();
}

}  // namespace mcmhd
