#include "src/cli/bench.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"
#include "src/bench/measure.hpp"
#include "src/cli/console.hpp"
#include "src/cli/report.hpp"
#include "src/study/study.hpp"
#include "src/text/units.hpp"

namespace mcmhd {
namespace {

constexpr std::array<const char*, phases> phase_names{"residuals", "products", "updates", "guess"};

/// A sweep over nothing has one setting: the case's own.
std::vector<std::optional<int>> settings_of(const std::vector<int>& sweep) {
  std::vector<std::optional<int>> settings(sweep.begin(), sweep.end());
  if (settings.empty()) settings.emplace_back();
  return settings;
}

std::vector<int> mesh_of_width(const Problem& problem, int width) {
  std::vector<int> cells = problem.cells();
  for (int& count : cells) {
    const Index scaled = Index{count} * width;
    if (scaled % problem.grid.width != 0) {
      throw InputError(fmt::format("--cells {}: no mesh of that width has the proportions of {}", width,
                                   fmt::join(problem.cells(), " x ")));
    }
    count = static_cast<int>(smaller<Index>(scaled / problem.grid.width, std::numeric_limits<int>::max()));
  }
  return cells;
}

std::vector<Problem> problems_of(const Options& options, const Problem& given) {
  std::vector<Problem> problems;
  for (const std::optional<int> width : settings_of(options.bench.cells)) {
    for (const std::optional<int> batch : settings_of(options.bench.batches)) {
      problems.push_back(width ? parse_problem(given.toml, given.name, overrides_for_mesh(mesh_of_width(given, *width)))
                               : given);
      if (batch) problems.back().sampling.batch = batch;
    }
  }
  return problems;
}

Report describe(const Problem& problem, const Measurement& m) {
  const auto samples = static_cast<double>(m.samples);
  const int cores = hardware_kind() == Hardware::cpu ? m.threads : 1;
  const double ns =
      1e9 * cores * m.seconds.median / samples / static_cast<double>(problem.grid.cells()) / problem.time.steps;
  const std::string mesh = fmt::to_string(fmt::join(problem.cells(), "x"));

  Report row;
  row.text("mesh", mesh);
  row.count("cells", problem.grid.cells());
  row.count("steps", problem.time.steps);
  row.count("samples", m.samples);
  row.count("failed", m.failed);
  row.count("batch", m.batch);
  row.count("threads", m.threads);
  row.number("seconds", m.seconds.median);
  row.number("samples_per_second", samples / m.seconds.median);
  row.number("samples_per_second_min", samples / m.seconds.most);
  row.number("samples_per_second_max", samples / m.seconds.least);
  row.number("ns_per_cell_step", ns);
  row.number("newton_per_step", m.newton_per_step);
  row.number("krylov_per_step", m.krylov_per_step);
  row.number("peak_memory_bytes", m.peak_host_bytes);
  row.number("working_bytes_per_cell", m.working_bytes_per_cell);

  std::string shares;
  const auto add_phase = [&](const std::string& name, double share) {
    row.number("seconds_" + name, share * m.seconds.median);
    shares += fmt::format("{:>6.1f}", 100 * share);
  };
  add_phase("initial_data", m.initial_data_share);
  for (int k = 0; k < phases; ++k) add_phase(phase_names[k], m.stepping_shares[k]);
  add_phase("statistics", m.statistics_share);
  row.block(fmt::format("{:<12}{:>8}{:>6}{:>8}{:>10}{:>6.1f}%{:>8.4g}{:>7.2f}{:>7.1f} {}{:>10}{:>7.0f}\n", mesh,
                        m.samples, m.batch, m.threads, format_rate(samples / m.seconds.median),
                        100 * (m.seconds.most - m.seconds.least) / m.seconds.median, ns, m.newton_per_step,
                        m.krylov_per_step, shares, format_bytes(m.peak_host_bytes), m.working_bytes_per_cell));
  return row;
}

}  // namespace

ExitStatus bench(const Options& options) {
  const Problem given = load_problem(options.case_path, options.overrides);
  Console console(options.quiet);
  for (const std::string& warning : given.warnings) console.warn(warning);

  std::vector<Report> rows;
  std::string device;
  bool failures = false;
  for (const Problem& problem : problems_of(options, given)) {
    for (const std::optional<int> threads : settings_of(options.bench.threads)) {
      const Measurement m = measure(problem, options.bench.repeats, threads, options.kokkos_flags);
      rows.push_back(describe(problem, m));
      device = m.device.entries;
      failures = failures || m.failed > 0;
      console.note(fmt::format("measured {} cells, batch {}, {} threads", fmt::join(problem.cells(), " x "), m.batch,
                               m.threads));
    }
  }
  if (failures) console.warn("some samples failed, so the times are not those of a sound run");

  Report report;
  report.line("case", given.name);
  report.line("hardware", fmt::format("{} on {}", backend_name(), device));
  report.line("method",
              fmt::format("the median of {} runs after a warm-up; the spread is their range; ns are for a cell-step{}",
                          options.bench.repeats, hardware_kind() == Hardware::cpu ? " on one thread" : ""));
  report.text("case", given.name);
  report.text("backend", backend_name());
  report.text("hardware", device);
  report.count("repeats", options.bench.repeats);
  report.block(fmt::format("\n{:59}{:>14}  {:^35}{:>17}\n", "", "per step", "% of the time", "memory"));
  report.block(
      "mesh         samples batch threads samples/s spread      ns Newton Krylov   init resid  prod  updt guess"
      " stats      peak B/cell\n");
  report.list("runs", rows);
  report.print(options);
  return failures ? exit_samples_failed : exit_done;
}

}  // namespace mcmhd
