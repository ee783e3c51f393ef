// Reads the table [output].
#include <fmt/format.h>

#include "mcmhd/text.hpp"
#include "src/problem/components.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

std::vector<double> read_series(const Entry& series, Problem& problem) {
  const double end = problem.time.end;
  std::vector<double> times;
  if (series.is_list()) {
    for (const Entry& time : series.list()) times.push_back(read_time_in_run(time, series, end));
    if (times.empty()) series.refuse("is empty; list at least one time, or leave the key out");
    std::sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end()), times.end());
  } else {
    constexpr Index most_intervals = 1'000'000;
    const Index intervals = series.whole(1, most_intervals);
    for (Index k = 0; k < intervals; ++k)
      times.push_back(end * static_cast<double>(k) / static_cast<double>(intervals));
    times.push_back(end);
  }
  const std::vector<ObservableFormula>& observables = problem.observables;
  if (std::any_of(observables.begin(), observables.end(), [](const ObservableFormula& o) { return o.name == "time"; }))
    series.refuse("stores its times as /series/time, so observables.time needs another name");
  if (!observables.empty()) return times;
  problem.warnings.push_back(series.message("has no effect, as the case has no observables"));
  return {};
}

/// The name of a vector stands for all its components. Nothing if all are wanted.
std::optional<std::vector<std::string>> read_fields(const Entry& fields, const Grid& grid) {
  if (!fields.is_list() && !fields.is_text())
    return fields.flag() ? std::nullopt : std::optional(std::vector<std::string>());
  const std::vector<Component> components = empty_components(grid, 0);
  const auto vector_of = [](const Component& c) { return c.name.substr(0, c.name.find_first_of("123")); };
  std::set<std::string> known, asked;
  for (const Component& c : components) known.insert({c.name, vector_of(c)});
  for (const Entry& field : fields.is_list() ? fields.list() : std::vector{fields}) {
    const std::string name = *asked.insert(field.text()).first;
    if (known.count(name) == 0)
      field.refuse(
          fmt::format("is '{}', which is no component; {}", name, suggest(name, {known.begin(), known.end()})));
  }
  std::vector<std::string> names;
  for (const Component& c : components) {
    if (asked.count(c.name) + asked.count(vector_of(c)) > 0) names.push_back(c.name);
  }
  return names.size() == components.size() ? std::nullopt : std::optional(names);
}

}  // namespace

void read_output(const Entry& output, Problem& problem) {
  output.table(keys_of("output"));
  OutputOptions& result = problem.output;
  if (output["series"].present()) problem.series_times = read_series(output["series"], problem);
  if (output["fields"].present()) result.fields = read_fields(output["fields"], problem.grid);
  if (output["samples"].present()) result.samples = output["samples"].flag();
  if (output["history"].present()) result.history = output["history"].flag();
  result.deviation = (!output["deviation"].present() || output["deviation"].flag()) && result.has_fields();
  if (output["resume"].present()) result.resume = output["resume"].flag();
  if (const Entry moments = output["moments"]; moments.present()) {
    if (moments.real() != 2 && moments.real() != 4)
      moments.refuse(fmt::format("is {}; it must be 2, or 4 for the skewness and the kurtosis", moments.real()));
    result.higher_moments = moments.real() == 4;
  }
  if (output["spectra"].present() && output["spectra"].flag()) {
    result.spectra = problem.spectra_layout().entries() > 0;
    if (!result.spectra)
      problem.warnings.push_back(output["spectra"].message("has no effect, as no axis of several cells is periodic"));
  }
}

}  // namespace mcmhd
