#include <fmt/format.h>

#include <algorithm>

#include "src/cli/commands.hpp"
#include "src/cli/console.hpp"
#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

bool add_checks(Report& report) {
  const std::vector<AnswerCheck> checks = check_stored_answers();
  const bool passed = std::all_of(checks.begin(), checks.end(), [](const AnswerCheck& c) { return c.passed(); });
  std::vector<Report> rows;
  for (const AnswerCheck& check : checks) {
    Report& row = rows.emplace_back();
    row.line("", fmt::format("{:<18}{:<8}{}", check.name, check.passed() ? "ok" : "WRONG",
                             check.failure.empty()
                                 ? fmt::format("error {:.1e}, at most {:.0e}", check.error, check.tolerance)
                                 : check.failure));
    row.text("name", check.name);
    row.number("error", check.error);
    row.number("tolerance", check.tolerance);
    row.text("failure", check.failure);
  }
  report.line("answers", passed ? "all agree with the stored ones" : "WRONG: do not trust this build on this device");
  report.count("passed", passed ? 1 : 0);
  report.list("checks", rows);
  return passed;
}

void add_device(Report& report) {
  const Device device = Device::in_use();
  std::string versions = build_description();
  versions = versions.substr(0, versions.find('\n')) + ", " + versions.substr(versions.rfind('\n') + 1);
  report.line("device", fmt::format("{} on {}, {} threads", device.backend, device.model, device.threads));
  report.line("versions", versions);
  report.line("", device.software);
  report.text("backend", device.backend);
  report.text("hardware", device.model);
  report.count("threads", device.threads);
  report.text("versions", versions + ", " + device.software);
}

void add_speeds(Report& report, const std::vector<int>& sizes, Console& console) {
  const double bandwidth = measure_copy_bandwidth();
  report.line("copy bandwidth", format_bytes(bandwidth) + "/s, read and written");
  report.number("copy_bytes_per_second", bandwidth);
  report.line("sine case", "cells       samples   batch   samples/s   of that bandwidth");
  std::vector<Report> rows;
  double seconds_per_cube = 0;
  for (const int cells : sizes) {
    Report& row = rows.emplace_back();
    const std::string mesh = fmt::format("{0} x {0}", cells);
    row.count("cells", cells);
    constexpr double longest_seconds = 300;
    if (const double forecast = seconds_per_cube * std::pow(cells, 3); forecast > longest_seconds) {
      row.line("", fmt::format("{:<11} skipped: a sample would take about {}", mesh, format_duration(forecast)));
      continue;
    }
    console.note("timing " + mesh + " cells");
    const Speed speed = measure_speed(cells);
    const double rate = static_cast<double>(speed.samples) / speed.seconds,
                 share = speed.least_bytes / speed.seconds / bandwidth;
    seconds_per_cube = 1 / rate / std::pow(cells, 3);
    row.line("", fmt::format("{:<12}{:>7}{:>8}{:>12}{:>19.0f}%", mesh, speed.samples, speed.batch, format_rate(rate),
                             100 * share));
    row.count("samples", speed.samples);
    row.count("batch", speed.batch);
    row.number("samples_per_second", rate);
    row.number("bandwidth_share", share);
  }
  report.list("speeds", rows);
  report.line("", "the share counts the bytes that the solver must move; caches can take it above 100%");
}

}  // namespace

ExitStatus selftest(const Options& options) {
  const Runtime runtime(options.kokkos_flags);
  Console console(options.quiet);
  Report report;
  const bool passed = add_checks(report);
  add_device(report);
  if (passed) add_speeds(report, options.bench.cells.empty() ? std::vector{20, 80, 320} : options.bench.cells, console);
  report.print(options);
  return passed ? exit_done : exit_system_failed;
}

}  // namespace mcmhd
