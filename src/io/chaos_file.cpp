#include "src/io/chaos_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "mcmhd/result_tables.hpp"
#include "src/io/observables_file.hpp"
#include "src/random/chaos_inputs.hpp"

namespace mcmhd {
namespace {

/// path(name) is where the array of that name goes.
template <class Path>
void write_indices(const ScaledDatasets& out, const Path& path, const ScaledDatasets::Dimensions& dimensions,
                   const Expansion& expansion, const Sensitivity& indices) {
  for (std::size_t k = 0; k < indices.first.size(); ++k) {
    out.write(path("first/" + expansion.variables[k]), dimensions, indices.first[k]);
    out.write(path("total/" + expansion.variables[k]), dimensions, indices.total[k]);
  }
  out.write_if_any(path("error"), dimensions, indices.error);
  out.write_if_any(path("explained"), dimensions, indices.explained);
}

/// All that turns a point of the model into the polynomials' values.
void write_inputs(ScaledDatasets& out, const Problem& problem, const Expansion& expansion) {
  std::vector<std::string> names;
  std::vector<Index> places;  // Among those, of each variable
  for (const RandomVariable& variable : problem.variables) {
    places.push_back(static_cast<Index>(names.size()));
    if (variable.distribution != Distribution::fixed) names.push_back(variable.name);
  }
  std::vector<double> a, b, centres, factors;
  std::vector<Index> logarithmic, of_input, of_variable;
  for (const ChaosInput& input : chaos_inputs(problem.variables)) {
    for (const ChaosInput::Part& part : input.parts) {
      of_input.push_back(static_cast<Index>(logarithmic.size()));
      of_variable.push_back(places[part.variable]);
      centres.push_back(part.centre);
      factors.push_back(part.factor);
    }
    logarithmic.push_back(input.logarithmic ? 1 : 0);
    a.insert(a.end(), input.a.begin(), input.a.end());
    b.insert(b.end(), input.b.begin(), input.b.end());
  }
  out.add_index("input", "chaos/input", logarithmic.size(), 0);
  out.add_index("degree", "chaos/degree", ChaosInput::highest_degree, 0);
  out.add_index("point", "chaos/point", expansion.points.size() / logarithmic.size(), 0);
  out.add_index("part", "chaos/parts/part", factors.size(), 0);
  out.write("chaos/logarithmic", {"input"}, logarithmic);
  out.write("chaos/a", {"input", "degree"}, a);
  out.write("chaos/b", {"input", "degree"}, b);
  out.write("chaos/points", {"point", "input"}, expansion.points);
  out.write("chaos/parts/input", {"part"}, of_input);
  out.write("chaos/parts/variable", {"part"}, of_variable);
  out.write("chaos/parts/centre", {"part"}, centres);
  out.write("chaos/parts/factor", {"part"}, factors);
  const h5::Handle group = h5::open_object(out.file(), "chaos");
  h5::set_attribute(group, "variables", fmt::to_string(fmt::join(names, " ")));
  h5::set_attribute(group, "inputs", fmt::to_string(fmt::join(expansion.inputs, " ")));
  h5::set_attribute(group, "terms", expansion.terms);
  h5::set_attribute(group, "highest_degree", expansion.highest_degree);
  h5::set_attribute(group, "validation_error", expansion.validation_error);
  h5::set_attribute(group, "spread", expansion.spread);
  h5::set_attribute(group, "plain_error", expansion.plain_error);
}

/// Returns the name of the scale that counts them.
std::string write_terms(ScaledDatasets& out, const std::string& group, const std::vector<std::int32_t>& degrees,
                        const Expansion& expansion) {
  std::string scale = group + "/term";
  out.add_index(scale, scale, degrees.size() / expansion.inputs.size(), 0);
  out.write(group + "/degrees", {scale, "input"}, degrees);
  return scale;
}

}  // namespace

void write_expansion(ScaledDatasets& out, const Problem& problem, const Result& result) {
  const Expansion& expansion = result.expansion;
  if (expansion.variables.empty()) return;
  write_inputs(out, problem, expansion);
  const std::string term = write_terms(out, "chaos/fields", expansion.degrees, expansion);
  for (const Component& c : result.components) {
    out.write("chaos/fields/" + c.name, out.dimensions_of(c, {term, "time"}), c.coefficients);
    write_indices(
        out, [&](const std::string& name) { return "sensitivity/" + name + "/" + c.name; },
        out.dimensions_of(c, {"time"}), expansion, c.sensitivity);
  }
  for (std::size_t k = 0; k < blocks_of(expansion); ++k) {
    write_indices(
        out, [&](const std::string& name) { return fmt::format("sensitivity/overall/{}/{}", block_name(k), name); },
        {"time"}, expansion, overall_of(expansion, k));
  }
  for (const ObservableGroup& group : observable_groups) {
    for (const Observable& o : result.*group.list) {
      if (o.coefficients.empty()) continue;
      const std::string path = group.name + ("/" + o.name);
      out.write("chaos/" + path + "/coefficients",
                {write_terms(out, "chaos/" + path, o.degrees, expansion), group.time}, o.coefficients);
      out.write(path + "/validation_error", {group.time}, o.validation_error);
      write_indices(
          out, [&](const std::string& name) { return fmt::format("{}/sensitivity/{}", path, name); }, {group.time},
          expansion, o.sensitivity);
    }
  }
}

}  // namespace mcmhd
