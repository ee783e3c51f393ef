#include "src/parallel/flight_files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>

#include "mcmhd/error.hpp"
#include "src/util/checksum.hpp"

namespace mcmhd {

std::filesystem::path FlightFiles::path_of(std::uint32_t file) const {
  return fmt::format("{}.{:08x}", stem_.string(), file);
}

void FlightFiles::write(std::vector<std::pair<Index, Archive>>& flights) const {
  if (flights.empty()) return;
  const std::uint32_t file = std::random_device()();
  std::ofstream stream(path_of(file), std::ios::binary);
  std::size_t offset = 0;
  for (auto& [sample, flight] : flights) {
    const std::vector<char> bytes = std::exchange(flight, {}).bytes();
    stream.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    flight.put("address", file, offset, bytes.size(), checksum(bytes.data(), bytes.size()));
    offset += bytes.size();
  }
  if (!stream.flush())
    throw SystemError(fmt::format("{}: cannot write the checkpoint: {}", path_of(file).string(), std::strerror(errno)));
}

void FlightFiles::read(std::vector<Archive>& flights) const {
  for (Archive& flight : flights) {
    if (!flight.has("address")) continue;
    std::uint32_t file = 0, sum = 0;
    std::streamoff offset = 0, size = 0;
    flight.get("address", file, offset, size, sum);
    std::vector<char> bytes(size);
    const bool whole = std::ifstream(path_of(file), std::ios::binary).seekg(offset).read(bytes.data(), size) &&
                       checksum(bytes.data(), bytes.size()) == sum;
    flight = whole ? Archive::from_bytes(bytes) : Archive();
  }
}

std::optional<std::uint32_t> FlightFiles::file_of(const Archive& flight) {
  return flight.has("address") ? std::optional(static_cast<std::uint32_t>(flight.at("address").front())) : std::nullopt;
}

void FlightFiles::remove_all_but(const std::set<std::uint32_t>& files) const {
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::absolute(stem_).parent_path(), ignored)) {
    const std::string ending = entry.path().extension().string();
    const auto file = static_cast<std::uint32_t>(std::strtoul(ending.c_str() + (ending.empty() ? 0 : 1), nullptr, 16));
    if (entry.path().filename() == path_of(file).filename() && files.count(file) == 0)
      std::filesystem::remove(entry.path(), ignored);
  }
}

}  // namespace mcmhd
