#include "src/io/observables_file.hpp"

namespace mcmhd {
namespace {

void write_observable(ScaledDatasets& out, const std::string& group, const std::string& time,
                      const Observable& observable) {
  out.write("samples/" + group, {"sample", time}, observable.values);
  out.write(group + "/mean", {time}, observable.mean);
  out.write(group + "/variance", {time}, observable.variance);
  out.write(group + "/standard_error", {time}, observable.standard_error);
  out.write(group + "/lower", {time}, observable.lower);
  out.write(group + "/upper", {time}, observable.upper);
  out.write_if_any(group + "/skewness", {time}, observable.skewness);
  out.write_if_any(group + "/kurtosis", {time}, observable.kurtosis);
  if (observable.quantiles.empty()) return;
  out.add_scale("probability", "probability",
                std::vector<double>(Observable::quantile_levels.begin(), Observable::quantile_levels.end()));
  out.write(group + "/quantiles", {time, "probability"}, observable.quantiles);
}

}  // namespace

void write_observables(ScaledDatasets& out, const Problem& problem, const Result& result) {
  if (!result.series_times.empty()) out.add_scale("series_time", "series/time", result.series_times);
  std::map<std::string, std::string> kinds;
  for (const ObservableFormula& observable : problem.observables) kinds[observable.name] = observable.kind();
  for (const auto& [name, time, list] : observable_groups) {
    for (const Observable& observable : result.*list) {
      const std::string path = name + ("/" + observable.name);
      write_observable(out, path, time, observable);
      const h5::Handle group = h5::open_object(out.file(), path);
      h5::set_attribute(group, "kind", kinds.at(observable.name));
      if (result.summary.mesh_error_samples > 0)
        h5::set_attribute(group, "discretisation_error", observable.discretisation_error);
    }
  }
}

}  // namespace mcmhd
