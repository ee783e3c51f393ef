// mcmhd._solver: the public interface, for the Python package. Its stubs are in python/mcmhd/_solver.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <set>

#include "mcmhd/mcmhd.hpp"
#include "python/bindings/monitor.hpp"

namespace mcmhd::python {
namespace {

namespace nb = nanobind;
using Path = std::filesystem::path;
using ReleasesGil = nb::call_guard<nb::gil_scoped_release>;

/// A message may quote a path, which need not be UTF-8.
nb::object as_text(const std::string& bytes) {
  return nb::steal(PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "backslashreplace"));
}

nb::list as_texts(const std::vector<std::string>& all) {
  nb::list texts;
  for (const std::string& bytes : all) texts.append(as_text(bytes));
  return texts;
}

/// Without a copy.
template <class Number, class Stored>
nb::ndarray<nb::numpy, Number> as_array(std::vector<Stored> values) {
  static_assert(sizeof(Number) == sizeof(Stored));
  auto* kept = new std::vector<Stored>(std::move(values));
  const nb::capsule owner(kept, [](void* vector) noexcept { delete static_cast<std::vector<Stored>*>(vector); });
  return {kept->data(), {kept->size()}, owner};
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* name, const std::exception& error) {
    const nb::object type = nb::module_::import_("mcmhd.errors").attr(name);
    PyErr_SetObject(type.ptr(), as_text(error.what()).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const SystemError& error) {
    raise("ResourceError", error);
  }
}

/// Kokkos, from the first solve on, and the models whose device memory must go before it does.
class Session {
 public:
  /// It is never destroyed, as that would happen on another thread.
  static Session& get() {
    static auto* session = new Session;
    return *session;
  }

  void start() {
    // Kokkos warns of unbound threads on every start, and binding is the user's choice.
    if (!runtime_) runtime_.emplace(std::vector<std::string>{"--kokkos-disable-warnings"});
  }
  bool has_started() const { return runtime_.has_value(); }
  void stop() {
    models.clear();
    runtime_.reset();
  }

  std::set<std::shared_ptr<Model>> models;

 private:
  std::optional<Runtime> runtime_;
};

/// Python may drop its object on any thread, so the session owns the model.
class ModelHandle {
 public:
  explicit ModelHandle(const Case& mhd_case)
      : model_(*Session::get().models.insert(std::make_shared<Model>(mhd_case)).first) {}

  Model& model() const { return *std::shared_ptr<Model>(model_); }
  void release() const { Session::get().models.erase(model_.lock()); }

 private:
  std::weak_ptr<Model> model_;
};

using PointArray = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

nb::tuple evaluate(const ModelHandle& handle, const PointArray& given, bool with_fields, Monitor& monitor) {
  Evaluation found;
  {
    const nb::gil_scoped_release without_gil;
    std::vector<std::vector<double>> points;
    const std::size_t inputs = given.shape(1);
    for (std::size_t k = 0; k < given.shape(0); ++k)
      points.emplace_back(given.data() + k * inputs, given.data() + (k + 1) * inputs);
    Session::get().start();
    found = handle.model().evaluate(points, with_fields, [&](double fraction) {
      monitor.fraction = fraction;
      monitor.abandon_if_stopped();
    });
  }
  return nb::make_tuple(as_array<std::int8_t>(std::move(found.status)), as_array<double>(std::move(found.observables)),
                        as_array<double>(std::move(found.fields)), as_texts(found.warnings),
                        as_array<double>(std::move(found.series)));
}

struct Options {
  Options(const Path& output, double checkpoint_seconds, double wall_seconds, bool force, bool resume, bool finish,
          bool keep_store, std::optional<bool> mesh_error)
      : run{{}, output.string(), force, resume, finish, keep_store, checkpoint_seconds, wall_seconds} {
    run.mesh_error = mesh_error.value_or(false);
    run.mesh_error_if_cheap = mesh_error.value_or(true);
    run.returns_samples = false;
  }

  RunOptions run;
  bool saves_when_stopped = true;
};

/// Gives the checkpoint if the run has stopped.
std::optional<Path> produce(const std::function<Result(const RunOptions&)>& command, const Options& options,
                            Monitor& monitor) {
  RunOptions how = options.run;
  how.progress = [&](const Progress& progress) {
    monitor.fraction = progress.fraction;
    if (!options.saves_when_stopped) monitor.abandon_if_stopped();
  };
  how.stop_requested = [&] { return monitor.stop_requested.load(); };
  how.warning = [&](const std::string& message, const auto& /*sample*/) { monitor.warnings.add(message); };
  how.note = [&](const std::string& message) { monitor.notes.add(message); };
  Session::get().start();
  const Result result = command(how);
  if (!result.checkpoint.empty()) return result.checkpoint;
  monitor.fraction = 1;
  return std::nullopt;
}

template <Result (*command)(const Case&, const RunOptions&)>
std::optional<Path> produce_by(const Case& mhd_case, const Options& options, Monitor& monitor) {
  return produce([&](const RunOptions& how) { return command(mhd_case, how); }, options, monitor);
}

std::optional<Path> produce_sample(const Case& mhd_case, const Options& options, Monitor& monitor,
                                   std::optional<std::int64_t> sample) {
  return produce([&](const RunOptions& how) { return solve_sample(mhd_case, sample, how); }, options, monitor);
}

/// By key: the path and the checksum.
nb::dict data_files_of(const Case& mhd_case) {
  nb::dict files;
  for (const DataFile& file : mhd_case.data_files())
    files[file.key.c_str()] = nb::make_tuple(Path(file.path), file.checksum);
  return files;
}

void define(nb::module_& module) {
  using namespace nb::literals;
  // A thread that is still solving at exit holds its objects, which is no leak.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_error);

  nb::class_<Case>(module, "Case")
      .def_static(
          "load", [](const Path& path, const Case::Settings& settings) { return Case::load(path.string(), settings); },
          ReleasesGil())
      .def_static(
          "parse",
          [](const std::string& text, const Case::Settings& settings, const Path& name) {
            return Case::parse(text, settings, name.string());
          },
          "text"_a, "settings"_a, "name"_a = "case", ReleasesGil())
      .def_prop_ro("toml", [](const Case& mhd_case) { return as_text(mhd_case.toml()); })
      .def_prop_ro("data_files", data_files_of)
      .def_prop_ro("warnings", [](const Case& mhd_case) { return as_texts(mhd_case.warnings()); });

  nb::class_<Monitor>(module, "Monitor")
      .def(nb::init<>())
      .def_prop_ro("fraction", [](const Monitor& monitor) { return monitor.fraction.load(); })
      .def("take_warnings", [](Monitor& monitor) { return as_texts(monitor.warnings.take()); })
      .def("take_notes", [](Monitor& monitor) { return as_texts(monitor.notes.take()); })
      .def("request_stop", [](Monitor& monitor) { monitor.stop_requested = true; });

  nb::class_<Options>(module, "Options")
      .def(nb::init<const Path&, double, double, bool, bool, bool, bool, std::optional<bool>>(), "output"_a,
           "checkpoint_seconds"_a, "wall_seconds"_a, "force"_a = false, "resume"_a = false, "finish"_a = false,
           "keep_store"_a = false, "mesh_error"_a = nb::none())
      .def_rw("saves_when_stopped", &Options::saves_when_stopped);

  nb::class_<ModelHandle>(module, "Model")
      .def(nb::init<const Case&>(), ReleasesGil())
      .def_prop_ro("inputs", [](const ModelHandle& handle) { return handle.model().inputs(); })
      .def_prop_ro("outputs", [](const ModelHandle& handle) { return handle.model().outputs(); })
      .def_prop_ro("times", [](const ModelHandle& handle) { return handle.model().times(); })
      .def_prop_ro("series_times", [](const ModelHandle& handle) { return handle.model().series_times(); })
      .def_prop_ro("field_names", [](const ModelHandle& handle) { return handle.model().field_names(); })
      .def_prop_ro("cell_centres", [](const ModelHandle& handle) { return handle.model().cell_centres(); })
      .def("evaluate", evaluate)
      .def("release", &ModelHandle::release);

  module.def("run", produce_by<run>, ReleasesGil());
  module.def("study", produce_by<study>, ReleasesGil());
  module.def("solve_sample", produce_sample, "case"_a, "options"_a, "monitor"_a, "sample"_a.none(), ReleasesGil());
  module.def("runtime_has_started", [] { return Session::get().has_started(); });
  module.def("stop_runtime", [] { Session::get().stop(); });
}

}  // namespace
}  // namespace mcmhd::python

NB_MODULE(_solver, module) { mcmhd::python::define(module); }
