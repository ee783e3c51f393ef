#include "src/ensemble/components.hpp"

namespace mcmhd {

std::vector<Component> empty_components(const Grid& grid, std::size_t outputs) {
  std::vector<Component> components;
  const auto add = [&](const std::string& name, int face_axis = -1) {
    Component& component = components.emplace_back();
    component.name = name;
    component.face_axis = face_axis;
    component.shape = {outputs};
    for (int axis = grid.dim - 1; axis >= 0; --axis) component.shape.push_back(grid.cells_along(axis));
    if (grid.walls && face_axis == grid.dim - 1) ++component.shape[1];
  };
  add("rho");
  for (const std::string vector : {"m", "B", "u"}) {
    for (int i = 1; i <= grid.dim; ++i) add(vector + std::to_string(i));
  }
  for (int i = 1; i <= grid.dim; ++i) {
    for (int j = 1; j <= grid.dim; ++j) add("grad_u" + std::to_string(10 * i + j), j - 1);
  }
  for (int i = grid.dim == 2 ? 3 : 1; i <= 3; ++i) add("curl_B" + std::to_string(i));
  return components;
}

}  // namespace mcmhd
