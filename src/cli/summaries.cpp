#include "src/cli/summaries.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace mcmhd {
namespace {

Report describe_case(const Case& given, int batch, int ranks = 1) {
  const Device device = Device::in_use();
  Report report;
  report.line("case", fmt::format("{}: {} cells, h = {:g}, {} steps of dt = {:g}{}", given.name(),
                                  fmt::join(given.cells(), " x "), given.h(), given.steps(), given.dt(),
                                  given.has_magnetic_field() ? "" : "; no magnetic field"));
  report.line("at the start",
              fmt::format("Courant number {:.3g}; artificial diffusivity {:.3g}{}, viscous {:.3g} (with median inputs)",
                          given.courant_number(), given.artificial_diffusivity(),
                          given.order() == 1 ? "" : " if a step falls back to order 1", given.kinematic_viscosity()));
  if (const std::string beyond = fmt::to_string(fmt::join(given.beyond_theory(), ", ")); !beyond.empty()) {
    report.line("note", "the paper's convergence theory does not cover " + beyond);
    report.text("beyond_theory", beyond);
  }
  std::vector<Report> fields;
  for (const FieldTruncation& field : given.random_fields()) {
    Report& row = fields.emplace_back();
    row.line("random field", fmt::format("{} keeps {:.4g}% of its variance in {} modes", field.name,
                                         100 * field.variance_kept, field.modes));
    row.text("name", field.name);
    row.count("modes", field.modes);
    row.number("variance_kept", field.variance_kept);
  }
  if (!fields.empty()) report.list("random_fields", fields);
  report.line("hardware", fmt::format("{}, {}{} thread{}, batch of {}", device.backend,
                                      ranks == 1 ? "" : fmt::format("{} ranks of ", ranks), device.threads,
                                      device.threads == 1 ? "" : "s", batch));
  report.text("case", given.name());
  report.text("backend", device.backend);
  report.count("threads", device.threads);
  report.count("ranks", ranks);
  report.count("batch", batch);
  report.count("cells", cell_count(given));
  report.number("h", given.h());
  report.number("dt", given.dt());
  report.count("steps", given.steps());
  report.number("courant_number", given.courant_number());
  report.number("artificial_diffusivity", given.artificial_diffusivity());
  report.number("kinematic_viscosity", given.kinematic_viscosity());
  return report;
}

std::string describe_store(const RunPlan& plan) {
  if (plan.stored_in_memory == plan.samples) return "needs each sample twice; all are kept in memory";
  std::string text = fmt::format("needs each sample twice; {} are kept in memory", plan.stored_in_memory);
  if (plan.stored_on_disk > 0) {
    text += fmt::format("; {} on the disk ({} in {})", plan.stored_on_disk,
                        format_bytes(static_cast<double>(plan.stored_on_disk) * plan.sample_bytes), plan.store_folder);
  }
  if (plan.solved_twice > 0) {
    text += fmt::format("; {} are solved twice ({:.0f}% more time)", plan.solved_twice,
                        100.0 * static_cast<double>(plan.solved_twice) / static_cast<double>(plan.samples));
  }
  return text;
}

void add_method_plan(Report& report, const RunPlan& plan) {
  std::vector<std::string> meshes;
  for (const Level& level : plan.levels)
    meshes.push_back(fmt::format("{} on {}", level.samples, fmt::join(level.cells, " x ")));
  if (!meshes.empty()) {
    report.line("levels", fmt::format("at first {}; their variances decide the rest", fmt::join(meshes, ", ")));
    report.count("levels", static_cast<std::int64_t>(meshes.size()));
  }
  if (!plan.study) return;
  for (const std::vector<int>& cells : plan.study->meshes) meshes.push_back(fmt::to_string(fmt::join(cells, "x")));
  report.line("study", plan.study->description());
  report.count("study_solves", plan.study->solves);
  report.text("study_meshes", fmt::to_string(fmt::join(meshes, " ")));
}

Report summarise_stop(const Result& result) {
  const Progress& progress = result.progress;
  const std::string& checkpoint = result.checkpoint;
  const char* cause = result.end == RunEnd::stopped_on_request ? "on request" : "at the wall-time limit";
  Report report;
  report.line("stopped",
              fmt::format("{}, at {}% and {} of {} samples", cause, static_cast<int>(100 * progress.fraction),
                          progress.samples_done, progress.samples));
  report.line("checkpoint",
              checkpoint + "; the same command with --resume continues it, and with --finish ends the run here");
  report.count("complete", 0);
  report.number("fraction_done", progress.fraction);
  report.count("samples_done", progress.samples_done);
  report.text("checkpoint", checkpoint);
  return report;
}

Report summarise_finished(const std::string& output, std::int64_t samples, std::int64_t failed) {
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

}  // namespace

std::int64_t cell_count(const Case& given) {
  std::int64_t count = 1;
  for (const int cells : given.cells()) count *= cells;
  return count;
}

Report summarise_plan(const Case& given, const RunPlan& plan) {
  Report report = describe_case(given, plan.batch);
  report.line("samples", plan.checked_samples == plan.samples
                             ? fmt::format("{}, with valid coefficients and initial data", plan.samples)
                             : fmt::format("{}; the first {} have valid data, and a run checks all", plan.samples,
                                           plan.checked_samples));
  if (plan.target_error)
    report.line("target", fmt::format("a standard error of {:g}, and {} samples or more; the number above is its cap",
                                      *plan.target_error, plan.min_samples));
  if (const auto& meshes = plan.meshes_for_accuracy; !meshes.empty()) {
    report.line("accuracy", fmt::format("the run chooses among the meshes from {} to {} cells; the samples above are "
                                        "its cap, and the sizes below are those of the case's own mesh",
                                        fmt::join(meshes.front(), " x "), fmt::join(meshes.back(), " x ")));
  }
  report.count("samples", plan.samples);
  report.count("checked_samples", plan.checked_samples);
  if (plan.has_deviation) report.line("deviation", describe_store(plan));
  report.line("memory", Device::in_use().is_gpu
                            ? fmt::format("{} on the device, {} on the host", format_bytes(plan.device_bytes),
                                          format_bytes(plan.host_bytes))
                            : format_bytes(plan.device_bytes + plan.host_bytes));
  report.line("stiff steps",
              fmt::format("if steps are long beside the fastest waves, their solver takes {} more{}",
                          format_bytes(plan.stiff_bytes), plan.stiff_steps_fit ? "" : ", which is not there"));
  report.number("stiff_bytes", plan.stiff_bytes);
  report.line("disk",
              format_bytes(plan.result_bytes) +
                  (plan.store_bytes == 0 ? ""
                                         : fmt::format(" for the result, and meanwhile up to {} for the samples",
                                                       format_bytes(plan.store_bytes))));
  report.count("samples_in_memory", plan.stored_in_memory);
  report.count("samples_on_disk", plan.stored_on_disk);
  report.number("store_bytes", plan.store_bytes);
  report.count("recomputed_samples", plan.solved_twice);
  report.number("memory_bytes", plan.device_bytes + plan.host_bytes);
  report.number("disk_bytes", plan.result_bytes);
  add_method_plan(report, plan);
  return report;
}

Report summarise_result(const Case& given, const Result& result, const std::string& output) {
  const Summary& s = result.summary;
  if (result.end == RunEnd::complete_already) return summarise_finished(output, s.samples, s.failed);
  if (result.end != RunEnd::complete) return summarise_stop(result);
  const std::int64_t earlier = s.earlier_samples, counted = s.samples - s.failed;
  const double rate = static_cast<double>(s.samples - earlier) / s.seconds;
  Report report = describe_case(given, s.batch, s.ranks);
  const std::string failed = s.failed == 0 ? "" : fmt::format("; {} failed", s.failed);
  if (result.accuracy) {
    report.line("samples", fmt::format("{} on all meshes, in {}{}", result.progress.samples_done,
                                       format_duration(s.seconds), failed));
  } else {
    report.line("samples", fmt::format("{}{} in {}, {} samples/s{}", s.samples,
                                       earlier == 0 ? "" : fmt::format("; the last {}", s.samples - earlier),
                                       format_duration(s.seconds), format_rate(rate), failed));
  }
  if (counted > 0) {
    if (s.explicit_share > 0) {
      report.line("explicit",
                  fmt::format("{:.3g}% of the steps are explicit; {:.1f} sweeps over the mesh per step{}",
                              100 * s.explicit_share, s.sweeps_per_step,
                              s.retaken_steps == 0 ? "" : fmt::format("; {} steps were taken again", s.retaken_steps)));
    }
    if (s.explicit_share < 1)
      report.line("iterations", fmt::format("{:.2f} Newton and {:.1f} Krylov iterations per step", s.newton_per_step,
                                            s.krylov_per_step));
    report.line("conservation",
                fmt::format("mass drift {:.1e}, {}div B {:.1e}, in the worst sample", s.mass_drift,
                            s.has_energy ? fmt::format("energy drift {:.1e}, ", s.energy_drift) : "", s.div_B));
    if (std::isfinite(s.largest_courant_number))
      report.line("Courant number", fmt::format("at most {:.3g}, in any sample and step", s.largest_courant_number));
  }
  if (s.split_steps > 0) {
    report.line("split steps", fmt::format("{} in {} sample{}, taken in smaller pieces", s.split_steps, s.split_samples,
                                           s.split_samples == 1 ? "" : "s"));
  }
  if (s.first_order_steps > 0)
    report.line("first order", fmt::format("{} step{} fell back to the first-order scheme", s.first_order_steps,
                                           s.first_order_steps == 1 ? "" : "s"));
  for (std::size_t k = 0; k < result.stopped.size(); ++k) {
    constexpr std::size_t most_shown = 8;
    if ((result.stopped.size() - 1 - k) % (1 + (result.stopped.size() - 1) / most_shown) != 0) continue;
    const Fraction& f = result.stopped[k];
    report.line("stopped", fmt::format("{:.1f}% by t = {:g} (95% interval {:.1f}% to {:.1f}%)", 100 * f.value,
                                       result.times[k], 100 * f.lower, 100 * f.upper));
  }
  add_accuracy(report, result);
  add_sampling(report, result);
  add_observables(report, result);
  add_expansion(report, result);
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
  report.number("sweeps_per_step", if_known(counted > 0, s.sweeps_per_step));
  report.number("explicit_share", if_known(counted > 0, s.explicit_share));
  report.count("retaken_steps", s.retaken_steps);
  report.number("mass_drift", if_known(counted > 0, s.mass_drift));
  if (s.has_energy) report.number("energy_drift", if_known(counted > 0, s.energy_drift));
  report.number("div_B_max", if_known(counted > 0, s.div_B));
  report.number("largest_courant_number", s.largest_courant_number);
  report.count("first_order_steps", s.first_order_steps);
  report.count("earlier_samples", earlier);
  report.count("ended_early", s.ended_early ? 1 : 0);
  report.count("complete", 1);
  report.text("output", output);
  add_study_errors(report, result);
  return report;
}

}  // namespace mcmhd
