#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

void add_levels(Report& report, const Result& result) {
  double work = 0;
  for (const Level& level : result.levels) work += static_cast<double>(level.samples) * level.cost;
  std::vector<Report> rows;
  for (const Level& level : result.levels) {
    Report& row = rows.emplace_back();
    const std::string mesh = fmt::to_string(fmt::join(level.cells, " x "));
    row.line("", fmt::format("{:<16}{:>9}{:>12.2e}{:>12.2e}{:>7.0f}%", mesh, level.samples, level.variance,
                             level.correction, 100 * static_cast<double>(level.samples) * level.cost / work));
    row.text("mesh", mesh);
    row.count("samples", level.samples);
    row.number("cost", level.cost);
    row.number("variance", level.variance);
    row.number("correction", level.correction);
  }
  report.line("levels",
              fmt::format("{:<16}{:>9}{:>12}{:>12}{:>8}", "mesh", "samples", "variance", "correction", "work"));
  report.list("levels", rows);
  report.line("", "the correction is a mesh's mean difference from the one before; the variance is that difference's");
  report.line("deviation", "left out, as a multilevel run cannot estimate it");
}

const char* unknowns_of(const Summary& summary) { return summary.has_energy ? "rho, m, B, E" : "rho, m, B"; }

void add_mesh_error(Report& report, const Result& result) {
  const Summary& s = result.summary;
  if (s.mesh_error_samples > 0) {
    const std::string size =
        fmt::format("{} {:.1e}, or {:.2g}% of the mean fields", s.fields_converge ? "about" : "perhaps",
                    s.discretisation_error, 100 * s.discretisation_error / s.mean_size);
    report.line("mesh error", fmt::format("{} (rms of {} at t = {:g}, judged by {} sample{} on {} meshes)",
                                          std::isfinite(s.discretisation_error) ? size : "unknown", unknowns_of(s),
                                          result.times.back(), s.mesh_error_samples,
                                          s.mesh_error_samples == 1 ? "" : "s", result.accuracy ? "other" : "coarser"));
    if (std::isfinite(s.discretisation_error) && !s.fields_converge)
      report.line("", "the fields have not begun to converge on these meshes, so it may be far larger");
    if (!s.advice.empty()) report.line("advice", s.advice);
    report.count("mesh_error_samples", s.mesh_error_samples);
    report.text("advice", s.advice);
  } else {
    report.line("mesh error", fmt::format("about {:.1e} on the finest mesh, judged by how the corrections fall",
                                          s.discretisation_error));
  }
  report.number("discretisation_error", s.discretisation_error);
}

bool knows_mesh_error(const Result& result) { return result.summary.mesh_error_samples > 0 || !result.levels.empty(); }

/// The value for the exact equations, or why there is none.
std::string describe_estimate(const Observable& o) {
  const double estimate = o.estimate.back(), error = o.total_error.back();
  if (std::isfinite(error))
    return fmt::format("{:.6g} +- {:.2g} for the exact equations, mesh included", estimate, error);
  if (std::isfinite(estimate)) return fmt::format("about {:.6g} for the exact equations", estimate);
  if (o.is_probability) return "the mesh's error is unknown; [accuracy] finds that of a probability";
  return "the mesh's error is unknown, as the meshes have not begun to converge";
}

/// The mean on the run's own mesh, with its sampling error.
std::string describe_mean(const Observable& o, const Result& result) {
  const Summary& s = result.summary;
  std::string text =
      std::isfinite(o.mean.back()) ? fmt::format("{:.6g}", o.mean.back()) : "no mean: it is not finite in every sample";
  if (o.standard_error.back() == 0 && std::isnan(o.upper.back()) && s.samples - s.failed > 1)
    text += "; the samples show no spread, so there is no interval";
  if (std::isfinite(o.upper.back())) {
    text += o.is_probability ? fmt::format(", between {:.3g} and {:.3g}", o.lower.back(), o.upper.back())
                             : fmt::format(" +- {:.2g}", o.upper.back() - o.mean.back());
  }
  if (s.mesh_error_samples > 0 && std::isfinite(o.discretisation_error) && !result.accuracy) {
    const bool converges = !o.total_error.empty() && std::isfinite(o.total_error.back());
    text += fmt::format("; mesh error about {:.1e}{}", o.discretisation_error, converges ? "" : ", or far more");
  }
  return text;
}

/// How the samples are distributed about the mean. Empty if that is not known.
std::string describe_spread(const Observable& o, const Result& result) {
  const bool has_interval = std::isfinite(o.upper.back());
  if (o.is_probability || !(has_interval || (result.summary.weighted && o.variance.back() >= 0))) return "";
  std::string text = fmt::format("spread of the samples: standard deviation {:.3g}", std::sqrt(o.variance.back()));
  if (has_interval && !o.quantiles.empty()) {
    const auto last = o.quantiles.end() - Observable::quantile_levels.size();
    text += fmt::format(", median {:.4g}, 90% from {:.4g} to {:.4g}", last[3], last[1], last[5]);
  }
  if (!o.skewness.empty() && std::isfinite(o.skewness.back()))
    text += fmt::format("; skewness {:.3g}, kurtosis {:.3g}", o.skewness.back(), o.kurtosis.back());
  return text;
}

}  // namespace

void add_observables(Report& report, const Result& result) {
  if (result.observables.empty()) return;
  std::size_t width = 0;
  for (const Observable& observable : result.observables) width = std::max(width, observable.name.size());
  std::vector<Report> rows;
  for (const Observable& o : result.observables) {
    Report& row = rows.emplace_back();
    std::string name = o.name;
    const auto add_line = [&](const std::string& text) {
      row.line("", fmt::format("{:<{}}  {}", std::exchange(name, ""), width, text));
    };
    const bool has_estimate = !o.estimate.empty() && std::isfinite(o.mean.back());
    if (has_estimate) add_line(describe_estimate(o));
    add_line((has_estimate ? "on this mesh alone: " : "") + describe_mean(o, result));
    if (const std::string spread = describe_spread(o, result); !spread.empty()) add_line(spread);

    if (!o.estimate.empty()) {
      row.number("estimate", o.estimate.back());
      row.number("total_error", o.total_error.back());
    }
    if (!o.skewness.empty()) {
      row.number("skewness", o.skewness.back());
      row.number("kurtosis", o.kurtosis.back());
    }
    if (result.summary.mesh_error_samples > 0) row.number("discretisation_error", o.discretisation_error);
    row.text("name", o.name);
    row.number("mean", o.mean.back());
    row.number("variance", o.variance.back());
    row.number("standard_error", o.standard_error.back());
    row.number("lower", o.lower.back());
    row.number("upper", o.upper.back());
  }
  report.line("observables", fmt::format("at t = {:g}{}", result.times.back(),
                                         result.summary.samples > 1 && !result.summary.weighted
                                             ? ", with the 95% interval of each mean"
                                             : ""));
  report.list("observables", rows);
}

void add_sampling(Report& report, const Result& result) {
  const Summary& s = result.summary;
  const bool sampled = s.samples - s.failed > 1 && (!result.components.empty() || s.mean_size > 0) && !s.weighted;
  const bool known = sampled && !s.spread_unknown;
  const bool is_study = !result.statistical.rows.empty() || !result.total.rows.empty();
  const std::string without_mesh =
      knows_mesh_error(result) || is_study ? "" : "; the mesh's error is not in it, and --mesh-error estimates that";
  if (result.accuracy && !result.components.empty())
    report.line("fields",
                "the next errors are those of the mean fields on this mesh; the finer ones correct only observables");
  if (sampled && !known) report.line("sampling error", "unknown: the samples show no spread" + without_mesh);
  if (s.samples - s.failed == 1 && !without_mesh.empty())
    report.line("mesh error", "not estimated; --mesh-error does that");
  if (known) {
    report.line(
        "sampling error",
        fmt::format("{:.2e}, or {:.2g}% of the mean fields (rms standard error of {} at t = {:g}){}", s.sampling_error,
                    100 * s.sampling_error / s.mean_size, unknowns_of(s), result.times.back(), without_mesh));
    if (s.given_points) report.line("", "the errors hold only if the points are independent draws");
    if (s.scrambles > 1)
      report.line("method", fmt::format("Sobol points in {} scrambles; a 95% interval is {:.2f} standard errors",
                                        s.scrambles, s.confidence_factor));
  }
  if (s.weighted) report.line("sampling error", "unknown: weighted points do not show it" + without_mesh);
  if (s.ended_at_cap) report.line("target", fmt::format("not reached: the cap of {} samples ended the run", s.cap));
  if (!result.levels.empty()) add_levels(report, result);
  if (knows_mesh_error(result)) add_mesh_error(report, result);
  report.text("method", s.method);
  report.number("sampling_error", known ? s.sampling_error : std::nan(""));
  report.count("ended_at_cap", s.ended_at_cap ? 1 : 0);
}

}  // namespace mcmhd
