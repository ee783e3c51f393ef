#include "src/io/error_tables.hpp"

#include <fmt/format.h>

#include "kernels/reductions/records.hpp"
#include "mcmhd/result_tables.hpp"

namespace mcmhd {

static_assert(StudyErrors::quantity_names.size() + StudyErrors::thermal_names.size() == quantities);

void write_errors(hid_t file, const std::string& kind, const StudyErrors& table) {
  if (table.rows.empty()) return;
  const std::string group = "study/" + kind;
  const auto write_column = [&](const std::string& name, const auto& entry) {
    return h5::write_list(file, group + "/" + name, column_of(table.rows, entry));
  };
  write_column("counted_repeats", &StudyErrors::Row::repeats).close();
  write_column("samples", &StudyErrors::Row::samples).close();
  write_column("h", &StudyErrors::Row::h).close();
  for (int error = 0; error < 2; ++error) {
    for (int k = 0; k < quantities_of(table); ++k) {
      const auto name = [&](const char* suffix) {
        return fmt::format("E{}{}/{}", error + 1, suffix, quantity_name(k));
      };
      h5::set_attribute(write_column(name(""), [&](const StudyErrors::Row& row) { return mean_error(row, error, k); }),
                        "rate", rate_of_error(table, error, k));
      write_column(name("_standard_error"), [&](const StudyErrors::Row& row) {
        return standard_error_of_error(row, error, k);
      }).close();
    }
  }
  const h5::Handle handle = h5::open_object(file, group);
  h5::set_attribute(handle, "repeats", table.repeats);
  h5::set_attribute(handle, "bootstrap", Index{table.bootstrap});
  h5::set_attribute(handle, "failed_samples", table.failed);
  h5::set_attribute(handle, "split_steps", table.split_steps);
  h5::set_attribute(handle, "surrogate", Index{!table.surrogate_solves.empty()});
  if (table.surrogate_solves.empty()) return;
  h5::set_attribute(handle, "surrogate_error", table.surrogate_error);
  h5::write_list(file, group + "/surrogate_solves", table.surrogate_solves).close();
}

void write_levels(ScaledDatasets& out, const Result& result) {
  if (result.levels.empty()) return;
  const auto write_column = [&](const std::string& name, const auto& entry) {
    h5::write_list(out.file(), "levels/" + name, column_of(result.levels, entry)).close();
  };
  write_column("cells", [](const Level& level) { return level.cells.front(); });
  write_column("h", &Level::h);
  write_column("samples", &Level::samples);
  write_column("failed", &Level::failed);
  write_column("cost", &Level::cost);
  write_column("variance", &Level::variance);
  write_column("correction", &Level::correction);
  const auto levels = static_cast<Index>(result.levels.size());
  out.write("samples/level", {"sample"},
            column_of(result.numbers, [&](Index number) { return static_cast<std::int8_t>(number % levels); }));
}

}  // namespace mcmhd
