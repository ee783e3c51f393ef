#include <fmt/format.h>
#include <fmt/ranges.h>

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
  report.line("deviation", "left out: it has no multilevel form");
}

const char* unknowns_of(const Summary& summary) { return summary.has_energy ? "rho, m, B, E" : "rho, m, B"; }

void add_mesh_error(Report& report, const Result& result) {
  const Summary& s = result.summary;
  if (s.mesh_error_samples > 0) {
    const std::string size = fmt::format("{:.1e}, or {:.2g}% of the mean", s.discretisation_error,
                                         100 * s.discretisation_error / s.mean_size);
    report.line("mesh error",
                fmt::format("{} (rms of {} at t = {:g}, by {} sample{} on {} meshes)",
                            !std::isfinite(s.discretisation_error) ? "unknown"
                            : s.fields_converge                    ? "about " + size
                                                : "perhaps " + size + ", but the fields have not begun to converge",
                            unknowns_of(s), result.times.back(), s.mesh_error_samples,
                            s.mesh_error_samples == 1 ? "" : "s", result.accuracy ? "other" : "coarser"));
    if (!s.advice.empty()) report.line("advice", s.advice);
    report.count("mesh_error_samples", s.mesh_error_samples);
    report.text("advice", s.advice);
  } else {
    report.line("mesh error",
                fmt::format("about {:.1e} remains on the finest mesh, by the corrections", s.discretisation_error));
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

}  // namespace

void add_observables(Report& report, const Result& result) {
  if (result.observables.empty()) return;
  std::size_t width = 0;
  for (const Observable& observable : result.observables) width = std::max(width, observable.name.size());
  std::vector<Report> rows;
  for (const Observable& o : result.observables) {
    Report& row = rows.emplace_back();
    std::string text = fmt::format("{:<{}}  ", o.name, width);
    if (!o.estimate.empty()) {
      if (std::isfinite(o.mean.back())) {
        row.line("", text + describe_estimate(o));
        text = fmt::format("{:<{}}  on the mesh alone: ", "", width);
      }
      row.number("estimate", o.estimate.back());
      row.number("total_error", o.total_error.back());
    }
    text += std::isfinite(o.mean.back()) ? fmt::format("{:.6g}", o.mean.back())
                                         : "no mean: it is not finite in every sample";
    if (o.standard_error.back() == 0 && std::isnan(o.upper.back()) &&
        result.summary.samples - result.summary.failed > 1)
      text += "; the samples show no spread, so there is no interval";
    if (o.is_probability && std::isfinite(o.upper.back())) {
      text += fmt::format(", between {:.3g} and {:.3g}", o.lower.back(), o.upper.back());
    } else if (std::isfinite(o.upper.back())) {
      text += fmt::format(" +- {:.2g}; standard deviation {:.3g}", o.upper.back() - o.mean.back(),
                          std::sqrt(o.variance.back()));
    } else if (result.summary.weighted && !o.is_probability && o.variance.back() >= 0) {
      text += fmt::format("; standard deviation {:.3g}", std::sqrt(o.variance.back()));
    }
    if (!o.skewness.empty()) {
      if (std::isfinite(o.skewness.back()) && !o.is_probability)
        text += fmt::format("; skewness {:.3g}, kurtosis {:.3g}", o.skewness.back(), o.kurtosis.back());
      row.number("skewness", o.skewness.back());
      row.number("kurtosis", o.kurtosis.back());
    }
    if (result.summary.mesh_error_samples > 0) {
      if (std::isfinite(o.discretisation_error) && !result.accuracy)
        text += fmt::format("; mesh error about {:.1e}", o.discretisation_error);
      row.number("discretisation_error", o.discretisation_error);
    }
    if (std::isfinite(o.upper.back()) && !o.quantiles.empty() && !o.is_probability) {
      const auto last = o.quantiles.end() - Observable::quantile_levels.size();
      text += fmt::format("; 5%, 50%, 95% at {:.4g}, {:.4g}, {:.4g}", last[1], last[3], last[5]);
    }
    row.line("", text);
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
    report.line("fields", "their own errors follow; the observables gain from the finer meshes, and the fields do not");
  if (sampled && !known) report.line("sampling error", "unknown: the samples show no spread" + without_mesh);
  if (s.samples - s.failed == 1 && !without_mesh.empty())
    report.line("mesh error", "not estimated; --mesh-error does that");
  if (known) {
    report.line("sampling error",
                fmt::format("{:.2e}, or {:.2g}% of the mean (rms standard error of {} at t = {:g}){}", s.sampling_error,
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
