// Writes datasets that get their shapes and their coordinates from named scales.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include "mcmhd/result.hpp"
#include "src/util/hdf5.hpp"

namespace mcmhd {

/// entry(row) for each row.
template <class Row, class Entry>
auto column_of(const std::vector<Row>& rows, const Entry& entry) {
  std::vector<std::decay_t<std::invoke_result_t<Entry, const Row&>>> values(rows.size());
  std::transform(rows.begin(), rows.end(), values.begin(), [&](const Row& row) { return std::invoke(entry, row); });
  return values;
}

inline std::string axis_name(int axis, bool on_faces) {
  return std::string(1, "xyz"[axis]) + (on_faces ? "_face" : "");
}

class ScaledDatasets {
 public:
  /// The names of scales.
  using Dimensions = std::vector<std::string>;

  ScaledDatasets(const h5::NewFile& file, int dim) : file_(file), dim_(dim) {}

  hid_t file() const { return file_; }

  /// Unless it has one of that name.
  template <class T>
  void add_scale(const std::string& name, const std::string& path, const std::vector<T>& values) {
    if (scales_.count(name) != 0) return;
    h5::Handle dataset = h5::write_list(file_, path, values);
    h5::make_scale(dataset, name);
    scales_[name] = {path, h5::reference_to(dataset), values.size(), {}};
    dataset.close();
  }

  /// One that only counts.
  void add_index(const std::string& name, const std::string& path, std::size_t count, std::int64_t first) {
    std::vector<std::int64_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), first);
    add_scale(name, path, numbers);
  }

  /// Those, and then the component's axes.
  Dimensions dimensions_of(const Component& component, Dimensions dimensions) const {
    for (int axis = dim_ - 1; axis >= 0; --axis) dimensions.push_back(axis_name(axis, axis == component.face_axis));
    return dimensions;
  }

  h5::Handle create(const std::string& path, const Dimensions& dimensions, hid_t type) const {
    h5::Shape shape;
    std::vector<hobj_ref_t> references;
    for (const std::string& name : dimensions) {
      shape.push_back(scales_.at(name).length);
      references.push_back(scales_.at(name).reference);
    }
    h5::Handle dataset = h5::create_dataset(file_, path, type, shape);
    h5::set_scales(dataset, references, dimensions);
    const hobj_ref_t own = h5::reference_to(dataset);
    for (std::size_t k = 0; k < dimensions.size(); ++k)
      scales_.at(dimensions[k]).users.push_back({own, static_cast<int>(k)});
    return dataset;
  }

  template <class T>
  void write(const std::string& path, const Dimensions& dimensions, const std::vector<T>& values) const {
    h5::Handle dataset = create(path, dimensions, h5::type_of<T>());
    if (!values.empty()) h5::write_rows(dataset, h5::type_of<T>(), 0, scales_.at(dimensions[0]).length, values.data());
    dataset.close();
  }

  void write_if_any(const std::string& path, const Dimensions& dimensions, const std::vector<double>& values) const {
    if (!values.empty()) write(path, dimensions, values);
  }

  /// Before the file is closed.
  void close() {
    for (const auto& [name, scale] : scales_) h5::set_users(h5::open_object(file_, scale.path), scale.users);
    scales_.clear();
  }

 private:
  struct Scale {
    std::string path;
    hobj_ref_t reference;
    hsize_t length;
    mutable std::vector<h5::ScaleUser> users;
  };

  const h5::NewFile& file_;
  int dim_;
  std::map<std::string, Scale> scales_;
};

}  // namespace mcmhd
