// Reads the table [accuracy].
#include <fmt/format.h>

#include "mcmhd/text.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

void read_wanted(const Entry& of, const Problem& problem, Accuracy& accuracy) {
  std::vector<std::string> names;
  for (const ObservableFormula& observable : problem.observables) names.push_back(observable.name);
  std::set<int> numbers;
  const auto count = static_cast<int>(names.size());
  for (int k = 0; k < count && !of.present(); ++k) numbers.insert(k);
  accuracy.of_fields = !of.present() && names.empty();
  names.emplace_back("fields");
  if (of.is_list() && of.list().empty()) of.refuse("is empty; name an observable or \"fields\", or leave the key out");
  for (const Entry& entry : of.is_list() ? of.list() : std::vector(of.present() ? 1 : 0, of)) {
    const auto number = static_cast<int>(std::find(names.begin(), names.end(), entry.text()) - names.begin());
    if (number > count)
      entry.refuse(fmt::format("is '{}', which is no observable; {}", entry.text(), suggest(entry.text(), names)));
    if (number < count) numbers.insert(number);
    accuracy.of_fields = accuracy.of_fields || number == count;
  }
  accuracy.observables.assign(numbers.begin(), numbers.end());
}

}  // namespace

void read_accuracy(const Entry& root, Problem& problem) {
  const Entry table = root["accuracy"].table(keys_of("accuracy")), sampling = root["sampling"];
  if (table.keys().empty()) return;
  Accuracy& accuracy = problem.accuracy.emplace();
  read_wanted(table["of"], problem, accuracy);
  if (table["absolute"].present()) accuracy.absolute = table["absolute"].above(0);
  if (const Entry relative = table["relative"]; relative.present()) {
    if (relative.above(0) >= 1)
      relative.refuse(fmt::format("is {}; it must be below 1, as 0.01 means 1%", relative.real()));
    constexpr double clear_of_solver = 10;
    if (relative.real() < clear_of_solver * problem.tolerance)
      relative.refuse(fmt::format("is {}, which needs a solver.tolerance of {:g} or less", relative.real(),
                                  relative.real() / clear_of_solver));
    accuracy.relative = relative.real();
  }
  if (!accuracy.relative && !accuracy.absolute) table.refuse("needs relative or absolute, the error that is allowed");
  if (const Entry max_cells = table["max_cells"]; max_cells.present()) {
    const std::vector<int> cells = problem.cells();
    const int most = *std::max_element(cells.begin(), cells.end());
    accuracy.max_cells = static_cast<int>(max_cells.whole(1, std::numeric_limits<int>::max()));
    if (accuracy.max_cells < most)
      max_cells.refuse(
          fmt::format("is {}, but the search starts from mesh.cells, which has {}", *accuracy.max_cells, most));
  }
  if (problem.points()) sampling["points"].refuse("and [accuracy] both choose the samples; give only one");
  for (const char* key : {"samples", "target_error", "levels"}) {
    if (sampling[key].present())
      problem.warnings.push_back(sampling[key].message("has no effect on a run with [accuracy]"));
  }
  accuracy.has_order = root["scheme"]["order"].present();
  accuracy.has_method = sampling["method"].present();
  accuracy.has_step =
      root["time"]["dt"].present() || root["time"]["dt_over_h"].present() || root["time"]["cfl"].present();
  if (!accuracy.has_method) problem.sampling.method = Method::sobol;
  if (!root["output"]["deviation"].present()) problem.output.deviation = false;
}

}  // namespace mcmhd
