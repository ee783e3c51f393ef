#include <fmt/format.h>

#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

constexpr Index most_entries = 100'000;

void read_bounds(const Entry& entry, RandomVariable& variable, bool required) {
  if (required || entry["min"].present()) variable.min = entry["min"].real();
  if (required || entry["max"].present()) variable.max = entry["max"].real();
  if (variable.min >= variable.max) {
    entry.refuse(fmt::format("is empty: min ({}) must be below max ({}). To fix a variable, give it a plain number",
                             variable.min, variable.max));
  }
  if (!variable.is_logarithmic()) return;
  if (entry["min"].present())
    variable.min = !required && variable.min == 0 ? -HUGE_VAL : std::log(entry["min"].above(0));
  if (entry["max"].present()) variable.max = std::log(entry["max"].above(0));
  if (variable.min >= variable.max) entry.refuse("is empty: min and max are too close to tell their logarithms apart");
}

RandomVariable read_variable(const Entry& entry, const std::string& distribution) {
  constexpr double least_shape = 1e-3, most_shape = 1e6;
  RandomVariable variable;
  if (distribution == "uniform" || distribution == "log_uniform") {
    variable.distribution = distribution == "uniform" ? Distribution::uniform : Distribution::log_uniform;
    read_bounds(entry.table({"distribution", "count", "min", "max"}), variable, true);
  } else if (distribution == "beta") {
    entry.table({"distribution", "count", "alpha", "beta", "min", "max"});
    variable = {"", Distribution::beta, 0, 0, 0, 1};
    read_bounds(entry, variable, false);
    variable.alpha = read_shape(entry["alpha"], least_shape, most_shape);
    variable.beta = read_shape(entry["beta"], least_shape, most_shape);
  } else if (distribution == "gamma") {
    entry.table({"distribution", "count", "shape", "scale"});
    variable.distribution = Distribution::gamma;
    variable.alpha = read_shape(entry["shape"], least_shape, most_shape);
    variable.scale = entry["scale"].above(0);
  } else {
    const bool normal = distribution == "normal";
    const char *location = normal ? "mean" : "mu", *scale = normal ? "std" : "sigma";
    variable.distribution = normal ? Distribution::normal : Distribution::lognormal;
    read_bounds(entry.table({"distribution", "count", location, scale, "min", "max"}), variable, false);
    variable.location = entry[location].real();
    variable.scale = entry[scale].above(0);
    if (!variable.has_probability())
      entry.refuse(fmt::format("is empty: the {} distribution has no probability between min and max", distribution));
  }
  return variable;
}

std::vector<RandomVariable> standard_normals(std::size_t count) {
  return std::vector<RandomVariable>(count, {"", Distribution::normal, 0, 1});
}

std::vector<RandomVariable> read_correlated_vector(const Entry& entry) {
  const Entry matrix = entry.table({"distribution", "count", "mean", "covariance"})["covariance"];
  const std::vector<Entry> rows =
      entry["count"].present() ? matrix.list(entry["count"].whole(1, most_entries), "as count says") : matrix.list();
  if (rows.empty()) matrix.refuse("is empty; give a list of rows, such as [[1, 0.5], [0.5, 1]]");
  std::vector<std::vector<double>> covariance;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::vector<Entry> items = rows[i].list(rows.size(), "as there are so many rows");
    std::vector<double>& row = covariance.emplace_back();
    for (const Entry& item : items) row.push_back(item.real());
    for (std::size_t j = 0; j < i; ++j) {
      if (std::abs(row[j] - covariance[j][i]) > 1e-12 * std::sqrt(row[i]) * std::sqrt(covariance[j][j]))
        items[j].refuse(
            fmt::format("is {}, but its mirror image is {}; a covariance is symmetric", row[j], covariance[j][i]));
    }
  }
  const std::vector<std::vector<double>> factor = cholesky_factor(covariance);
  if (factor.empty()) matrix.refuse("is not positive semi-definite, so no variables can have it");
  const std::vector<Entry> means = entry["mean"].is_list()
                                       ? entry["mean"].list(rows.size(), "one for each row of the covariance")
                                       : std::vector<Entry>(rows.size(), entry["mean"]);
  std::vector<RandomVariable> entries = standard_normals(rows.size());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    entries[k].mean = means[k].real();
    entries[k].loadings = factor[k];
  }
  return entries;
}

struct Declared {
  std::vector<RandomVariable> entries;
  bool is_vector;
};

Declared read_declared(const std::string& name, const Entry& entry, Problem& problem) {
  if (!entry.is_table()) {
    Declared fixed{{}, entry.is_list()};
    for (const Entry& value : entry.is_list() ? entry.list() : std::vector{entry})
      fixed.entries.emplace_back().location = value.real();
    if (fixed.entries.empty())
      entry.refuse("is empty; list the values of a fixed vector, or give a distribution and a count");
    return fixed;
  }
  entry.table(keys_of("random.NAME"));
  const std::string distribution = entry["distribution"].choice(
      {"uniform", "normal", "lognormal", "log_uniform", "beta", "gamma", "gaussian_field"});
  if (distribution == "gaussian_field") {
    const RandomField& field = problem.fields.emplace_back(read_random_field(name, entry, problem));
    if (field.changes_in_time()) return {{{"", Distribution::uniform, 0, 0, 0, 1}}, false};
    return {standard_normals(field.modes.size()), true};
  }
  if (distribution == "normal" && entry["covariance"].present()) return {read_correlated_vector(entry), true};
  const RandomVariable variable = read_variable(entry, distribution);
  const bool is_vector = entry["count"].present();
  return {std::vector<RandomVariable>(is_vector ? entry["count"].whole(1, most_entries) : 1, variable), is_vector};
}

}  // namespace

double read_shape(const Entry& entry, double least, double most) {
  const double shape = entry.above(0);
  if (shape < least || shape > most)
    entry.refuse(fmt::format("is {}; it must be between {} and {}", shape, least, most));
  return shape;
}

void read_random(const Entry& random, Problem& problem) {
  for (const std::string& name : random.keys()) {
    check_name(random[name], name);
    auto [entries, is_vector] = read_declared(name, random[name], problem);
    for (std::size_t k = 0; k < entries.size(); ++k) {
      entries[k].index = is_vector ? static_cast<int>(k) + 1 : 0;
      entries[k].name = is_vector ? fmt::format("{}[{}]", name, k + 1) : name;
      problem.variables.push_back(std::move(entries[k]));
    }
  }
}

}  // namespace mcmhd
