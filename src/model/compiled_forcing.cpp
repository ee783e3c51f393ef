#include "src/model/compiled_forcing.hpp"

#include "src/model/fine_arrays.hpp"
#include "src/problem/expression/separate.hpp"

namespace mcmhd {
namespace {

/// 3 if it has none.
int first_axis_of(const Expression& e) {
  int axis = 0;
  while (axis < 3 && (e.axes() >> axis & 1U) == 0) ++axis;
  return axis;
}

/// The factors of a product, with its constants and signs taken out.
struct PlainProduct {
  double constant = 1;
  /// By their first axis, and then those that have none.
  std::array<std::vector<Expression>, 4> factors;

  void multiply(const Expression& e, int axis) {
    if (e.op() == Op::constant) {
      constant *= e.constant();
    } else if (e.op() == Op::multiply || e.op() == Op::negate) {
      constant *= e.op() == Op::negate ? -1 : 1;
      for (const Expression& operand : e.operands()) multiply(operand, axis);
    } else if (has_negative_wave_number(e)) {
      const std::vector<Expression>& phase = e.operands().front().operands();
      constant *= e.op() == Op::sin ? -1 : 1;
      factors.at(axis).push_back(e.with_operands({{Op::multiply, {Expression(-phase[0].constant()), phase[1]}}}));
    } else {
      factors.at(axis).push_back(e);
    }
  }

  static bool has_negative_wave_number(const Expression& e) {
    if (e.op() != Op::sin && e.op() != Op::cos) return false;
    const Expression& phase = e.operands().front();
    return phase.op() == Op::multiply && phase.operands()[0].op() == Op::constant && phase.operands()[0].constant() < 0;
  }
};

/// The terms of a field. A factor in several coordinates that has parameters takes a whole table for each sample, so
/// such terms share one, or two if only some change in time.
std::vector<Product> products_of(const Expression& field, Range changing) {
  std::vector<Product> products;
  std::map<bool, std::vector<Expression>> shared;
  for (Product& product : separate_from_time(field, changing)) {
    const Expression whole = product_of(product);
    const bool changes = whole.reads(changing);
    const auto takes_table = [&](const Expression& factor) {
      return factor.axis_count() > 1 && factor.has_parameters() && factor.reads(changing) == changes;
    };
    if (std::any_of(product.begin(), product.end(), takes_table)) {
      shared[changes].push_back(whole);
    } else {
      products.push_back(std::move(product));
    }
  }
  for (auto& [changes, terms] : shared) products.push_back({sum_of(std::move(terms))});
  return products;
}

/// Numbers expressions, and gives those of one form the same number.
using Numbering = std::map<Expression, int, ByForm>;

class ForcingCompiler {
 public:
  ForcingCompiler(const Problem& problem, CompiledForcing& plan) : problem_(problem), plan_(plan) {}

  void add_field(const Expression& field) {
    const int region = region_for_data(field, problem_.grid);
    std::vector<Term> terms;
    for (const Product& product : products_of(field, problem_.changing_parameters())) {
      PlainProduct plain;
      for (const Expression& factor : product) plain.multiply(factor, first_axis_of(factor));
      if (plain.constant == 0) continue;
      Term& term = terms.emplace_back(Term{{}, plain.constant});
      for (int axis = 0; axis < 3; ++axis)
        term.numbers.at(axis) = number_of_factor(plain.factors.at(axis), axis, region);
      term.numbers.back() = number_of_amplitude(plain.factors.back());
    }
    std::stable_sort(terms.begin(), terms.end(), [](const Term& a, const Term& b) { return a.numbers < b.numbers; });
    add_sum(0, terms.begin(), terms.end());
  }

  void finish() {
    plan_.factors = compile_whole(factors_, problem_.grid, problem_.changing_parameters().end);
    plan_.amplitudes = static_cast<int>(plan_.amplitude_formulas.size());
  }

 private:
  struct Term {
    std::array<int, 4> numbers;  // Of its factors along x, y and z, and of its amplitude
    double constant;
  };
  using Place = std::vector<Term>::const_iterator;

  int number_of_factor(const std::vector<Expression>& parts, int axis, int region) {
    const Expression one_along_axis(Op::add,
                                    {Expression(1.0), {Op::multiply, {Expression(), Expression::coordinate(axis)}}});
    const Averaged factor =
        parts.empty() ? Averaged{one_along_axis, Averaged::centre} : Averaged{product_of(parts), region};
    const auto [known, is_new] = factor_numbers_[factor.normal].emplace(factor.expression, factors_.size());
    if (is_new) factors_.push_back(factor);
    if (is_new && factor.expression.reads(problem_.changing_parameters())) plan_.has_changing_factors = true;
    return known->second;
  }

  int number_of_amplitude(const std::vector<Expression>& parts) {
    const Expression amplitude = parts.empty() ? Expression(1.0) : product_of(parts);
    const auto [known, is_new] = amplitude_numbers_.emplace(amplitude, plan_.amplitude_formulas.size());
    if (is_new) plan_.amplitude_formulas.push_back(amplitude);
    return known->second;
  }

  /// The terms are sorted, and have the same factors along the axes before this one. It returns the sum's number.
  int add_sum(int axis, Place first, Place end) {
    std::vector<ForcingPlan::Term> own;
    while (first != end) {
      const int factor = first->numbers.at(axis);
      if (axis == 2) {
        own.push_back({factor, first->numbers.back(), first->constant});
        ++first;
        continue;
      }
      const auto next = std::find_if(first, end, [&](const Term& term) { return term.numbers.at(axis) != factor; });
      own.push_back({factor, add_sum(axis + 1, first, next), 1});
      first = next;
    }
    const auto begin = static_cast<int>(plan_.terms.size());
    plan_.terms.insert(plan_.terms.end(), own.begin(), own.end());
    plan_.sums.at(axis).push_back({begin, static_cast<int>(plan_.terms.size())});
    return static_cast<int>(plan_.sums.at(axis).size()) - 1;
  }

  const Problem& problem_;
  CompiledForcing& plan_;
  std::vector<Averaged> factors_;
  std::map<int, Numbering> factor_numbers_;  // By the region of their means
  Numbering amplitude_numbers_;
};

}  // namespace

CompiledForcing::CompiledForcing(const Problem& problem) {
  if (!problem.forcing) return;
  ForcingCompiler compiler(problem, *this);
  for (const Formula& formula : problem.forcing->all()) compiler.add_field(formula.expression);
  compiler.finish();
}

}  // namespace mcmhd
