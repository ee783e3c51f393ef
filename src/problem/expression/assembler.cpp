#include "src/problem/expression/assembler.hpp"

#include <algorithm>
#include <numeric>

namespace mcmhd {
namespace {

class Assembler {
 public:
  Assembler(Code& code, const Tabulated& tabulated) : code_(code), tabulated_(tabulated) {}

  /// Leaves the value in register `target`, and uses none below it.
  void emit(const Expression& e, int target) {
    Instruction instruction{e.op(), target, {{target, target, target}}, e.constant()};
    if (const auto table = tabulated_.find(e.identity()); table != tabulated_.end()) {
      instruction.op = Op::table;
      instruction.operands[0] = table->second;
    } else if (e.operands().empty()) {
      instruction.operands[0] = e.number();
    } else {
      for (const int k : order_of_operands(e)) {
        instruction.operands[k] = target;
        emit(e.operands()[k], target++);
      }
      if (e.op() == Op::data) instruction.constant = static_cast<double>(start_of(e.array()));
    }
    code_.instructions.push_back(instruction);
  }

 private:
  std::size_t start_of(const DataArray& array) {
    const auto [start, is_new] = code_.array_starts.emplace(&array, code_.arrays.size());
    if (is_new) code_.arrays.insert(code_.arrays.end(), array.numbers.begin(), array.numbers.end());
    return start->second;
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

  Code& code_;
  const Tabulated& tabulated_;
  std::unordered_map<const void*, int> needs_;
};

}  // namespace

Range assemble(const Expression& expression, Code& code, const Tabulated& tabulated) {
  const auto begin = static_cast<int>(code.instructions.size());
  Assembler(code, tabulated).emit(expression, 0);
  return {begin, static_cast<int>(code.instructions.size())};
}

}  // namespace mcmhd
