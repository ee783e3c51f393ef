#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include "mcmhd/error.hpp"
#include "src/problem/box_arrays.hpp"
#include "src/problem/readers.hpp"
#include "src/util/array_file.hpp"
#include "src/util/checksum.hpp"

namespace mcmhd {
namespace {

/// Its leading axes make a stack, of which only one may be longer than 1.
void check_data_shape(const std::vector<std::size_t>& shape, std::size_t dim) {
  const bool fits =
      shape.size() >= dim && std::count(shape.begin(), shape.end(), 0) == 0 &&
      std::count_if(shape.rbegin() + static_cast<Index>(dim), shape.rend(), [](std::size_t n) { return n > 1; }) <= 1;
  if (fits) return;
  const std::string axes = std::string("z, y, x").substr(9 - 3 * dim);
  throw SystemError(fmt::format("its shape is [{0}], but a {1}D mesh needs [{2}], or a stack [k, {2}]",
                                fmt::join(shape, ", "), dim, axes));
}

void check_data_values(const FileArray& array) {
  const auto bad =
      std::find_if(array.values.begin(), array.values.end(), [](double value) { return !is_finite(value); });
  if (bad == array.values.end()) return;
  throw SystemError(fmt::format("it has {} at {}; all values must be finite", std::isnan(*bad) ? "NaN" : "an infinity",
                                array.describe_place(bad - array.values.begin())));
}

DataStack stack_over_box(const std::string& name, const FileArray& array, const Problem& problem) {
  std::array<int, 3> cells{1, 1, 1};
  std::size_t size = 1;
  for (int axis = 0; axis < problem.grid.dim; ++axis) {
    cells.at(axis) = static_cast<int>(array.shape.rbegin()[axis]);
    size *= cells.at(axis);
  }
  DataStack stack;
  for (const double* first = array.values.data(); first != array.values.data() + array.values.size(); first += size) {
    stack.push_back(array_over_box(fmt::format("{}[{}]", name, stack.size() + 1), cells, {first, first + size}, problem,
                                   problem.revision.fits_arrays_to_mesh()));
  }
  return stack;
}

std::string checksum_of_values(const FileArray& array) {
  const std::uint32_t of_shape = checksum(fmt::to_string(fmt::join(array.shape, " ")));
  return fmt::format("crc32 {:08x}", checksum(array.values.data(), array.values.size() * sizeof(double), of_shape));
}

/// By path. Several arrays often come from one large result.
using FileChecksums = std::map<std::filesystem::path, std::string>;

std::string checksum_of_file(const std::filesystem::path& path, FileChecksums& known) {
  if (known.count(path) != 0) return known.at(path);
  std::ifstream file(path, std::ios::binary);
  const std::uint32_t sum = checksum(file, std::filesystem::file_size(path));
  if (!file) throw SystemError(std::strerror(errno));
  return known[path] = fmt::format("crc32 {:08x}", sum);
}

void load_data_set(const std::string& name, const Entry& entry, FileChecksums& checksums, Problem& problem) {
  DataSet& set = problem.data.at(name);
  const std::filesystem::path path =
      set.path.empty() ? locate_data(entry["file"], problem.name) : std::filesystem::path(set.path);
  set.path = std::filesystem::absolute(path).string();
  try {
    set.checksum = checksum_of_file(path, checksums);
    const FileArray array = read_array(path, set.dataset);
    check_data_shape(array.shape, problem.grid.dim);
    check_data_values(array);
    set.values_checksum = checksum_of_values(array);
    set.is_packed = array.is_packed;
    set.shape.assign(array.shape.begin(), array.shape.end());
    set.arrays = stack_over_box(name, array, problem);
  } catch (const std::runtime_error& error) {
    entry.refuse(fmt::format("cannot use {}{}: {}", path.string(), set.dataset.empty() ? "" : " (" + set.dataset + ")",
                             error.what()));
  }
  const std::vector<int> cells = problem.cells();
  if (std::equal(cells.rbegin(), cells.rend(), set.shape.rbegin()) &&
      !std::equal(cells.begin(), cells.end(), set.shape.rbegin())) {
    problem.warnings.push_back(entry.message(fmt::format(
        "has the shape [{}], as if x were its first axis, but x is read as the last; it may need transposing",
        fmt::join(set.shape, ", "))));
  }
}

}  // namespace

std::filesystem::path locate_data(const Entry& file, const std::string& case_name) {
  const std::filesystem::path given = file.text(), beside_case = std::filesystem::path(case_name).parent_path() / given;
  std::error_code absent;
  for (const std::filesystem::path& path : {beside_case, given}) {
    if (std::filesystem::is_regular_file(path, absent)) return path;
  }
  file.refuse(fmt::format("is '{}', but there is no such file{}", given.string(),
                          given == beside_case ? "" : " beside the case or in the working folder"));
}

void read_data(const Entry& data, const DataSets& loaded, Problem& problem) {
  FileChecksums checksums;
  for (const std::string& name : data.keys()) {
    const Entry entry = data[name].table(keys_of("data.NAME"));
    DataSet& set = problem.data[name] = loaded.count(name) != 0 ? loaded.at(name) : DataSet{};
    set.file = entry["file"].text();
    set.dataset = entry["dataset"].present() ? entry["dataset"].text() : "";
    if (set.arrays.empty()) load_data_set(name, entry, checksums, problem);
  }
}

}  // namespace mcmhd
