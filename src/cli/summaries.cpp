#include "src/cli/summaries.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "kernels/base/device.hpp"
#include "src/cli/sampling_summaries.hpp"
#include "src/text/units.hpp"

namespace mcmhd {
namespace {

Report describe_job(const Job& job, int batch, int ranks = 1) {
  const Problem& problem = job.problem;
  const Grid& grid = problem.grid;
  Report report;
  report.line("case", fmt::format("{}: {} cells, h = {:g}, {} steps of dt = {:g}", problem.name,
                                  fmt::join(problem.cells(), " x "), grid.h, problem.time.steps, problem.time.dt));
  const double viscosity = problem.scales.kinematic_viscosity, artificial = problem.artificial_diffusivity();
  report.line("scales", fmt::format("Courant number {:.3g}; artificial diffusivity {:.3g}{}, viscous {:.3g}",
                                    problem.courant_number(), artificial,
                                    problem.order == 1 ? "" : " (only in first-order steps)", viscosity));
  report.line("hardware", fmt::format("{}, {}{} thread{}, batch of {}", backend_name(),
                                      ranks == 1 ? "" : fmt::format("{} ranks of ", ranks), concurrency(),
                                      concurrency() == 1 ? "" : "s", batch));
  report.text("case", problem.name);
  report.text("backend", backend_name());
  report.count("threads", concurrency());
  report.count("ranks", ranks);
  report.count("batch", batch);
  report.count("cells", grid.cells());
  report.number("h", grid.h);
  report.number("dt", problem.time.dt);
  report.count("steps", problem.time.steps);
  report.number("courant_number", problem.courant_number());
  report.number("artificial_diffusivity", artificial);
  report.number("kinematic_viscosity", viscosity);
  return report;
}

std::string describe_waiting(const Job& job, const Plan& plan, const std::string& folder) {
  const Index samples = job.samples.count();
  if (plan.stored == samples) return "all samples wait in memory for its second pass";
  std::string text = fmt::format("{} samples wait in memory for its second pass", plan.stored);
  if (plan.on_disk() > 0) {
    text += fmt::format("; {} on the disk ({} in {})", plan.on_disk(),
                        format_bytes(static_cast<double>(plan.on_disk()) * plan.waiting_bytes), folder);
  }
  if (plan.recomputed > 0) {
    text += fmt::format("; {} are solved twice ({:.0f}% more time)", plan.recomputed,
                        100.0 * static_cast<double>(plan.recomputed) / static_cast<double>(samples));
  }
  return text;
}

}  // namespace

Report summarise_plan(const Job& job, const Plan& plan, Index checked, const std::string& store_folder) {
  Report report = describe_job(job, plan.batch);
  report.line("samples", checked == job.samples.count()
                             ? fmt::format("{}, with valid coefficients and initial data", checked)
                             : fmt::format("{}; the first {} have valid data, and a run checks all",
                                           job.samples.count(), checked));
  if (job.to_target)
    report.line("target", fmt::format("a standard error of {:g}, and {} samples or more; the number above is its cap",
                                      job.problem.sampling.target_error.value_or(0), job.problem.sampling.least()));
  report.count("samples", job.samples.count());
  report.count("checked_samples", checked);
  if (job.problem.output.deviation) report.line("deviation", describe_waiting(job, plan, store_folder));
  report.line("memory", hardware_kind() == Hardware::cpu
                            ? format_bytes(plan.device_bytes + plan.host_bytes)
                            : fmt::format("{} on the device, {} on the host", format_bytes(plan.device_bytes),
                                          format_bytes(plan.host_bytes)));
  const double store_bytes = static_cast<double>(plan.filed) * plan.waiting_bytes;
  report.line("disk", format_bytes(plan.disk_bytes) +
                          (plan.filed == 0 ? ""
                                           : fmt::format(" for the result, and meanwhile up to {} for the samples",
                                                         format_bytes(store_bytes))));
  report.count("samples_in_memory", plan.stored);
  report.count("samples_on_disk", plan.on_disk());
  report.number("store_bytes", store_bytes);
  report.count("recomputed_samples", plan.recomputed);
  report.number("memory_bytes", plan.device_bytes + plan.host_bytes);
  report.number("disk_bytes", plan.disk_bytes);
  return report;
}

Report summarise_result(const Job& job, const Result& result, const Circumstances& circumstances) {
  const std::string& output = circumstances.output;
  const Index earlier = circumstances.earlier_samples;
  const Summary& s = result.summary;
  const Index counted = s.samples - s.failed;
  const double rate = static_cast<double>(s.samples - earlier) / s.seconds;
  Report report = describe_job(job, s.batch, circumstances.ranks);
  report.line("samples", fmt::format("{}{} in {}, {} samples/s{}", s.samples,
                                     earlier == 0 ? "" : fmt::format("; the last {}", s.samples - earlier),
                                     format_duration(s.seconds), format_rate(rate),
                                     s.failed == 0 ? "" : fmt::format("; {} failed", s.failed)));
  if (counted > 0) {
    report.line("iterations",
                fmt::format("{:.2f} Newton and {:.1f} Krylov per step", s.newton_per_step, s.krylov_per_step));
    report.line("worst errors", fmt::format("mass drift {:.1e}, div B {:.1e}", s.mass_drift, s.div_B));
  }
  if (s.split_steps > 0) {
    report.line("split steps", fmt::format("{} in {} sample{}, taken in smaller pieces", s.split_steps, s.split_samples,
                                           s.split_samples == 1 ? "" : "s"));
  }
  if (s.first_order_steps > 0)
    report.line("first order",
                fmt::format("{} step{} fell back to it", s.first_order_steps, s.first_order_steps == 1 ? "" : "s"));
  for (std::size_t k = 0; k < result.stopped.size(); ++k) {
    constexpr std::size_t most_shown = 8;
    if ((result.stopped.size() - 1 - k) % divide_up(result.stopped.size(), most_shown) != 0) continue;
    const Fraction& f = result.stopped[k];
    report.line("stopped", fmt::format("{:.1f}% by t = {:g} (95% interval {:.1f}% to {:.1f}%)", 100 * f.value,
                                       result.times[k], 100 * f.lower, 100 * f.upper));
  }
  add_sampling(report, job.problem, result);
  add_observables(report, result);
  report.line("result", output);

  const auto if_known = [](bool known, double value) { return known ? value : std::nan(""); };
  report.count("samples", s.samples);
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
  report.count("first_order_steps", s.first_order_steps);
  report.count("earlier_samples", earlier);
  report.count("ended_early", s.ended_early ? 1 : 0);
  report.count("complete", 1);
  report.text("output", output);
  return report;
}

Report summarise_stop(const std::string& cause, const Progress& progress, const std::string& checkpoint) {
  Report report;
  report.line("stopped",
              fmt::format("{}, at {}% and {} of {} samples", cause, static_cast<int>(100 * progress.fraction),
                          progress.samples_done, progress.samples));
  report.line("checkpoint",
              checkpoint + "; the same command with --resume goes on from it, and with --finish ends the run here");
  report.count("complete", 0);
  report.number("fraction_done", progress.fraction);
  report.count("samples_done", progress.samples_done);
  report.text("checkpoint", checkpoint);
  return report;
}

Report summarise_finished(const std::string& output, Index samples, Index failed) {
  Report report;
  report.line("result", fmt::format("{} is complete already, with {} samples{}", output, samples,
                                    failed == 0 ? "" : fmt::format("; {} failed", failed)));
  report.count("samples", samples);
  report.count("failed", failed);
  report.count("earlier_samples", samples);
  report.count("complete", 1);
  report.text("output", output);
  return report;
}

}  // namespace mcmhd
