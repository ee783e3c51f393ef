#include "src/util/array_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"
#include "src/util/checksum.hpp"
#include "src/util/hdf5_array.hpp"
#include "src/util/host_memory.hpp"

namespace mcmhd {
namespace {

[[noreturn]] void refuse_damaged() { throw SystemError("it is cut short or damaged"); }

void require_room_for(double bytes) {
  if (bytes > std::min(node_memory_left(1), process_memory_left()) / 4)
    throw SystemError(fmt::format("its {} do not fit the memory", format_bytes(bytes)));
}

std::string_view bytes_at(std::string_view bytes, std::size_t start, std::size_t count) {
  if (start > bytes.size() || count > bytes.size() - start) refuse_damaged();
  return bytes.substr(start, count);
}

std::uint64_t unsigned_at(std::string_view bytes, std::size_t start, std::size_t size, bool big_endian = false) {
  const std::string_view own = bytes_at(bytes, start, size);
  std::uint64_t value = 0;
  for (std::size_t k = 0; k < size; ++k)
    value = value << 8 | static_cast<std::uint8_t>(own[big_endian ? k : size - 1 - k]);
  return value;
}

/// `kind` is NumPy's letter.
double number_from(std::uint64_t bits, char kind, std::size_t size) {
  const auto as = [](auto number, auto word) {
    std::memcpy(&number, &word, sizeof number);
    return static_cast<double>(number);
  };
  if (kind == 'f') return size == 8 ? as(0.0, bits) : as(0.0F, static_cast<std::uint32_t>(bits));
  const std::uint64_t sign = std::uint64_t{1} << (8 * size - 1);
  return kind == 'i' ? as(std::int64_t{0}, (bits ^ sign) - sign) : static_cast<double>(bits);
}

FileArray parse_npy(std::string_view bytes) {
  const std::size_t width = unsigned_at(bytes, 6, 1) == 1 ? 2 : 4, length = unsigned_at(bytes, 8, width);
  std::string header(bytes_at(bytes, 8 + width, length));
  header.erase(std::remove(header.begin(), header.end(), ' '), header.end());
  const auto after = [&](const std::string& key) {
    if (header.find(key) == std::string::npos) refuse_damaged();
    return header.substr(header.find(key) + key.size());
  };
  // Such as '<f8'
  const std::string type = after("'descr':").substr(0, 5);
  const std::set<std::string> known{"f4'", "f8'", "i1'", "i2'", "i4'", "i8'", "u1'", "u2'", "u4'", "u8'", "b1'"};
  if (type.size() < 5 || known.count(type.substr(2)) == 0)
    throw SystemError("it does not hold plain real numbers; save it as float64");
  FileArray array;
  std::istringstream extents(after("'shape':("));
  for (std::size_t extent = 0; extents >> extent; extents.ignore()) array.shape.push_back(extent);

  const char kind = type[2];
  const std::size_t size = type[3] - '0', count = entries_in(array.shape);
  const bool big_endian = type[1] == '>', fortran = after("'fortran_order':").rfind("True", 0) == 0;
  const std::string_view numbers = bytes_at(bytes, 8 + width + length, count * size);
  array.values.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    std::size_t place = fortran ? 0 : k;
    for (std::size_t axis = 0, rest = k; fortran && axis < array.shape.size(); rest /= array.shape[axis++])
      place = place * array.shape[axis] + rest % array.shape[axis];
    array.values[place] = number_from(unsigned_at(numbers, k * size, size, big_endian), kind, size);
  }
  return array;
}

/// One member of a zip archive, by its entry in the central directory.
std::string unzipped(std::string_view zip, std::size_t entry) {
  const std::size_t packed_size = unsigned_at(zip, entry + 20, 4), size = unsigned_at(zip, entry + 24, 4),
                    local = unsigned_at(zip, entry + 42, 4);
  if (std::max({packed_size, size, local}) == 0xffffffff)
    throw SystemError("it is too large for .npz; use .npy or HDF5");
  require_room_for(static_cast<double>(size));
  std::string member(
      bytes_at(zip, local + 30 + unsigned_at(zip, local + 26, 2) + unsigned_at(zip, local + 28, 2), packed_size));
  if (unsigned_at(zip, entry + 10, 2) == Z_DEFLATED) {
    std::string packed = std::exchange(member, std::string(size, '\0'));
    z_stream stream{};
    stream.next_in = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(packed_size);
    stream.next_out = reinterpret_cast<Bytef*>(member.data());
    stream.avail_out = static_cast<uInt>(size);
    if (inflateInit2(&stream, -MAX_WBITS) == Z_OK) inflate(&stream, Z_FINISH);
    inflateEnd(&stream);
  }
  if (checksum(member) != unsigned_at(zip, entry + 16, 4)) refuse_damaged();
  return member;
}

FileArray parse_npz(std::string_view zip, const std::string& dataset) {
  const std::size_t end = zip.rfind("PK\5\6");
  if (end == std::string_view::npos) refuse_damaged();
  std::vector<std::string> names;
  std::map<std::string, std::size_t> entries;
  for (std::size_t k = 0, entry = unsigned_at(zip, end + 16, 4); k < unsigned_at(zip, end + 10, 2); ++k) {
    const std::string_view name = bytes_at(zip, entry + 46, unsigned_at(zip, entry + 28, 2));
    entries[names.emplace_back(name.substr(0, name.rfind(".npy")))] = entry;
    entry += 46 + name.size() + unsigned_at(zip, entry + 30, 2) + unsigned_at(zip, entry + 32, 2);
  }
  return parse_npy(unzipped(zip, entries.at(chosen_dataset(dataset, names))));
}

}  // namespace

std::string FileArray::describe_place(std::size_t entry) const {
  std::vector<std::size_t> index = shape;
  for (auto own = index.rbegin(); own != index.rend(); ++own) entry /= std::exchange(*own, entry % *own);
  return fmt::format("[{}], counting from 0", fmt::join(index, ", "));
}

std::size_t entries_in(const std::vector<std::size_t>& shape) {
  double count = 1;
  for (const std::size_t extent : shape) count *= static_cast<double>(extent);
  require_room_for(count * sizeof(double));
  return static_cast<std::size_t>(count);
}

std::string chosen_dataset(const std::string& wanted, const std::vector<std::string>& names) {
  if (wanted.empty() && names.size() == 1) return names.front();
  if (std::count(names.begin(), names.end(), wanted) != 0) return wanted;
  throw SystemError(fmt::format(
      "{}; {}", wanted.empty() ? "`dataset` must name one of its arrays" : "it has no dataset '" + wanted + "'",
      suggest(wanted, names)));
}

FileArray read_array(const std::filesystem::path& path, const std::string& dataset) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(6, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  const bool is_npy = bytes == "\x93NUMPY";
  if (bytes.rfind("CDF", 0) == 0)
    throw SystemError("it is a classic netCDF file, which is no HDF5; `nccopy -k nc4` converts it");
  if (!is_npy && bytes.rfind("PK", 0) != 0) return read_hdf5_array(path, dataset);
  require_room_for(static_cast<double>(std::filesystem::file_size(path)));
  bytes.append(std::istreambuf_iterator<char>(file), {});
  return is_npy ? parse_npy(bytes) : parse_npz(bytes, dataset);
}

}  // namespace mcmhd
