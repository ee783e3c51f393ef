// A thin layer over HDF5's C interface: handles that close themselves, and errors that throw.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace mcmhd::h5 {

using Shape = std::vector<hsize_t>;

class Handle {
 public:
  Handle() = default;
  /// Throws SystemError if the call that gave `id` failed.
  explicit Handle(hid_t id);
  Handle(Handle&& other) noexcept { std::swap(id_, other.id_); }
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  operator hid_t() const { return id_; }

  /// Unlike the destructor, reports a failure: closing is when a full disk shows.
  void close();

 private:
  hid_t id_ = H5I_INVALID_HID;
};

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (sizeof(T) == 1) return H5T_NATIVE_INT8;
  return sizeof(T) == 4 ? H5T_NATIVE_INT32 : H5T_NATIVE_INT64;
}

/// A file that is being written. Unless close() succeeds it is left open for good: HDF5 would try to write it once
/// more, and cannot recover if that fails as it closes.
class NewFile {
 public:
  void create(const std::string& path);
  void close();

  operator hid_t() const { return id_; }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

Handle open_file(const std::string& path);

bool has_object(hid_t file, const std::string& path);
bool has_attribute(hid_t object, const std::string& name);

/// The names in a group.
std::vector<std::string> members(hid_t group);
/// The paths of all links in and below a group, but those that are known to lead to no dataset.
std::vector<std::string> all_datasets(hid_t group);

Shape shape_of(hid_t file, const std::string& path);
bool holds_integers(hid_t file, const std::string& path);
/// For double, std::int64_t and std::int8_t.
template <class T = double>
std::vector<T> read_dataset(hid_t file, const std::string& path);
std::string text_attribute(hid_t object, const std::string& name);
/// None if it is absent.
std::vector<double> real_attribute(hid_t object, const std::string& name);
std::int64_t whole_attribute(hid_t object, const std::string& name);

Handle open_object(hid_t file, const std::string& path);

/// Creates the groups above it too.
Handle create_dataset(hid_t file, const std::string& path, hid_t type, const Shape& shape);

/// Writes `count` entries of the first dimension, from `first` on.
void write_rows(hid_t dataset, hid_t type, hsize_t first, hsize_t count, const void* values);

template <class T>
Handle write_list(hid_t file, const std::string& path, const std::vector<T>& values) {
  Handle dataset = create_dataset(file, path, type_of<T>(), {values.size()});
  if (!values.empty()) write_rows(dataset, type_of<T>(), 0, values.size(), values.data());
  return dataset;
}

void make_scale(hid_t dataset, const std::string& name);

/// A dimension of a dataset, as a scale lists it.
struct ScaleUser {
  hobj_ref_t dataset;
  int dimension;
};

hobj_ref_t reference_to(hid_t object);

/// These two do what H5DSattach_scale does, which writes a scale's whole list anew for each dataset that it adds.
void set_scales(hid_t dataset, const std::vector<hobj_ref_t>& scales, const std::vector<std::string>& labels);
void set_users(hid_t scale, const std::vector<ScaleUser>& users);

void set_attribute(hid_t object, const std::string& name, const std::string& text);
void set_attribute(hid_t object, const std::string& name, double value);
void set_attribute(hid_t object, const std::string& name, std::int64_t value);

std::string library_version();

}  // namespace mcmhd::h5
