#include <fmt/format.h>
#include <fmt/ranges.h>

#include "src/cli/summaries.hpp"

namespace mcmhd {

void add_accuracy(Report& report, const Result& result) {
  if (!result.accuracy) return;
  const AccuracyReached& reached = *result.accuracy;
  std::vector<std::string> targets;
  if (reached.relative > 0) targets.push_back(fmt::format("{:g}%", 100 * reached.relative));
  if (reached.absolute > 0) targets.push_back(fmt::format("{:g}", reached.absolute));
  report.line("accuracy", fmt::format("{}: the target is {}, for the samples and the mesh together",
                                      reached.is_met ? "met" : "NOT MET", fmt::join(targets, " or ")));
  for (const std::string& shortfall : reached.shortfalls) report.line("", shortfall);
  for (std::size_t k = 0; k < reached.choices.size(); ++k) report.line(k == 0 ? "chosen" : "", reached.choices[k]);
  report.line("meshes", fmt::format("{:<18}{:>8}{:>9}{:>7}", "cells", "steps", "samples", "work"));
  std::vector<Report> rows;
  for (const AccuracyReached::Mesh& mesh : reached.meshes) {
    const bool is_base = static_cast<int>(rows.size()) == reached.base;
    const std::string cells = fmt::to_string(fmt::join(mesh.cells, " x "));
    Report& row = rows.emplace_back();
    row.line("", fmt::format("{:<18}{:>8}{:>9}{:>6.0f}%{}", cells, mesh.steps, mesh.samples, 100 * mesh.share_of_work,
                             is_base ? "  the result's fields and samples are from this mesh" : ""));
    row.text("mesh", cells);
    row.count("steps", mesh.steps);
    row.count("samples", mesh.samples);
    row.number("share_of_work", mesh.share_of_work);
    row.count("is_base", is_base ? 1 : 0);
  }
  report.list("meshes", rows);
  report.count("accuracy_met", reached.is_met ? 1 : 0);
  report.number("total_error", reached.error_of_fields);
}

}  // namespace mcmhd
