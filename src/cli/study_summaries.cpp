#include <fmt/format.h>
#include <fmt/ranges.h>

#include "mcmhd/result_tables.hpp"
#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

void add_table(Report& report, const std::string& kind, const StudyErrors& table) {
  if (table.rows.empty()) return;
  const int count = quantities_of(table);
  std::string heading;
  for (int k = 0; k < count; ++k) heading += fmt::format("{:>11}", quantity_name(k));
  for (int error = 0; error < 2; ++error) {
    std::string text = fmt::format("\n{} errors, E{} ({}), over {} {}repeats\n{:>7}{:>10}{}\n", kind, error + 1,
                                   error == 0 ? "mean" : "deviation", table.repeats,
                                   table.bootstrap                  ? "bootstrap "
                                   : table.surrogate_solves.empty() ? ""
                                                                    : "surrogate ",
                                   "N", "h", heading);
    for (const StudyErrors::Row& row : table.rows) {
      text += fmt::format("{:>7}{:>10.4g}", row.samples, row.h);
      for (int k = 0; k < count; ++k) text += fmt::format("{:>11.3e}", mean_error(row, error, k));
      text += '\n';
    }
    text += fmt::format("{:>17}", kind == "total" ? "rate in h" : "rate in 1/N");
    for (int k = 0; k < count; ++k) {
      const double rate = rate_of_error(table, error, k);
      text += std::isnan(rate) ? fmt::format("{:>11}", "-") : fmt::format("{:>11.2f}", rate);
      report.number(fmt::format("{}_E{}_rate_{}", kind, error + 1, quantity_name(k)), rate);
    }
    report.block(text + '\n');
  }
  if (table.surrogate_solves.empty()) return;
  std::vector<std::int64_t> solves = table.surrogate_solves;
  if (kind == "statistical") solves.resize(1);
  report.block(
      fmt::format("surrogates of {} solves gave these; their validated errors are at most {:.2g}% of those measured\n",
                  fmt::join(solves, ", "), 100 * table.surrogate_error));
  report.number(kind + "_surrogate_error", table.surrogate_error);
}

}  // namespace

void add_study_errors(Report& report, const Result& result) {
  if (result.statistical.rows.empty() && result.total.rows.empty()) return;
  report.line("study",
              fmt::format("{} solves in {}", result.progress.samples, format_duration(result.progress.seconds)));
  report.count("study_solves", result.progress.samples);
  report.count("study_failed", result.failed_solves());
  report.number("study_seconds", result.progress.seconds);
  add_table(report, "statistical", result.statistical);
  add_table(report, "total", result.total);
}

}  // namespace mcmhd
