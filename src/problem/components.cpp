#include "src/problem/components.hpp"

#include <cmath>
#include <map>

#include "kernels/reductions/records.hpp"

namespace mcmhd {
namespace {

template <class Term>
double mean_over_state(const Grid& grid, const std::vector<Component>& components,
                       std::vector<double> Component::*statistic, const Array<double, most_blocks>& weights,
                       const Term& term) {
  double sum = 0;
  for (int field = 0; field < grid.fields() && !components.empty() && !(components[field].*statistic).empty();
       ++field) {
    const std::vector<double>& values = components[field].*statistic;
    const double weight = weights[grid.layout.block(field)];
    const auto last_output = values.end() - grid.cells();
    for (Index cell = 0; cell < grid.cells(); ++cell)
      sum += weight * relative_volume(grid, cell) * term(last_output[cell]);
  }
  return sum / static_cast<double>(grid.unknowns());
}

void append_places(const Grid& grid, int face_axis, const double* places, std::vector<double>& values) {
  Cell end{grid.layers, grid.lines, grid.width};
  if (end_faces(grid, face_axis) > 0) end = grid.moved(end, face_axis, grid.cells_along(face_axis) + 1);
  for (int layer = 0; layer < end.layer; ++layer) {
    for (int line = 0; line < end.line; ++line) {
      const double* row = places + place_of(grid, {layer, line, 0});
      values.insert(values.end(), row, row + grid.width);
      if (end.x > grid.width) values.push_back(places[place_of(grid, {layer, line, grid.width})]);
    }
  }
}

}  // namespace

std::vector<Component> empty_components(const Grid& grid, std::size_t outputs) {
  std::vector<Component> components;
  const auto add = [&](const std::string& name, int face_axis = -1) {
    Component& component = components.emplace_back();
    component.name = name;
    component.face_axis = face_axis;
    component.shape = {outputs};
    for (int axis = grid.dim - 1; axis >= 0; --axis) component.shape.push_back(grid.cells_along(axis));
    if (end_faces(grid, face_axis) > 0) ++component.shape[grid.dim - face_axis];
  };
  for (int field = 0; field < components_of(grid).plain(); ++field) {
    const Role role = grid.layout.role(field);
    add(symbol_of(role) + (FieldLayout::is_vector(role) ? std::to_string(grid.layout.component(field) + 1) : ""));
  }
  for (int i = 1; i <= grid.components(); ++i) {
    for (int j = 1; j <= grid.dim; ++j) add("grad_u" + std::to_string(10 * i + j), j - 1);
  }
  for (int i = grid.components() == 2 ? 3 : 1; i <= 3; ++i) add("curl_B" + std::to_string(i));
  return components;
}

std::vector<std::string> state_field_names(const Grid& grid) {
  std::vector<std::string> names;
  for (const Component& component : empty_components(grid, 0)) names.push_back(component.name);
  names.resize(grid.fields());
  return names;
}

std::vector<double> centres_along(const Grid& grid, int axis) {
  std::vector<double> centres(grid.cells_along(axis));
  for (std::size_t i = 0; i < centres.size(); ++i) centres[i] = grid.metric(axis).centre(static_cast<int>(i));
  return centres;
}

Index statistic_entries(const Grid& grid) { return components_of(grid).count() * statistic_places(grid); }

void hand_out(const Grid& grid, const std::vector<double>& all, std::vector<Component>& components,
              const std::function<std::vector<double>&(Component&)>& array) {
  const Index places = statistic_places(grid);
  for (std::size_t block = 0; block < all.size() / places; ++block) {
    Component& c = components[block % components.size()];
    if (block < components.size()) array(c).reserve(array(c).size() + all.size() / components.size());
    append_places(grid, c.face_axis, all.data() + block * places, array(c));
  }
}

std::vector<double> over_spreads(const Grid& grid, const std::vector<double>& means,
                                 const std::vector<double>& variances) {
  const Index places = statistic_places(grid), entries = statistic_entries(grid);
  const ComponentLayout layout = components_of(grid);
  const int first_derivative = layout.components(Quantity::grad_u).begin;
  std::vector<double> factors(means.size());
  for (Index first = 0; first < static_cast<Index>(means.size()); first += entries) {
    std::map<Role, double> sizes;
    for (int component = 0; component < first_derivative; ++component) {
      double& size = sizes[layout.role(component)];
      for (Index i = first + component * places; i < first + (component + 1) * places; ++i)
        size = larger(size, std::abs(means[i]) + std::sqrt(variances[i]));
    }
    for (int component = 0; component < components_of(grid).count(); ++component) {
      const double size = sizes.at(layout.role(component)) / (component < first_derivative ? 1 : grid.h);
      for (Index i = first + component * places; i < first + (component + 1) * places; ++i) {
        const double spread = std::sqrt(variances[i]);
        factors[i] = is_signal(spread, size) ? 1 / spread : 0;
      }
    }
  }
  return factors;
}

std::vector<double> where_spread(std::vector<double> moments, const std::vector<double>& over_spreads) {
  for (std::size_t i = 0; i < moments.size(); ++i) moments[i] = over_spreads[i] > 0 ? moments[i] : std::nan("");
  return moments;
}

double mean_square(const Grid& grid, const std::vector<Component>& components,
                   std::vector<double> Component::*statistic) {
  return mean_over_state(grid, components, statistic, {{1, 1, 1, 1}}, [](double value) { return value * value; });
}

double mean_variance(const Grid& grid, const std::vector<Component>& components,
                     const Array<double, most_blocks>& weights) {
  return mean_over_state(grid, components, &Component::variance, weights, [](double value) { return value; });
}

void set_statistics(Result& result, const Grid& grid, std::vector<Component> components) {
  result.summary.sampling_error = std::sqrt(mean_square(grid, components, &Component::standard_error));
  result.summary.mean_size = std::sqrt(mean_square(grid, components, &Component::mean));
  result.components = std::move(components);
}

}  // namespace mcmhd
