#pragma once

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <istream>
#include <string>
#include <vector>

namespace mcmhd {

/// The CRC-32 of the bytes that gave `so_far`, followed by these.
inline std::uint32_t checksum(const void* bytes, std::size_t count, std::uint32_t so_far = 0) {
  return count == 0 ? so_far : static_cast<std::uint32_t>(crc32_z(so_far, static_cast<const Bytef*>(bytes), count));
}

inline std::uint32_t checksum(const std::string& text, std::uint32_t so_far = 0) {
  return checksum(text.data(), text.size(), so_far);
}

/// Of the file's next bytes.
inline std::uint32_t checksum(std::istream& file, std::uintmax_t bytes) {
  std::vector<char> block(1 << 20);
  std::uint32_t sum = 0;
  for (; bytes > 0 &&
         file.read(block.data(), static_cast<std::streamsize>(std::min<std::uintmax_t>(bytes, block.size())));
       bytes -= file.gcount())
    sum = checksum(block.data(), file.gcount(), sum);
  return sum;
}

}  // namespace mcmhd
