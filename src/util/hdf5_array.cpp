#include "src/util/hdf5_array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string.hpp>
#include <cmath>
#include <cstdlib>

#include "mcmhd/error.hpp"
#include "src/util/hdf5.hpp"

namespace mcmhd {
namespace {

namespace fs = std::filesystem;

/// HDF5 tells of a format that it does not know as of a wrong version number.
std::string explained(const std::string& cause) {
  const bool is_newer = boost::icontains(cause, "version") || boost::icontains(cause, "unknown message");
  if (!is_newer) return cause;
  return fmt::format("it has a newer format than HDF5 {} reads ({}); save it with libver='earliest', or as .npy",
                     h5::library_version(), cause);
}

h5::Handle open_whole_file(const fs::path& path) {
  try {
    return h5::open_file(path.string());
  } catch (const SystemError& error) {
    const std::string cause = explained(error.what());
    throw SystemError(cause != error.what() ? cause : "it is no whole HDF5, .npy or .npz file (" + cause + ")");
  }
}

/// "links to rho in other.h5, which ", if it is such a link.
std::string describe_link(hid_t file, const std::string& name) {
  H5L_info_t link{};
  if (H5Lget_info(file, name.c_str(), &link, H5P_DEFAULT) < 0 || link.type == H5L_TYPE_HARD) return "";
  std::vector<char> value(link.u.val_size + 1);
  if (H5Lget_val(file, name.c_str(), value.data(), link.u.val_size, H5P_DEFAULT) < 0) return "";
  const char *other_file = nullptr, *object = value.data();
  if (link.type == H5L_TYPE_EXTERNAL) H5Lunpack_elink_val(value.data(), link.u.val_size, nullptr, &other_file, &object);
  return fmt::format("links to {}{}{}, which ", object, other_file != nullptr ? " in " : "",
                     other_file != nullptr ? other_file : "");
}

h5::Handle open_dataset(hid_t file, const std::string& wanted) {
  // A path may lead through links, which a list of the file's datasets does not follow.
  const hid_t named = wanted.empty() ? H5I_INVALID_HID : H5Dopen2(file, wanted.c_str(), H5P_DEFAULT);
  if (named >= 0) return h5::Handle(named);
  std::vector<std::string> names;
  try {
    names = h5::all_datasets(file);
  } catch (const SystemError& error) {
    throw SystemError(explained(error.what()));
  }
  // One that cannot be opened is the only array only if there is no other.
  std::vector<std::string> readable;
  std::copy_if(names.begin(), names.end(), std::back_inserter(readable),
               [&](const std::string& name) { return h5::has_object(file, name); });
  const std::string name =
      chosen_dataset(wanted.substr(wanted.rfind('/', 0) + 1), wanted.empty() && !readable.empty() ? readable : names);
  try {
    return h5::open_object(file, name);
  } catch (const SystemError& error) {
    const std::string cause = explained(error.what());
    throw SystemError(fmt::format("its dataset '{}' {}cannot be opened: {}", name, describe_link(file, name), cause));
  }
}

void require_filters(hid_t creation) {
  for (int k = 0; k < H5Pget_nfilters(creation); ++k) {
    std::array<char, 64> name{};
    std::size_t values = 0;
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, k, nullptr, &values, nullptr, name.size(), name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    throw SystemError(
        fmt::format("it is compressed with the filter '{}' (number {}), which this HDF5 lacks; save it with gzip or no "
                    "compression, or set HDF5_PLUGIN_PATH",
                    name.data(), filter));
  }
}

/// get(buffer, size) is one of HDF5's calls that give a name.
template <class Get>
std::string name_from(const Get& get) {
  std::string name(std::max<ssize_t>(get(nullptr, 0), 0), '\0');
  get(name.data(), name.size() + 1);
  return name;
}

/// Where HDF5 looks for a virtual dataset's source, in its order.
std::vector<fs::path> places_of_source(const fs::path& source, const fs::path& own_file) {
  if (source == ".") return {own_file};
  std::vector<fs::path> places;
  if (source.is_absolute()) places.push_back(source);
  const fs::path relative = source.is_absolute() ? source.filename() : source;
  if (const char* prefixes = std::getenv("HDF5_VDS_PREFIX")) {
    std::vector<std::string> folders;
    for (const std::string& folder : boost::split(folders, std::string(prefixes), boost::is_any_of(":")))
      places.push_back(boost::replace_first_copy(folder, "${ORIGIN}", own_file.parent_path().string()) / relative);
  }
  std::error_code unknown;
  places.insert(places.end(), {own_file.parent_path() / relative, relative,
                               fs::canonical(own_file, unknown).parent_path() / relative});
  return places;
}

/// HDF5 gives the fill value in the place of a source that it cannot open, and tells nobody.
void require_sources(hid_t dataset, int depth = 0) {
  const h5::Handle creation(H5Dget_create_plist(dataset));
  std::size_t sources = 0;
  if (H5Pget_layout(creation) != H5D_VIRTUAL || H5Pget_virtual_count(creation, &sources) < 0) return;
  constexpr int deepest = 16;
  if (depth == deepest) throw SystemError("it is a virtual dataset that is its own source");
  const fs::path own_file = name_from([&](char* text, std::size_t size) { return H5Fget_name(dataset, text, size); });
  for (std::size_t k = 0; k < sources; ++k) {
    // In a series of sources, %b is the number of each. The series ends with the first that is missing.
    const auto first_of = [&](auto get) {
      const std::string pattern = name_from([&](char* text, std::size_t size) { return get(creation, k, text, size); });
      return boost::replace_all_copy(boost::replace_all_copy(pattern, "%b", "0"), "%%", "%");
    };
    const std::string file = first_of(H5Pget_virtual_filename), name = first_of(H5Pget_virtual_dsetname);
    const std::vector<fs::path> places = places_of_source(file, own_file);
    std::error_code absent;
    const auto found =
        std::find_if(places.begin(), places.end(), [&](const fs::path& p) { return fs::exists(p, absent); });
    h5::Handle source;
    try {
      if (found == places.end()) throw SystemError("there is no such file");
      source = h5::open_object(h5::open_file(found->string()), name);
    } catch (const SystemError& error) {
      throw SystemError(fmt::format("it is a virtual dataset, whose source {} in {} is missing: {}", name, file,
                                    explained(error.what())));
    }
    require_sources(source, depth + 1);
  }
}

/// netCDF writes it wherever a program has written nothing, unless the dataset has its own _FillValue. Bytes have none.
std::vector<double> default_fill_value(hid_t dataset, hid_t type) {
  if (H5Tget_class(type) == H5T_FLOAT) return {0x1.ep122};
  const int bits = 8 * static_cast<int>(H5Tget_size(type));
  const double value = H5Tget_sign(type) == H5T_SGN_NONE ? std::ldexp(1.0, bits) - 1 : 1 - std::ldexp(1.0, bits - 1);
  // A plain HDF5 file may use its integers' whole range.
  double own = 0;
  const bool is_netcdf =
      h5::has_attribute(dataset, "scale_factor") || h5::has_attribute(dataset, "_Netcdf4Dimid") ||
      (H5Pget_fill_value(h5::Handle(H5Dget_create_plist(dataset)), H5T_NATIVE_DOUBLE, &own) >= 0 && own == value);
  return bits > 8 && is_netcdf ? std::vector{value} : std::vector<double>();
}

/// netCDF's conventions, by which attributes mark the values that are missing, and say how the others are packed.
class Packing {
 public:
  Packing(hid_t dataset, hid_t type) : dataset_(dataset), type_(type) {}

  void unpack(FileArray& array) const {
    const std::vector<double> fill = as_stored("_FillValue");
    refuse_any_of(array, fill.empty() ? default_fill_value(dataset_, type_) : fill, "the fill value");
    refuse_any_of(array, as_stored("missing_value"), "its missing_value");
    for (double& value : array.values) value = with_sign(value);
    const std::vector<double> range = as_stored("valid_range"), least = as_stored("valid_min"),
                              most = as_stored("valid_max");
    const auto is_packed_type = [&](const char* name) {
      // Some programs give the range of the unpacked values, as reals.
      return H5Tget_class(h5::Handle(H5Aget_type(h5::Handle(H5Aopen(dataset_, name, H5P_DEFAULT))))) ==
             H5Tget_class(type_);
    };
    if (range.size() == 2 && is_packed_type("valid_range"))
      refuse_outside(array, with_sign(range[0]), with_sign(range[1]));
    if (!least.empty() && is_packed_type("valid_min")) refuse_outside(array, with_sign(least[0]), HUGE_VAL);
    if (!most.empty() && is_packed_type("valid_max")) refuse_outside(array, -HUGE_VAL, with_sign(most[0]));

    const double scale = one_value("scale_factor", 1), offset = one_value("add_offset", 0);
    array.is_packed = scale != 1 || offset != 0 || is_unsigned_;
    for (double& value : array.values) value = array.is_packed ? value * scale + offset : value;
  }

 private:
  /// Rounded as the dataset's values are.
  std::vector<double> as_stored(const std::string& name) const {
    std::vector<double> values = h5::real_attribute(dataset_, name);
    const bool is_single = H5Tget_class(type_) == H5T_FLOAT && H5Tget_size(type_) == sizeof(float);
    for (double& value : values) value = is_single ? static_cast<float>(value) : value;
    return values;
  }

  double one_value(const std::string& name, double otherwise) const {
    const std::vector<double> values = h5::real_attribute(dataset_, name);
    if (values.size() > 1) throw SystemError("its attribute " + name + " is not one number");
    return values.empty() ? otherwise : values.front();
  }

  /// The attribute _Unsigned makes signed integers unsigned.
  bool has_unsigned_mark() const {
    if (H5Tget_class(type_) != H5T_INTEGER || !h5::has_attribute(dataset_, "_Unsigned")) return false;
    const h5::Handle attribute(H5Aopen(dataset_, "_Unsigned", H5P_DEFAULT)), type(H5Aget_type(attribute));
    if (H5Tis_variable_str(type) > 0) return boost::istarts_with(h5::text_attribute(dataset_, "_Unsigned"), "true");
    std::string text(H5Aget_storage_size(attribute), '\0');
    return H5Aread(attribute, type, text.data()) >= 0 && boost::istarts_with(text, "true");
  }

  double with_sign(double value) const { return is_unsigned_ && value < 0 ? value + integers_ : value; }

  static void refuse_any_of(const FileArray& array, const std::vector<double>& marks, const char* what) {
    const auto found = std::find_first_of(array.values.begin(), array.values.end(), marks.begin(), marks.end());
    if (found == array.values.end()) return;
    throw SystemError(fmt::format("it has {}, {}, at {}, so a value is missing there", what, *found,
                                  array.describe_place(found - array.values.begin())));
  }

  static void refuse_outside(const FileArray& array, double least, double most) {
    const auto found = std::find_if(array.values.begin(), array.values.end(),
                                    [&](double value) { return value < least || value > most; });
    if (found == array.values.end()) return;
    throw SystemError(fmt::format("it has {} at {}, which is outside its valid range and so a missing value", *found,
                                  array.describe_place(found - array.values.begin())));
  }

  hid_t dataset_, type_;
  bool is_unsigned_ = has_unsigned_mark();
  double integers_ = std::ldexp(1.0, 8 * static_cast<int>(H5Tget_size(type_)));  // That the type can hold
};

}  // namespace

FileArray read_hdf5_array(const fs::path& path, const std::string& dataset) {
  const h5::Handle file = open_whole_file(path), own = open_dataset(file, dataset), type(H5Dget_type(own));
  if (const H5T_class_t kind = H5Tget_class(type); kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM)
    throw SystemError("it does not hold plain real numbers; save it as float64");
  require_sources(own);
  const h5::Shape shape = h5::shape_of(own, ".");
  FileArray array{{shape.begin(), shape.end()}, {}};
  try {
    if (entries_in(array.shape) > 0) array.values = h5::read_dataset(own, ".");
  } catch (const SystemError&) {
    require_filters(h5::Handle(H5Dget_create_plist(own)));
    throw;
  }
  if (H5Tget_class(type) != H5T_ENUM) Packing(own, type).unpack(array);
  return array;
}

}  // namespace mcmhd
