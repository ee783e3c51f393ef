#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/predicate.hpp>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <numeric>

#include "src/problem/readers.hpp"
#include "src/util/checksum.hpp"
#include "src/util/csv.hpp"

namespace mcmhd {
namespace {

struct PointColumns {
  PointColumns(const CsvTable& csv, const std::string& path, Problem& problem)
      : of_variables(problem.variables.size()) {
    const std::vector<std::string>& names = csv.header.cells;
    std::map<std::string, std::size_t> numbers;
    for (const RandomVariable& variable : problem.variables) numbers.emplace(variable.name, numbers.size());
    // Another case will do for a variable that has no column as it is spelled.
    for (const std::string& name : names) {
      for (std::size_t k = 0; k < problem.variables.size() && numbers.count(name) == 0; ++k) {
        const std::string& own = problem.variables[k].name;
        if (boost::iequals(name, own) && std::count(names.begin(), names.end(), own) == 0 &&
            problem.variables[k].distribution != Distribution::fixed)
          numbers[name] = k;
      }
    }
    std::vector<std::string> unused;
    for (std::size_t column = 0; column < names.size(); ++column) {
      const std::string& name = names[column];
      std::optional<std::size_t>* place = numbers.count(name) != 0         ? &of_variables[numbers.at(name)]
                                          : boost::iequals(name, "weight") ? &of_weights
                                                                           : nullptr;
      if (place != nullptr && *place) csv.refuse(csv.header, fmt::format("two columns are named {}", name));
      if (place != nullptr) *place = column;
      if (place == nullptr) others.push_back(column);
      if (place == nullptr && !name.empty()) unused.push_back(name);
    }
    for (std::size_t k = 0; k < of_variables.size(); ++k) {
      if (of_variables[k] || problem.variables[k].distribution == Distribution::fixed) continue;
      csv.refuse(csv.header, fmt::format("there is no column for the random variable {}; the header has {:.200}",
                                         problem.variables[k].name, fmt::to_string(fmt::join(names, ", "))));
    }
    if (unused.empty()) return;
    problem.warnings.push_back(
        fmt::format("{}:{}: these columns are neither a random variable nor 'weight', and are not used: {:.200}", path,
                    csv.header.line, fmt::to_string(fmt::join(unused, ", "))));
  }

  std::vector<std::optional<std::size_t>> of_variables;
  std::optional<std::size_t> of_weights;
  std::vector<std::size_t> others;
};

/// Spreadsheets end a table with its totals, which are no point.
void check_for_summaries(const CsvTable& csv, const PointColumns& columns, std::vector<std::string>& warnings) {
  const std::set<std::string> sums{"total",  "totals", "subtotal",    "grandtotal", "sum",   "sums", "summe",
                                   "gesamt", "somme",  "gesamtsumme", "totale",     "somma", "suma", "totaal"};
  const std::set<std::string> statistics{"mean", "average", "avg",        "std",     "stdev", "stddev",
                                         "sd",   "count",   "mittelwert", "moyenne", "media", "variance"};
  const CsvTable::Row& last = csv.rows.back();
  std::optional<std::string> last_label;
  for (const CsvTable::Row& row : csv.rows) {
    for (const std::size_t column : columns.others) {
      const std::string& label = row.cells[column];
      std::string word;
      for (const unsigned char c : label) {
        if (std::isalpha(c) != 0) word += static_cast<char>(std::tolower(c));
      }
      const bool is_numbered = label.find_first_of("0123456789") != std::string::npos;
      if (sums.count(word) != 0 && !is_numbered)
        csv.refuse(row, fmt::format("the row '{}' is a sum and no point; remove it, or start it with '# '", label));
      if (statistics.count(word) != 0 && !is_numbered) {
        warnings.push_back(csv.message(
            row, fmt::format("the row '{}' counts as a point; if it is none, remove it or start it with '# '", label)));
      }
      if (&row == &last && (!word.empty() || label.empty() != csv.rows.front().cells[column].empty() ||
                            std::any_of(label.begin(), label.end(), [](unsigned char c) { return c > 127; })))
        last_label = label;
    }
  }
  // Whatever the label's language
  const auto is_sum = [&](const std::optional<std::size_t>& column) {
    if (!column) return true;
    double sum = 0, size = 0;
    for (auto row = csv.rows.begin(); &*row != &last; ++row) {
      sum += csv.number(*row, *column);
      size += std::abs(csv.number(*row, *column));
    }
    constexpr double printed_digits = 1e-6;
    return std::abs(csv.number(last, *column) - sum) <= printed_digits * size;
  };
  if (last_label && csv.rows.size() > 2 && is_sum(columns.of_weights) &&
      std::all_of(columns.of_variables.begin(), columns.of_variables.end(), is_sum)) {
    warnings.push_back(csv.message(
        last, fmt::format("the row '{}' counts as a point, though it is the sum of the rows above", *last_label)));
  }
}

PointTable load_points(const Entry& entry, Problem& problem) {
  PointTable table{locate_data(entry, problem.name).string(), {}, {}, {}};
  std::ifstream file(table.path, std::ios::binary);
  if (!file) entry.refuse(fmt::format("cannot use {}: {}", table.path, std::strerror(errno)));
  std::vector<std::string> expected = problem.variable_names();
  expected.emplace_back("weight");
  const CsvTable csv({std::istreambuf_iterator<char>(file), {}}, table.path, expected);
  const PointColumns columns(csv, table.path, problem);
  if (csv.rows.empty()) csv.refuse(csv.header, "no point follows the header");
  for (const CsvTable::Row& title : csv.titles) {
    problem.warnings.push_back(csv.message(
        title, fmt::format("'{:.60}' stands above the header, and is not read; '# ' before it makes it a comment",
                           title.cells.front())));
  }
  check_for_summaries(csv, columns, problem.warnings);
  for (const CsvTable::Row& row : csv.rows) {
    std::vector<double>& values = table.values.emplace_back();
    for (const std::optional<std::size_t>& column : columns.of_variables)
      values.push_back(column ? csv.number(row, *column) : problem.variables[values.size()].location);
    if (columns.of_weights) table.weights.push_back(csv.number(row, *columns.of_weights));
    table.lines.push_back(row.line);
  }
  const double total = std::accumulate(table.weights.begin(), table.weights.end(), 0.0);
  if (columns.of_weights && !(total > 0 && is_finite(total)))
    csv.refuse(csv.header, fmt::format("the weights sum to {}; that must be positive and finite", total));
  return table;
}

}  // namespace

void read_points(const Entry& sampling, const DataSets& loaded, Problem& problem) {
  const Entry entry = sampling["points"];
  if (!entry.present()) return;
  const auto table = loaded.count(points_key) != 0 ? loaded.at(points_key).points
                                                   : std::make_shared<const PointTable>(load_points(entry, problem));
  // Of the numbers, so that it stays when another program saves the file.
  std::uint32_t sum = checksum(table->weights.data(), table->weights.size() * sizeof(double));
  for (const std::vector<double>& row : table->values) sum = checksum(row.data(), row.size() * sizeof(double), sum);
  const auto count = static_cast<Index>(table->values.size());
  DataSet& set = problem.data[points_key];
  set.file = entry.text();
  set.path = std::filesystem::absolute(table->path).string();
  set.checksum = set.values_checksum = fmt::format("crc32 {:08x}", sum);
  set.shape = {count, static_cast<Index>(problem.variables.size())};
  set.points = table;

  Sampling& own = problem.sampling;
  if (own.method != Method::monte_carlo)
    problem.warnings.push_back(sampling["method"].message("has no effect with sampling.points"));
  if (own.target_error)
    problem.warnings.push_back(sampling["target_error"].message("has no effect with sampling.points"));
  own.method = Method::monte_carlo;
  own.target_error.reset();
  own.samples = count;
}

}  // namespace mcmhd
