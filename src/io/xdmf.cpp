#include "src/io/xdmf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

#include "src/problem/components.hpp"
#include "src/util/decode.hpp"
#include "src/util/pending_file.hpp"

namespace mcmhd {
namespace {

constexpr const char* first_line = R"(<?xml version="1.0" encoding="UTF-8"?><!-- written by mcmhd -->)";

std::string xml_text(const std::string& text) {
  std::string escaped;
  for (const char c : text)
    escaped += c == '&' || c == '<' || c == '>' || c == '"' ? fmt::format("&#{};", int{c}) : std::string(1, c);
  return escaped;
}

/// XDMF lists axes from z to x. A 1D or 2D mesh is one cell thick, as readers would lay a flat one in the y-z plane.
std::string mesh_of(const Grid& grid) {
  const auto side = [&](int axis) { return axis < grid.dim ? grid.side(axis) : grid.h; };
  const auto lower = [&](int axis) { return axis < grid.dim ? grid.metric(axis).lower() : -grid.h / 2; };
  if (grid.is_stretched()) {
    std::string text = fmt::format(
        "   <Topology TopologyType=\"3DRectMesh\" Dimensions=\"{} {} {}\"/>\n   <Geometry GeometryType=\"VXVYVZ\">\n",
        grid.cells_along(2) + 1, grid.cells_along(1) + 1, grid.width + 1);
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> faces(grid.cells_along(axis) + 1);
      for (int k = 0; k < static_cast<int>(faces.size()); ++k)
        faces[k] = axis < grid.dim ? grid.metric(axis).face(k) : lower(axis) + k * side(axis);
      text += fmt::format("    <DataItem Dimensions=\"{}\" Format=\"XML\" Precision=\"8\">{}</DataItem>\n",
                          faces.size(), fmt::join(faces, " "));
    }
    return text + "   </Geometry>\n";
  }
  return fmt::format(R"(   <Topology TopologyType="3DCoRectMesh" Dimensions="{} {} {}"/>
   <Geometry GeometryType="ORIGIN_DXDYDZ">
    <DataItem Dimensions="3" Format="XML" Precision="8">{} {} {}</DataItem>
    <DataItem Dimensions="3" Format="XML" Precision="8">{} {} {}</DataItem>
   </Geometry>
)",
                     grid.cells_along(2) + 1, grid.cells_along(1) + 1, grid.width + 1, lower(2), lower(1), lower(0),
                     side(2), side(1), side(0));
}

std::string attribute_of(const std::string& file, const std::string& group, const Component& c, std::size_t output) {
  std::vector<std::size_t> start(c.shape.size(), 0), one_output = c.shape;
  start.front() = output;
  one_output.front() = 1;
  std::vector<std::size_t> cells(3, 1);
  std::copy_backward(c.shape.begin() + 1, c.shape.end(), cells.end());
  return fmt::format(R"(   <Attribute Name="{0}_{1}" Center="Cell">
    <DataItem ItemType="HyperSlab" Dimensions="{2}" Precision="8">
     <DataItem Dimensions="3 {3}" Format="XML" NumberType="Int">{4}  {5}  {6}</DataItem>
     <DataItem Dimensions="{7}" Format="HDF" Precision="8">./{8}:/{0}/{1}</DataItem>
    </DataItem>
   </Attribute>
)",
                     group, c.name, fmt::join(cells, " "), c.shape.size(), fmt::join(start, " "),
                     fmt::join(std::vector<int>(c.shape.size(), 1), " "), fmt::join(one_output, " "),
                     fmt::join(c.shape, " "), xml_text(file));
}

std::string document_of(const std::string& file, const Grid& grid, const Result& result) {
  std::string text =
      std::string(first_line) +
      "\n<Xdmf Version=\"2.0\"><Domain>\n <Grid Name=\"mcmhd\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (std::size_t output = 0; output < result.times.size(); ++output) {
    text += fmt::format("  <Grid Name=\"mesh\" GridType=\"Uniform\">\n   <Time Value=\"{}\"/>\n{}",
                        result.times[output], mesh_of(grid));
    for (const auto& [group, values] : statistic_groups) {
      for (const Component& c : result.components) {
        // XDMF has no place for values on the faces of such a mesh.
        if (c.face_axis < 0 && !(c.*values).empty()) text += attribute_of(file, group, c, output);
      }
    }
    text += "  </Grid>\n";
  }
  return text + " </Grid>\n</Domain></Xdmf>\n";
}

}  // namespace

std::filesystem::path xdmf_path(std::filesystem::path result_path) {
  return result_path.extension() == ".h5" ? result_path.replace_extension(".xdmf") : result_path += ".xdmf";
}

std::optional<std::string> write_xdmf(const std::filesystem::path& result_path, const Grid& grid,
                                      const Result& result) {
  const std::string file = result_path.filename().string();
  const std::filesystem::path path = xdmf_path(result_path);
  const auto not_written = [&](const std::string& cause) {
    return fmt::format("{} was not written: {}", path.string(), cause);
  };
  if (file.find_first_of(":\t\n\r") != std::string::npos || as_utf8(file) != file)
    return not_written("XDMF cannot refer to a file of that name");
  if (std::string line; std::getline(std::ifstream(path), line) && line != first_line)
    return not_written("a file of that name is not mcmhd's");
  try {
    PendingFile pending(path, true);
    if (!(std::ofstream(pending.path()) << document_of(file, grid, result) << std::flush))
      return not_written("the disk refused it");
    pending.commit();
  } catch (const std::runtime_error& error) {
    return not_written(error.what());
  }
  return std::nullopt;
}

}  // namespace mcmhd
