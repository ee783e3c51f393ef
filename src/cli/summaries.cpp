#include "src/cli/summaries.hpp"

#include <fmt/format.h>

#include "kernels/base/device.hpp"
#include "src/text/units.hpp"

namespace mcmhd {
namespace {

Report describe_job(const Job& job, int batch) {
  const Problem& problem = job.problem;
  const Grid& grid = problem.grid;
  Report report;
  report.line("case", fmt::format("{}: {} cells, h = {:g}, {} steps of dt = {:g}", problem.name,
                                  fmt::join(problem.cells(), " x "), grid.h, problem.time.steps, problem.time.dt));
  report.line("hardware", fmt::format("{}, {} thread{}, batch of {}", backend_name(), concurrency(),
                                      concurrency() == 1 ? "" : "s", batch));
  report.text("case", problem.name);
  report.text("backend", backend_name());
  report.count("threads", concurrency());
  report.count("batch", batch);
  report.count("cells", grid.cells());
  report.number("h", grid.h);
  report.number("dt", problem.time.dt);
  report.count("steps", problem.time.steps);
  report.count("samples", job.samples.count());
  return report;
}

}  // namespace

Report summarise_plan(const Job& job, const Plan& plan, Index checked) {
  Report report = describe_job(job, plan.batch);
  report.line("samples", checked == job.samples.count()
                             ? fmt::format("{}, with valid coefficients and initial data", checked)
                             : fmt::format("{}; the first {} have valid data, and a run checks all",
                                           job.samples.count(), checked));
  report.count("checked_samples", checked);
  if (job.problem.output.deviation) {
    report.line("deviation", plan.recomputed == 0
                                 ? "all samples wait in memory for its second pass"
                                 : fmt::format("{} samples wait in memory for its second pass; {} are solved twice",
                                               plan.stored, plan.recomputed));
  }
  report.line("memory", hardware_kind() == Hardware::cpu
                            ? format_bytes(plan.device_bytes + plan.host_bytes)
                            : fmt::format("{} on the device, {} on the host", format_bytes(plan.device_bytes),
                                          format_bytes(plan.host_bytes)));
  report.line("disk", format_bytes(plan.disk_bytes));
  report.count("recomputed_samples", plan.recomputed);
  report.number("memory_bytes", plan.device_bytes + plan.host_bytes);
  report.number("disk_bytes", plan.disk_bytes);
  return report;
}

Report summarise_result(const Job& job, const Result& result, const std::string& output) {
  const Summary& s = result.summary;
  const Index counted = s.samples - s.failed;
  const double rate = static_cast<double>(s.samples) / s.seconds;
  Report report = describe_job(job, s.batch);
  report.line("samples", fmt::format("{} in {}, {} samples/s{}", s.samples, format_duration(s.seconds),
                                     format_rate(rate), s.failed == 0 ? "" : fmt::format("; {} failed", s.failed)));
  if (counted > 0) {
    report.line("iterations",
                fmt::format("{:.2f} Newton and {:.1f} Krylov per step", s.newton_per_step, s.krylov_per_step));
    report.line("worst errors", fmt::format("mass drift {:.1e}, div B {:.1e}", s.mass_drift, s.div_B));
  }
  if (s.split_steps > 0) {
    report.line("split steps", fmt::format("{} in {} sample{}, taken in smaller pieces", s.split_steps, s.split_samples,
                                           s.split_samples == 1 ? "" : "s"));
  }
  for (std::size_t k = 0; k < result.stopped.size(); ++k) {
    constexpr std::size_t most_shown = 8;
    if ((result.stopped.size() - 1 - k) % divide_up(result.stopped.size(), most_shown) != 0) continue;
    const Fraction& f = result.stopped[k];
    report.line("stopped", fmt::format("{:.1f}% by t = {:g} (95% interval {:.1f}% to {:.1f}%)", 100 * f.value,
                                       result.times[k], 100 * f.lower, 100 * f.upper));
  }
  if (counted > 1) {
    report.line("sampling error",
                fmt::format("{:.2e}, or {:.2g}% of the mean (rms standard error of rho, m, B at t = {:g})",
                            s.sampling_error, 100 * s.sampling_error / s.mean_size, result.times.back()));
  }
  report.line("result", output);

  const auto if_known = [](bool known, double value) { return known ? value : std::nan(""); };
  report.count("failed", s.failed);
  report.count("stopped", s.stopped);
  report.count("split_steps", s.split_steps);
  report.number("seconds", s.seconds);
  report.number("samples_per_second", rate);
  report.number("seconds_initial_data", s.seconds_initial_data);
  report.number("seconds_stepping", s.seconds_stepping);
  report.number("seconds_statistics", s.seconds_statistics);
  report.number("newton_per_step", if_known(counted > 0, s.newton_per_step));
  report.number("krylov_per_step", if_known(counted > 0, s.krylov_per_step));
  report.number("mass_drift", if_known(counted > 0, s.mass_drift));
  report.number("div_B_max", if_known(counted > 0, s.div_B));
  report.number("sampling_error", if_known(counted > 1, s.sampling_error));
  report.text("output", output);
  return report;
}

}  // namespace mcmhd
