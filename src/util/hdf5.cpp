#include "src/util/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <cerrno>
#include <cstring>
#include <tuple>
#include <utility>

#include "mcmhd/error.hpp"

namespace mcmhd::h5 {
namespace {

/// The system's reason where HDF5 quotes one, or else the innermost of its own.
std::string last_error() {
  std::string cause;
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
  const std::string marker = "error message = '";
  if (const std::size_t at = cause.find(marker); at != std::string::npos) {
    const std::size_t start = at + marker.size();
    return cause.substr(start, cause.find('\'', start) - start);
  }
  if (!cause.empty()) return cause;
  // The high-level library clears HDF5's errors as it tidies up, and errno also holds the harmless ones.
  const bool of_writing = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO || errno == ENOMEM;
  return of_writing ? std::strerror(errno) : "HDF5 failed and gave no cause";
}

template <class Status>
Status checked(Status status) {
  if (status < 0) throw SystemError(last_error());
  errno = 0;
  return status;
}

/// One value, or a list of so many.
void write_attribute(hid_t object, const std::string& name, hid_t type, const void* value, hsize_t count = 0) {
  if (has_attribute(object, name)) checked(H5Adelete(object, name.c_str()));
  const Handle space(count == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr));
  Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, value));
  attribute.close();
}

void read_attribute(hid_t object, const std::string& name, hid_t type, void* value) {
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1)
    throw SystemError("the attribute '" + name + "' is not one value");
  checked(H5Aread(attribute, type, value));
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

Handle file_access() {
  // HDF5's own clean-up at exit crashes on a file whose closing failed.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Without a sieve buffer every write reaches the system, and reports its failure, at once.
  checked(H5Pset_sieve_buf_size(access, 0));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  // A file is private until it is complete, and many cluster file systems refuse locks.
  checked(H5Pset_file_locking(access, false, true));
#endif
  return access;
}

}  // namespace

Handle::Handle(hid_t id) : id_(checked(id)) {}

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Handle::close() { checked(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

void NewFile::create(const std::string& path) {
  const Handle access = file_access();
  // Before the format of 1.8 an attribute ends at 64 KB, and a scale lists all its datasets in one.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  checked(H5Pset_obj_track_times(creation, false));
  id_ = checked(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
}

void NewFile::close() {
  checked(H5Fflush(id_, H5F_SCOPE_LOCAL));
  checked(H5Fclose(std::exchange(id_, H5I_INVALID_HID)));
}

Handle open_file(const std::string& path) { return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access())); }

bool has_object(hid_t file, const std::string& path) { return H5LTpath_valid(file, path.c_str(), true) > 0; }

bool has_attribute(hid_t object, const std::string& name) { return checked(H5Aexists(object, name.c_str())) > 0; }

std::vector<std::string> members(hid_t group) {
  std::vector<std::string> names;
  const auto note = [](hid_t, const char* name, const H5L_info_t*, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  checked(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &names));
  return names;
}

std::vector<std::string> all_datasets(hid_t group) {
  std::vector<std::string> paths;
  const auto note = [](hid_t root, const char* path, const H5L_info_t*, void* list) {
    const hid_t object = H5Oopen(root, path, H5P_DEFAULT);
    if (object < 0 || H5Iget_type(object) == H5I_DATASET)
      static_cast<std::vector<std::string>*>(list)->emplace_back(path);
    return object < 0 ? herr_t{0} : H5Oclose(object);
  };
  checked(H5Lvisit(group, H5_INDEX_NAME, H5_ITER_INC, note, &paths));
  return paths;
}

Shape shape_of(hid_t file, const std::string& path) {
  const Handle space(H5Dget_space(open_object(file, path)));
  Shape shape(checked(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

bool holds_integers(hid_t file, const std::string& path) {
  return H5Tget_class(Handle(H5Dget_type(open_object(file, path)))) == H5T_INTEGER;
}

template <class T>
std::vector<T> read_dataset(hid_t file, const std::string& path) {
  const Handle dataset = open_object(file, path);
  std::vector<T> values(checked(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset)))));
  if (!values.empty()) checked(H5Dread(dataset, type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

template std::vector<double> read_dataset(hid_t, const std::string&);
template std::vector<std::int64_t> read_dataset(hid_t, const std::string&);
template std::vector<std::int8_t> read_dataset(hid_t, const std::string&);

std::string text_attribute(hid_t object, const std::string& name) {
  char* characters = nullptr;
  const Handle type = text_type();
  // HDF5 converts no text from one character set to another.
  const Handle stored(H5Aget_type(Handle(H5Aopen(object, name.c_str(), H5P_DEFAULT))));
  if (H5Tget_class(stored) == H5T_STRING) checked(H5Tset_cset(type, H5Tget_cset(stored)));
  read_attribute(object, name, type, static_cast<void*>(&characters));
  std::string text = characters != nullptr ? characters : "";
  H5free_memory(characters);
  return text;
}

std::vector<double> real_attribute(hid_t object, const std::string& name) {
  if (!has_attribute(object, name)) return {};
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  std::vector<double> values(checked(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  if (!values.empty() && H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()) < 0)
    throw SystemError("its attribute " + name + " is no number");
  return values;
}

std::int64_t whole_attribute(hid_t object, const std::string& name) {
  std::int64_t value = 0;
  read_attribute(object, name, H5T_NATIVE_INT64, &value);
  return value;
}

Handle open_object(hid_t file, const std::string& path) { return Handle(H5Oopen(file, path.c_str(), H5P_DEFAULT)); }

Handle create_dataset(hid_t file, const std::string& path, hid_t type, const Shape& shape) {
  const Handle links(H5Pcreate(H5P_LINK_CREATE)), creation(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_create_intermediate_group(links, 1));
  checked(H5Pset_obj_track_times(creation, false));
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  return Handle(H5Dcreate2(file, path.c_str(), type, space, links, creation, H5P_DEFAULT));
}

void write_rows(hid_t dataset, hid_t type, hsize_t first, hsize_t count, const void* values) {
  const Handle in_file(H5Dget_space(dataset));
  const int rank = checked(H5Sget_simple_extent_ndims(in_file));
  Shape start(rank, 0), shape(rank);
  checked(H5Sget_simple_extent_dims(in_file, shape.data(), nullptr));
  start.front() = first;
  shape.front() = count;
  checked(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr));
  const Handle in_memory(H5Screate_simple(rank, shape.data(), nullptr));
  checked(H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, values));
}

void make_scale(hid_t dataset, const std::string& name) { checked(H5DSset_scale(dataset, name.c_str())); }

hobj_ref_t reference_to(hid_t object) {
  hobj_ref_t reference{};
  checked(H5Rcreate(&reference, object, ".", H5R_OBJECT, -1));
  return reference;
}

void set_scales(hid_t dataset, const std::vector<hobj_ref_t>& scales, const std::vector<std::string>& labels) {
  std::vector<hvl_t> lists;
  std::vector<const char*> texts;
  for (std::size_t k = 0; k < scales.size(); ++k) {
    lists.push_back({1, const_cast<hobj_ref_t*>(&scales[k])});
    texts.push_back(labels[k].c_str());
  }
  write_attribute(dataset, DIMENSION_LIST, Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data(), lists.size());
  const Handle text(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(text, H5T_VARIABLE));
  write_attribute(dataset, DIMENSION_LABELS, text, static_cast<const void*>(texts.data()), texts.size());
}

void set_users(hid_t scale, const std::vector<ScaleUser>& users) {
  if (users.empty()) return;
  const Handle type(H5Tcreate(H5T_COMPOUND, sizeof(ScaleUser)));
  checked(H5Tinsert(type, "dataset", offsetof(ScaleUser, dataset), H5T_STD_REF_OBJ));
  checked(H5Tinsert(type, "dimension", offsetof(ScaleUser, dimension), H5T_NATIVE_INT));
  // The padding goes to the file too.
  std::vector<ScaleUser> padded(users.size());
  std::memset(padded.data(), 0, padded.size() * sizeof(ScaleUser));
  for (std::size_t k = 0; k < users.size(); ++k)
    std::tie(padded[k].dataset, padded[k].dimension) = std::tie(users[k].dataset, users[k].dimension);
  write_attribute(scale, REFERENCE_LIST, type, padded.data(), padded.size());
}

void set_attribute(hid_t object, const std::string& name, const std::string& text) {
  const char* characters = text.c_str();
  write_attribute(object, name, text_type(), static_cast<const void*>(&characters));
}

void set_attribute(hid_t object, const std::string& name, double value) {
  write_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
}

void set_attribute(hid_t object, const std::string& name, std::int64_t value) {
  write_attribute(object, name, H5T_NATIVE_INT64, &value);
}

std::string library_version() { return fmt::format("{}.{}.{}", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE); }

}  // namespace mcmhd::h5
