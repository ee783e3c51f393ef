#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "mcmhd/result_tables.hpp"
#include "src/cli/summaries.hpp"

namespace mcmhd {
namespace {

/// The variables that matter at the last output, from the one that matters most.
std::string describe_indices(const Sensitivity& of, const std::vector<std::string>& variables) {
  constexpr double matters = 0.005;
  constexpr std::size_t most_named = 5;
  if (std::isnan(of.explained.back())) return "does not vary";
  if (std::isnan(of.error.back()))
    return fmt::format("unknown: the expansion explains only {:.0f}% of its variance", 100 * of.explained.back());
  std::vector<std::size_t> order(variables.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return of.total[a].back() > of.total[b].back(); });
  std::vector<std::string> named;
  for (const std::size_t k : order) {
    if (named.size() < most_named && of.total[k].back() >= matters)
      named.push_back(fmt::format("{} {:.3f} ({:.3f})", variables[k], of.first[k].back(), of.total[k].back()));
  }
  return fmt::format("{}; each +- {:.2g}", fmt::join(named, ", "), of.error.back());
}

}  // namespace

void add_expansion(Report& report, const Result& result) {
  const Expansion& own = result.expansion;
  if (own.variables.empty()) return;
  report.line(
      "expansion",
      fmt::format("{} term{} up to degree {}{}", own.terms, own.terms == 1 ? "" : "s", own.highest_degree,
                  own.spread > 0 ? fmt::format("; it predicts unseen solves to {:.3g}% of the standard deviation",
                                               100 * own.validation_error / own.spread)
                                 : ""));
  if (own.spread > 0)
    report.line("", fmt::format("as many plain samples would have a sampling error of {:.2e}", own.plain_error));
  report.count("chaos_terms", own.terms);
  report.count("chaos_degree", own.highest_degree);
  report.number("validation_error", own.validation_error);
  report.number("plain_sampling_error", own.plain_error);

  std::vector<std::pair<std::string, const Sensitivity*>> all;
  for (const Observable& observable : result.observables) {
    if (!observable.sensitivity.explained.empty()) all.emplace_back(observable.name, &observable.sensitivity);
  }
  for (std::size_t k = 0; k < blocks_of(own); ++k)
    all.emplace_back(fmt::format("field {}", block_name(k)), &overall_of(own, k));
  std::size_t width = 0;
  for (const auto& [name, indices] : all) width = std::max(width, name.size());
  std::vector<Report> rows;
  for (const auto& [name, indices] : all) {
    Report& row = rows.emplace_back();
    row.line("", fmt::format("{:<{}}  {}", name, width, describe_indices(*indices, own.variables)));
    row.text("name", name);
    row.number("explained", indices->explained.back());
    row.number("error", indices->error.back());
    for (std::size_t k = 0; k < own.variables.size(); ++k) {
      row.number("first_" + own.variables[k], indices->first[k].back());
      row.number("total_" + own.variables[k], indices->total[k].back());
    }
  }
  report.line(
      "sensitivity",
      fmt::format("at t = {:g}, the share of the variance from each input alone (and with the others): Sobol indices",
                  result.times.back()));
  report.list("sensitivity", rows);
}

}  // namespace mcmhd
