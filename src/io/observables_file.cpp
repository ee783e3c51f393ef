#include "src/io/observables_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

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
  out.write_if_any(group + "/estimate", {time}, observable.estimate);
  out.write_if_any(group + "/total_error", {time}, observable.total_error);
  out.write_if_any(group + "/skewness", {time}, observable.skewness);
  out.write_if_any(group + "/kurtosis", {time}, observable.kurtosis);
  if (observable.quantiles.empty()) return;
  out.add_scale("probability", "probability",
                std::vector<double>(Observable::quantile_levels.begin(), Observable::quantile_levels.end()));
  out.write(group + "/quantiles", {time, "probability"}, observable.quantiles);
}

void write_accuracy(ScaledDatasets& out, const AccuracyReached& reached) {
  using Mesh = AccuracyReached::Mesh;
  h5::set_attribute(out.file(), "accuracy_met", Index{reached.is_met});
  h5::set_attribute(out.file(), "total_error", reached.error_of_fields);
  out.add_index("mesh", "accuracy/mesh", reached.meshes.size(), 0);
  out.write("accuracy/cells", {"mesh"}, column_of(reached.meshes, [](const Mesh& mesh) {
              return Index{*std::max_element(mesh.cells.begin(), mesh.cells.end())};
            }));
  out.write("accuracy/steps", {"mesh"}, column_of(reached.meshes, &Mesh::steps));
  out.write("accuracy/samples", {"mesh"}, column_of(reached.meshes, &Mesh::samples));
  out.write("accuracy/share_of_work", {"mesh"}, column_of(reached.meshes, &Mesh::share_of_work));
  const h5::Handle group = h5::open_object(out.file(), "accuracy");
  h5::set_attribute(group, "base", Index{reached.base});
  h5::set_attribute(group, "relative", reached.relative);
  h5::set_attribute(group, "absolute", reached.absolute);
  h5::set_attribute(group, "choices", fmt::to_string(fmt::join(reached.choices, "\n")));
}

}  // namespace

void write_observables(ScaledDatasets& out, const Problem& problem, const Result& result) {
  if (!result.series_times.empty()) out.add_scale("series_time", "series/time", result.series_times);
  if (result.accuracy) write_accuracy(out, *result.accuracy);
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
