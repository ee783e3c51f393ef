#include "src/expression/compile.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <map>
#include <numeric>
#include <unordered_map>

#include "src/expression/separate.hpp"

namespace mcmhd {
namespace {

/// The mean over `length` cells about the centre, by Gauss's rule on equal panels, with the nodes in rising order.
template <unsigned Points>
Range add_rule(std::vector<Node>& nodes, double length, int panels) {
  using Gauss = boost::math::quadrature::gauss<double, Points>;
  const auto begin = static_cast<int>(nodes.size());
  const auto half = static_cast<int>(Gauss::abscissa().size());
  for (int panel = 0; panel < panels; ++panel) {
    for (int point = 0; point < int{Points}; ++point) {
      const bool left = point < half;
      const int k = left ? half - 1 - point : point - int{Points} + half;
      const double within = (1 + (left ? -1 : 1) * Gauss::abscissa()[k]) / 2;
      nodes.push_back({length * ((panel + within) / panels - 0.5), Gauss::weights()[k] / (2 * panels)});
    }
  }
  return {begin, static_cast<int>(nodes.size())};
}

class Compiler {
 public:
  Compiler(const Grid& grid, int parameters, int refinement) : grid_(grid) {
    plan_.parameters = parameters;
    plan_.nodes.push_back({0, 1});
    for (int axis = 0; axis < grid.dim; ++axis) {
      // Six points a cell, and five a half cell, reach 1e-10 on any wave that a mesh of 16 cells can hold. Coarser
      // meshes get as many panels as that one. Half-cell panels end on every face, and so on the walls.
      const int panels = refinement * divide_up(16, grid.cells_along(axis));
      cell_rules_.at(axis) = add_rule<6>(plan_.nodes, 1, panels);
      window_rules_.at(axis) = add_rule<5>(plan_.nodes, 2, 4 * panels);
    }
  }

  void add(const Averaged& field) {
    const auto first_term = static_cast<int>(plan_.terms.size());
    const std::vector<Product> terms = separate(field.expression);
    tables_.clear();
    needs_.clear();
    for (const Product& product : terms) {
      const auto first_factor = static_cast<int>(plan_.factors.size());
      for (const Expression& factor : product) {
        if (tables_.count(factor.identity()) == 0) tables_[factor.identity()] = add_table(factor, field.normal);
        plan_.factors.push_back(tables_[factor.identity()]);
      }
      plan_.terms.push_back({first_factor, static_cast<int>(plan_.factors.size())});
    }
    plan_.fields.push_back({first_term, static_cast<int>(plan_.terms.size())});
  }

  const ProjectionPlan& plan() const { return plan_; }

 private:
  Table add_table(const Expression& factor, int normal) {
    Table table{};
    table.program.begin = static_cast<int>(plan_.instructions.size());
    emit(factor, 0);
    table.program.end = static_cast<int>(plan_.instructions.size());
    for (int axis = 0; axis < 3; ++axis) {
      const bool depends = (factor.axes() >> axis & 1U) != 0,
                 averaged = depends && axis != normal && normal != Averaged::centre;
      const bool window = averaged && normal != Averaged::whole_cell;
      table.extents[axis] = depends ? grid_.cells_along(axis) : 1;
      table.nodes[axis] = window ? window_rules_.at(axis) : averaged ? cell_rules_.at(axis) : Range{0, 1};
      if (window && grid_.walls && axis == grid_.dim - 1) table.stops_at_walls = true;
    }
    table.per_sample = factor.has_parameters();
    Index& values = table.per_sample ? plan_.sample_values : plan_.shared_values;
    table.offset = values;
    values += table.size();
    (table.per_sample ? plan_.sample_tables : plan_.shared_tables).push_back(table);
    return table;
  }

  /// The operands in the order that needs the fewest registers: the neediest first (Sethi and Ullman).
  std::vector<int> order_of_operands(const Expression& e) {
    std::vector<int> order(e.operands().size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
      return registers_needed(e.operands()[a]) > registers_needed(e.operands()[b]);
    });
    return order;
  }

  int registers_needed(const Expression& e) {
    if (const auto known = needs_.find(e.identity()); known != needs_.end()) return known->second;
    int needed = 1, held = 0;
    for (const int k : order_of_operands(e)) needed = std::max(needed, held++ + registers_needed(e.operands()[k]));
    return needs_[e.identity()] = needed;
  }

  /// Leaves the value in register `target`, and uses none below it.
  void emit(const Expression& e, int target) {
    Instruction instruction{e.op(), target, {{target, target, target}}, e.constant(), (e.axes() & 1U) != 0};
    if (e.operands().empty()) instruction.operands[0] = e.number();
    int next = target;
    for (const int k : order_of_operands(e)) {
      instruction.operands[k] = next;
      emit(e.operands()[k], next++);
    }
    plan_.instructions.push_back(instruction);
  }

  Grid grid_;
  ProjectionPlan plan_;
  std::array<Range, 3> cell_rules_{}, window_rules_{};
  std::unordered_map<const void*, Table> tables_;
  std::unordered_map<const void*, int> needs_;
};

}  // namespace

ProjectionPlan compile(const std::vector<Averaged>& fields, const Grid& grid, int parameters, int refinement) {
  Compiler compiler(grid, parameters, refinement);
  for (const Averaged& field : fields) compiler.add(field);
  return compiler.plan();
}

}  // namespace mcmhd
