#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <limits>

#include "src/cli/commands.hpp"
#include "src/cli/console.hpp"
#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

/// Plain numbers, so that one process can hand them to another, in less than a pipe's atomic write.
struct Measurement : Benchmark {
  ExitStatus status = exit_done;
  int threads = 0;
  bool is_gpu = false;
  double peak_host_bytes = 0;
  std::array<char, 128> backend{}, device{};
  std::array<char, 2048> error{};
};

Measurement measure_here(const Case& given, const Options& options) {
  Measurement m;
  try {
    const Runtime runtime(options.kokkos_flags);
    static_cast<Benchmark&>(m) = benchmark(given, options.bench.repeats);
    const Device device = Device::in_use();
    m.threads = device.threads;
    m.is_gpu = device.is_gpu;
    device.backend.copy(m.backend.data(), m.backend.size() - 1);
    device.model.copy(m.device.data(), m.device.size() - 1);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    m.peak_host_bytes = 1024.0 * static_cast<double>(usage.ru_maxrss);
  } catch (const std::exception& error) {
    const ErrorReport report(error);
    m.status = report.status;
    report.text.copy(m.error.data(), m.error.size() - 1);
  }
  return m;
}

/// In a process of its own, as Kokkos starts only once, and peak memory never falls.
Measurement measure(const Case& given, const Options& options, std::optional<int> threads) {
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw SystemError(std::string("cannot start a measurement: ") + std::strerror(errno));
  if (child == 0) {
    if (threads) setenv("KOKKOS_NUM_THREADS", std::to_string(*threads).c_str(), 1);
    const Measurement m = measure_here(given, options);
    _exit(write(ends[1], &m, sizeof m) == sizeof m ? 0 : 1);
  }

  close(ends[1]);
  Measurement m;
  const bool answered = read(ends[0], &m, sizeof m) == sizeof m;
  close(ends[0]);
  waitpid(child, nullptr, 0);
  if (!answered) throw SystemError("a measurement was killed; it may have run out of memory");
  if (m.status == exit_bad_input) throw InputError(m.error.data());
  if (m.status != exit_done) throw SystemError(m.error.data());
  return m;
}

/// A sweep over nothing has one setting: the case's own.
std::vector<std::optional<int>> settings_of(const std::vector<int>& sweep) {
  std::vector<std::optional<int>> settings(sweep.begin(), sweep.end());
  if (settings.empty()) settings.emplace_back();
  return settings;
}

Case on_mesh_of_width(const Case& given, int width) {
  std::vector<std::int64_t> cells;
  for (const std::int64_t count : given.cells()) {
    if (count * width % given.cells().front() != 0)
      throw InputError(fmt::format("--cells {}: no mesh of that width has the proportions of {}", width,
                                   fmt::join(given.cells(), " x ")));
    cells.push_back(std::min<std::int64_t>(count * width / given.cells().front(), std::numeric_limits<int>::max()));
  }
  // A study's levels need not divide that mesh.
  return given.with({{"mesh.cells", fmt::format("[{}]", fmt::join(cells, ","))}, {"study", "{}"}});
}

std::vector<Case> cases_of(const Options& options, const Case& given) {
  std::vector<Case> cases;
  for (const std::optional<int> width : settings_of(options.bench.cells)) {
    const Case sized = width ? on_mesh_of_width(given, *width) : given;
    for (const std::optional<int> batch : settings_of(options.bench.batches))
      cases.push_back(batch ? sized.with({{"sampling.batch", std::to_string(*batch)}}) : sized);
  }
  return cases;
}

Report row_for(const Case& swept, const Measurement& m) {
  const auto samples = static_cast<double>(m.samples);
  const int cores = m.is_gpu ? 1 : m.threads;
  const double ns = 1e9 * cores * m.median_seconds / samples / static_cast<double>(cell_count(swept)) / swept.steps();
  const std::string mesh = fmt::to_string(fmt::join(swept.cells(), "x"));

  Report row;
  row.text("mesh", mesh);
  row.count("cells", cell_count(swept));
  row.count("steps", swept.steps());
  row.count("samples", m.samples);
  row.count("failed", m.failed);
  row.count("batch", m.batch);
  row.count("threads", m.threads);
  row.number("seconds", m.median_seconds);
  row.number("samples_per_second", samples / m.median_seconds);
  row.number("samples_per_second_min", samples / m.most_seconds);
  row.number("samples_per_second_max", samples / m.least_seconds);
  row.number("ns_per_cell_step", ns);
  row.number("newton_per_step", m.newton_per_step);
  row.number("krylov_per_step", m.krylov_per_step);
  row.number("sweeps_per_step", m.sweeps_per_step);
  row.number("explicit_share", m.explicit_share);
  row.number("peak_memory_bytes", m.peak_host_bytes);
  row.number("working_bytes_per_cell", m.working_bytes_per_cell);

  std::string shares;
  for (std::size_t k = 0; k < m.shares.size(); ++k) {
    row.number(std::string("seconds_") + Benchmark::part_names.at(k), m.shares.at(k) * m.median_seconds);
    shares += fmt::format("{:>6.1f}", 100 * m.shares.at(k));
  }
  row.block(fmt::format(
      "{:<12}{:>8}{:>6}{:>8}{:>10}{:>6.1f}%{:>8.4g}{:>7.2f}{:>7.1f}{:>7.1f}{:>8.0f}% {}{:>10}{:>7.0f}\n", mesh,
      m.samples, m.batch, m.threads, format_rate(samples / m.median_seconds),
      100 * (m.most_seconds - m.least_seconds) / m.median_seconds, ns, m.newton_per_step, m.krylov_per_step,
      m.sweeps_per_step, 100 * m.explicit_share, shares, format_bytes(m.peak_host_bytes), m.working_bytes_per_cell));
  return row;
}

}  // namespace

ExitStatus bench(const Options& options) {
  const Case given = Case::load_with(options.case_path, options.overrides);
  Console console(options.quiet);
  for (const std::string& warning : given.warnings()) console.warn(warning);

  std::vector<Report> rows;
  Measurement m;
  bool failures = false;
  for (const Case& swept : cases_of(options, given)) {
    for (const std::optional<int> threads : settings_of(options.bench.threads)) {
      m = measure(swept, options, threads);
      rows.push_back(row_for(swept, m));
      failures = failures || m.failed > 0;
      console.note(
          fmt::format("measured {} cells, batch {}, {} threads", fmt::join(swept.cells(), " x "), m.batch, m.threads));
    }
  }
  if (failures) console.warn("some samples failed, so the times are not those of a sound run");

  Report report;
  report.line("case", given.name());
  report.line("hardware", fmt::format("{} on {}", m.backend.data(), m.device.data()));
  report.line("method",
              fmt::format("the median of {} runs after a warm-up; the spread is their range; ns are for a cell-step{}",
                          options.bench.repeats, m.is_gpu ? "" : " on one thread"));
  report.text("case", given.name());
  report.text("backend", m.backend.data());
  report.text("hardware", m.device.data());
  report.count("repeats", options.bench.repeats);
  report.block(fmt::format("\n{:59}{:^21}{:>9}  {:^35}{:>17}\n", "", "per step", "steps", "% of the time", "memory"));
  report.block(
      "mesh         samples batch threads samples/s spread      ns Newton Krylov sweeps explicit   init resid  prod  "
      "updt guess"
      " stats      peak B/cell\n");
  report.list("runs", rows);
  report.print(options);
  return failures ? exit_samples_failed : exit_done;
}

}  // namespace mcmhd
