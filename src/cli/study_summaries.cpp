#include "src/cli/study_summaries.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "src/text/units.hpp"

namespace mcmhd {
namespace {

void add_table(Report& report, const std::string& kind, const ErrorTable& table) {
  if (table.rows.empty()) return;
  for (int error = 0; error < 2; ++error) {
    std::string text = fmt::format("\n{} errors, E{} ({}), over {} {}repeats\n{:>7}{:>10}{:>11}\n", kind, error + 1,
                                   error == 0 ? "mean" : "deviation", table.repeats,
                                   table.bootstrap ? "bootstrap " : "", "N", "h", fmt::join(quantity_names, ""));
    for (const ErrorRow& row : table.rows) {
      text += fmt::format("{:>7}{:>10.4g}", row.samples, row.h);
      for (int k = 0; k < quantities; ++k) text += fmt::format("{:>11.3e}", row.mean(error, k));
      text += '\n';
    }
    text += fmt::format("{:>17}", table.over_h ? "rate in h" : "rate in 1/N");
    for (int k = 0; k < quantities; ++k) {
      const double rate = table.rate(error, k);
      text += std::isnan(rate) ? fmt::format("{:>11}", "-") : fmt::format("{:>11.2f}", rate);
      report.number(fmt::format("{}_E{}_rate_{}", kind, error + 1, quantity_names[k]), rate);
    }
    report.block(text + '\n');
  }
}

}  // namespace

std::string describe_work(const StudyPlan& plan) {
  return fmt::format("{} solves, the work of {:.0f} on the reference mesh{}", plan.solves(), plan.work(),
                     plan.options.resample ? "; the statistical errors are a bootstrap" : "");
}

void add_study_plan(Report& report, const StudyPlan& plan) {
  std::set<std::vector<int>, std::greater<>> finest_first{plan.problem.cells()};
  for (const Stage& level : plan.levels) finest_first.insert(level.problem.cells());
  std::string meshes;
  for (const std::vector<int>& cells : finest_first)
    meshes += fmt::format("{}{}", meshes.empty() ? "" : " ", fmt::join(cells, "x"));
  report.line("study", describe_work(plan));
  report.count("study_solves", plan.solves());
  report.text("study_meshes", meshes);
}

void add_study_errors(Report& report, const StudyPlan& plan, const Findings& result) {
  report.line("study", fmt::format("{} solves in {}", plan.solves(), format_duration(result.seconds)));
  report.count("study_solves", plan.solves());
  report.count("study_failed", result.failed());
  report.number("study_seconds", result.seconds);
  add_table(report, "statistical", result.statistical);
  add_table(report, "total", result.total);
}

}  // namespace mcmhd
