#pragma once

#include <zlib.h>

#include <cstdint>
#include <string>

namespace mcmhd {

/// The CRC-32 of the bytes that gave `so_far`, followed by these.
inline std::uint32_t checksum(const void* bytes, std::size_t count, std::uint32_t so_far = 0) {
  return count == 0 ? so_far : static_cast<std::uint32_t>(crc32_z(so_far, static_cast<const Bytef*>(bytes), count));
}

inline std::uint32_t checksum(const std::string& text, std::uint32_t so_far = 0) {
  return checksum(text.data(), text.size(), so_far);
}

}  // namespace mcmhd
