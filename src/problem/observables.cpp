#include "src/problem/observables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "src/problem/keys.hpp"

namespace mcmhd {
namespace {

bool has_comparison(const Expression& e) {
  return is_comparison(e.op()) || std::any_of(e.operands().begin(), e.operands().end(), has_comparison);
}

/// The key that says how the entry is made from other observables, if it has one.
Derivation derivation_of(const Entry& entry) {
  for (std::size_t k = 1; k < derivation_keys.size() && entry.is_table(); ++k) {
    if (entry[derivation_keys.at(k)].present()) return static_cast<Derivation>(k);
  }
  return Derivation::none;
}

class ObservableReader {
 public:
  ObservableReader(const Entry& root, const ObservableVocabularies& vocabularies, std::set<std::string>& used,
                   Problem& problem)
      : root_(root),
        table_(root["observables"]),
        in_box_(vocabularies.in_box),
        of_observables_(vocabularies.constants),
        used_(used),
        problem_(problem),
        time_(static_cast<int>(problem.variables.size())) {
    add_observables_to_vocabulary();
  }

  void read() {
    for (const std::string& name : table_.keys()) {
      const Entry entry = table_[name];
      if (!is_identifier(name)) entry.refuse("needs a name of letters, digits and '_' that starts with a letter");
      const Derivation derivation = derivation_of(entry);
      problem_.observables.push_back(derivation == Derivation::none ? of_box(name) : derived(name, derivation));
    }
    placed_.resize(problem_.observables.size());
    for (int k = 0; k < static_cast<int>(placed_.size()); ++k) place_after_operands(k);
  }

 private:
  void add_observables_to_vocabulary() {
    Vocabulary& vocabulary = of_observables_;
    vocabulary.names["t"] = Expression::parameter(time_);
    for (auto& [name, reason] : vocabulary.refused)
      reason = fmt::format("'{}' varies over the box; make an observable of it, and name that here", name);
    int number = time_;
    for (const std::string& name : table_.keys()) {
      const Expression value = Expression::parameter(++number);
      if (derivation_of(table_[name]) == Derivation::probability) {
        vocabulary.refused[name] = fmt::format("'{}' is a probability itself; repeat its condition", name);
      } else if (!vocabulary.names.emplace(name, value).second) {
        vocabulary.names.erase(name);
        vocabulary.refused[name] = fmt::format("'{0}' has two meanings; give observables.{0} another name", name);
      }
    }
  }

  Formula formula_in_box(const std::string& name, const Entry& entry) {
    std::set<std::string> used;
    Formula formula = entry.formula(in_box_, &used);
    for (const std::string& word : used) {
      used_.insert(word);
      if (in_box_.names.count(word) == 0 || !root_["define"][word].present()) continue;
      problem_.warnings.push_back(table_[name].message(fmt::format(
          "reads '{0}' as the component of the solution, not as define.{0}; give that definition another name", word)));
    }
    return formula;
  }

  ObservableFormula of_box(const std::string& name) {
    const Entry entry = table_[name];
    if (!entry.is_table()) return {{name, formula_in_box(name, entry)}, BoxReduction::integral, {}};
    const std::vector<std::string> keys = entry.table(keys_of("observables.NAME")).keys();
    if (keys == std::vector<std::string>{"max"} || keys == std::vector<std::string>{"min"})
      return {{name, formula_in_box(name, entry[keys[0]])},
              keys[0] == "max" ? BoxReduction::maximum : BoxReduction::minimum,
              {}};
    if (keys != std::vector<std::string>{"at", "value"})
      entry.refuse(fmt::format("must have just max, or just min, or at and value, or one of {}",
                               fmt::join(derivation_keys.begin() + 1, derivation_keys.end(), ", ")));
    const Grid& grid = problem_.grid;
    Point at{};
    const std::vector<Entry> coordinates = entry["at"].list(grid.dim, "one for each axis");
    for (int axis = 0; axis < grid.dim; ++axis) {
      at.at(axis) = coordinates[axis].real();
      if (std::abs((at.at(axis) - grid.metric(axis).lower()) / grid.metric(axis).extent() - 0.5) > 0.5 + 1e-8)
        coordinates[axis].refuse(fmt::format("is {}, which lies outside the box", at.at(axis)));
    }
    return {{name, formula_in_box(name, entry["value"])}, BoxReduction::integral, at};
  }

  ObservableFormula derived(const std::string& name, Derivation derivation) {
    ObservableFormula observable{{name, {}}, BoxReduction::integral, {}, {}, derivation};
    const std::string key = observable.kind();
    const Entry entry = table_[name].table(observable.is_summary_over_time() ? std::vector<std::string>{key, "between"}
                                                                             : std::vector{key});
    observable.formula = entry[key].formula(of_observables_, &used_);
    observable.formula.key = entry.key();
    const Expression& expression = observable.formula.expression;
    const bool needs_condition = derivation == Derivation::probability || derivation == Derivation::first_time;
    if (needs_condition && expression.op() != Op::constant && !has_comparison(expression))
      entry[key].refuse("must be a condition, such as \"kinetic > 0.1\"");
    if (observable.is_summary_over_time()) observable.between = interval(entry["between"]);
    return observable;
  }

  std::array<double, 2> interval(const Entry& between) const {
    const double end = root_["time"]["end"].above(0);
    if (!between.present()) return {0, end};
    const std::vector<Entry> ends = between.list(2, "the first time and the last");
    const double first = ends[0].real(), last = ends[1].real();
    if (!(first >= 0 && first < smaller(last, end) && last <= end * (1 + 1e-12)))
      between.refuse(fmt::format("is [{}, {}]; it must rise, and lie between 0 and time.end ({})", first, last, end));
    return {first, smaller(last, end)};
  }

  /// Also finds whether it varies in time.
  void place_after_operands(int number) {
    ObservableFormula& observable = problem_.observables[number];
    if (observable.derivation == Derivation::none || placed_[number] != 0) return;
    const bool is_in_circle = std::count(path_.begin(), path_.end(), observable.name) > 0;
    path_.push_back(observable.name);
    if (is_in_circle) table_[observable.name].refuse(fmt::format("depends on itself: {}", fmt::join(path_, " -> ")));
    bool varies = observable.formula.expression.reads({time_, time_ + 1});
    for (const int operand : problem_.operands_of(observable)) {
      place_after_operands(operand);
      varies = varies || problem_.observables[operand].varies_in_time;
    }
    observable.varies_in_time = varies && !observable.is_summary_over_time();
    path_.pop_back();
    placed_[number] = 1;
    problem_.derivation_order.push_back(number);
  }

  const Entry& root_;
  Entry table_;
  const Vocabulary& in_box_;
  Vocabulary of_observables_;
  std::set<std::string>& used_;
  Problem& problem_;
  int time_;  // Its number among the parameters
  std::vector<char> placed_;
  std::vector<std::string> path_;  // The observables that wait for their operands
};

}  // namespace

void read_observables(const Entry& root, const ObservableVocabularies& vocabularies, std::set<std::string>& used,
                      Problem& problem) {
  ObservableReader(root, vocabularies, used, problem).read();
}

}  // namespace mcmhd
