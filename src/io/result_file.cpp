#include "src/io/result_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

#include "kernels/base/device.hpp"
#include "kernels/reductions/records.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"
#include "mcmhd/version.hpp"
#include "src/io/chaos_file.hpp"
#include "src/io/error_tables.hpp"
#include "src/io/observables_file.hpp"
#include "src/problem/components.hpp"
#include "src/util/decode.hpp"

namespace mcmhd {
namespace {

static_assert(Result::history_names.size() == History::energy_drift);

/// Takes one of `parts` interleaved parts out of an array shaped [..., parts, run].
std::vector<double> part_of(const std::vector<double>& values, std::size_t part, std::size_t parts, std::size_t run) {
  std::vector<double> result;
  result.reserve(values.size() / parts);
  for (std::size_t at = part * run; at < values.size(); at += parts * run) {
    result.insert(result.end(), values.data() + at, values.data() + at + run);
  }
  return result;
}

}  // namespace

void write_warnings(hid_t object, const std::vector<std::string>& warnings) {
  h5::set_attribute(object, "warnings", as_utf8(fmt::to_string(fmt::join(warnings, "\n"))));
}

std::vector<std::string> read_warnings(hid_t object) {
  std::vector<std::string> warnings;
  std::istringstream lines(h5::text_attribute(object, "warnings"));
  for (std::string line; std::getline(lines, line);) {
    if (line[0] == ' ' && !warnings.empty()) {
      warnings.back() += '\n' + line;
    } else {
      warnings.push_back(line);
    }
  }
  return warnings;
}

void ResultFile::check_room(const std::filesystem::path& path, bool replace, double bytes) {
  const PendingFile trial(path, replace);
  std::error_code unknown;
  const auto room = static_cast<double>(std::filesystem::space(trial.path(), unknown).available);
  if (!unknown && room < bytes) {
    throw SystemError(fmt::format("{}: the result needs {}, but the disk has {} free", path.string(),
                                  format_bytes(bytes), format_bytes(room)));
  }
}

ResultFile::ResultFile(const std::filesystem::path& path, bool replace, const Job& job, const Result& result,
                       bool complete, const std::vector<std::string>& warnings)
    : job_(job), name_(path.string()), pending_(path, replace) {
  naming_the_file([&] {
    file_.create(pending_.path().string());
    write_warnings(file_, warnings);
    write_attributes(result.summary, complete);
    write_scales(result.numbers);
    if (complete) create_streamed_datasets();
    write_statistics(result);
    write_sample_records(result);
    write_draws(result);
    write_observables(out_, job.problem, result);
    write_expansion(out_, job.problem, result);
    write_spectra(result);
    write_levels(out_, result);
    write_errors(file_, "statistical", result.statistical);
    write_errors(file_, "total", result.total);
  });
}

void ResultFile::naming_the_file(const std::function<void()>& write) {
  try {
    write();
  } catch (const SystemError& error) {
    throw SystemError(fmt::format("{}: cannot write the result: {}", name_, error.what()));
  }
}

void ResultFile::write_attributes(const Summary& summary, bool complete) {
  const Problem& problem = job_.problem;
  h5::set_attribute(file_, "format_version", format_version);
  h5::set_attribute(file_, "version", version());
  h5::set_attribute(file_, "case", problem.toml);
  h5::set_attribute(file_, "backend", backend_name());
  h5::set_attribute(file_, "complete", Index{complete});
  h5::set_attribute(file_, "h", problem.grid.h);
  h5::set_attribute(file_, "dt", problem.time.dt);
  h5::set_attribute(file_, "steps", Index{problem.time.steps});
  h5::set_attribute(file_, "samples", summary.samples);
  h5::set_attribute(file_, "failed_samples", summary.failed);
  h5::set_attribute(file_, "mass_drift", summary.mass_drift);
  if (summary.has_energy) h5::set_attribute(file_, "energy_drift", summary.energy_drift);
  h5::set_attribute(file_, "div_B_max", summary.div_B);
  h5::set_attribute(file_, "order", Index{problem.grid.order});
  h5::set_attribute(file_, "scheme_revision", Index{problem.scheme_revision()});
  h5::set_attribute(file_, "case_revision", Index{problem.revision.number});
  h5::set_attribute(file_, "first_order_steps", summary.first_order_steps);
  h5::set_attribute(file_, "explicit_share", summary.explicit_share);
  h5::set_attribute(file_, "retaken_steps", summary.retaken_steps);
  h5::set_attribute(file_, "method", summary.method);
  h5::set_attribute(file_, "confidence_factor", summary.confidence_factor);
  h5::set_attribute(file_, "sampling_error", summary.sampling_error);
  h5::set_attribute(file_, "ended_at_cap", Index{summary.ended_at_cap});
  h5::set_attribute(file_, "ended_early", Index{summary.ended_early});
  h5::set_attribute(file_, "overflowed", Index{summary.overflowed});
  h5::set_attribute(file_, "courant_number", problem.courant_number());
  h5::set_attribute(file_, "largest_courant_number", summary.largest_courant_number);
  h5::set_attribute(file_, "artificial_diffusivity", problem.artificial_diffusivity());
  if (summary.mesh_error_samples > 0) {
    h5::set_attribute(file_, "mesh_error_samples", summary.mesh_error_samples);
    h5::set_attribute(file_, "fields_converge", Index{summary.fields_converge});
  }
  if (summary.mesh_error_samples > 0 || job_.coarse)
    h5::set_attribute(file_, "discretisation_error", summary.discretisation_error);
  if (!summary.advice.empty()) h5::set_attribute(file_, "advice", summary.advice);
  for (const RandomField& field : problem.fields) {
    std::vector<double> shares;
    shares.reserve(field.modes.size());
    for (const FieldMode& mode : field.modes) shares.push_back(mode.variance);
    h5::set_attribute(h5::write_list(file_, "random_fields/" + field.name, shares), "variance_kept",
                      field.variance_kept);
  }
  for (const auto& [name, set] : problem.data) {
    const h5::Handle shape = h5::write_list(file_, "data/" + name, set.shape);
    h5::set_attribute(shape, "file", set.file);
    h5::set_attribute(shape, "dataset", set.dataset);
    h5::set_attribute(shape, "checksum", set.checksum);
    h5::set_attribute(h5::open_object(file_, "data"), name, set.values_checksum);
  }
}

void ResultFile::write_scales(const std::vector<Index>& samples) {
  const Grid& grid = job_.problem.grid;
  const TimeSteps& time = job_.problem.time;
  std::vector<double> times = time.output_times();
  out_.add_scale("time", "time", times);
  for (int axis = 0; axis < grid.dim; ++axis) {
    const std::vector<double> centres = centres_along(grid, axis);
    std::vector<double> faces(centres.size() + (grid.closed(axis) ? 1 : 0));
    for (std::size_t i = 0; i < faces.size(); ++i) faces[i] = grid.metric(axis).face(static_cast<int>(i));
    out_.add_scale(axis_name(axis, false), axis_name(axis, false), centres);
    out_.add_scale(axis_name(axis, true), axis_name(axis, true), faces);
  }
  out_.add_scale("sample", "sample", samples);
  if (job_.history) {
    times.clear();
    for (int step = 0; step <= time.steps; ++step) times.push_back(time.time_at(step));
    out_.add_scale("step", "history/time", times);
  }
}

void ResultFile::create_streamed_datasets() {
  const Problem& problem = job_.problem;
  std::vector<Component> fields = empty_components(problem.grid, problem.time.outputs.size());
  fields.resize(problem.output.samples ? problem.grid.fields() : 0);
  for (const Component& c : fields)
    fields_.push_back(
        out_.create("samples/" + c.name, out_.dimensions_of(c, {"sample", "time"}), h5::type_of<double>()));
  const std::size_t usual = Result::history_names.size(),
                    columns = job_.history ? History::columns(problem.grid.layout) : 0;
  for (std::size_t k = 0; k < columns; ++k) {
    const std::string name = k < usual ? Result::history_names.at(k) : Result::thermal_history_names.at(k - usual);
    history_.push_back(out_.create("history/" + name, {"sample", "step"}, h5::type_of<double>()));
  }
}

void ResultFile::write_samples(const BatchResult& batch) {
  const std::vector<Index>& samples = batch.samples;
  const auto write_parts = [&](const std::vector<h5::Handle>& datasets, const std::vector<double>& values, Index run) {
    for (std::size_t k = 0; k < datasets.size(); ++k) {
      const std::vector<double> part = part_of(values, k, datasets.size(), run);
      for (std::size_t first = 0, end = 0; first < samples.size(); first = end) {
        while (end < samples.size() && samples[end] - samples[first] == static_cast<Index>(end - first)) ++end;
        h5::write_rows(datasets[k], h5::type_of<double>(), samples[first], end - first,
                       &part[first * part.size() / samples.size()]);
      }
    }
  };
  naming_the_file([&] {
    write_parts(fields_, batch.kept, job_.problem.grid.cells());
    write_parts(history_, batch.history, 1);
  });
}

void ResultFile::write_statistics(const Result& result) {
  for (const Component& c : result.components) {
    for (const auto& [group, values] : statistic_groups) {
      out_.write_if_any(group + ("/" + c.name), out_.dimensions_of(c, {"time"}), c.*values);
    }
  }
  if (result.stopped.empty()) return;
  out_.write("stopping/fraction", {"time"}, column_of(result.stopped, &Fraction::value));
  out_.write("stopping/lower", {"time"}, column_of(result.stopped, &Fraction::lower));
  out_.write("stopping/upper", {"time"}, column_of(result.stopped, &Fraction::upper));
}

void ResultFile::write_draws(const Result& result) {
  const std::size_t samples = result.status.size(), variables = result.variables.size();
  for (std::size_t first = 0, count = 0; first < variables; first += count) {
    const std::string name = base_name(result.variables[first]), index = name + "_index";
    std::vector<Index> indices;
    for (count = 0; first + count < variables && base_name(result.variables[first + count]) == name;)
      indices.push_back(static_cast<Index>(++count));
    std::vector<double> draws;
    draws.reserve(samples * count);
    for (std::size_t k = 0; k < samples; ++k)
      draws.insert(draws.end(), result.draws.data() + k * variables + first,
                   result.draws.data() + k * variables + first + count);
    const bool is_vector = name != result.variables[first];
    if (is_vector) out_.add_scale(index, "index/" + index, indices);
    out_.write("samples/draws/" + name,
               is_vector ? ScaledDatasets::Dimensions{"sample", index} : ScaledDatasets::Dimensions{"sample"}, draws);
  }
}

void ResultFile::write_spectra(const Result& result) {
  const auto write_curves = [&](const std::string& path, const ScaledDatasets::Dimensions& dimensions,
                                const Spectra::Curves& curves) {
    out_.write(path, dimensions, curves.mean);
    out_.write_if_any(path + "_standard_error", dimensions, curves.standard_error);
  };
  if (!result.shells.wave_numbers.empty()) {
    out_.add_scale("k", "spectra/shells/k", result.shells.wave_numbers);
    write_curves("spectra/shells/u", {"time", "k"}, result.shells.u);
    write_curves("spectra/shells/B", {"time", "k"}, result.shells.B);
  }
  for (const Spectra& own : result.spectra) {
    const std::string axis = axis_name(own.axis, false), name = own.vector + "_" + axis, wave = "k_" + axis,
                      distance = "r_" + axis;
    out_.add_scale(wave, "spectra/" + wave, own.wave_numbers);
    out_.add_scale(distance, "structure_functions/" + distance, own.separations);
    out_.add_index("order", "structure_functions/order", Spectra::orders.size(), Spectra::orders.front());
    write_curves("spectra/" + name, {"time", wave}, own.energy);
    write_curves("structure_functions/" + name + "_longitudinal", {"time", "order", distance}, own.longitudinal);
    write_curves("structure_functions/" + name + "_transverse", {"time", "order", distance}, own.transverse);
  }
}

void ResultFile::write_sample_records(const Result& result) {
  out_.write("samples/status", {"sample"}, result.status);
  out_.write("samples/stop_time", {"sample"}, result.stop_time);
  out_.write("samples/split_steps", {"sample"}, result.split_steps);
  if (!job_.design.has_weights()) return;
  double total = 0;
  // A run to a target draws only some of its design.
  const Index samples = job_.design.is_drawn() ? static_cast<Index>(result.numbers.size()) : job_.design.count();
  for (Index k = 0; k < samples; ++k) total += job_.design.weight(job_.design.is_drawn() ? result.numbers[k] : k);
  out_.write("samples/weight", {"sample"},
             column_of(result.numbers, [&](Index k) { return job_.design.weight(k) / total; }));
}

void ResultFile::commit(const std::function<void(const std::filesystem::path&)>& last_touch) {
  naming_the_file([&] {
    out_.close();
    fields_.clear();
    history_.clear();
    file_.close();
    if (last_touch) last_touch(pending_.path());
  });
  pending_.commit();
}

}  // namespace mcmhd
