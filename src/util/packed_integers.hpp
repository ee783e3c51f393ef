// Integers in as few bytes as each needs: zigzag coding of the sign, and then LEB128.
#pragma once

#include <cstdint>
#include <vector>

namespace mcmhd {

inline std::vector<std::int8_t> packed(const std::vector<std::int64_t>& values) {
  std::vector<std::int8_t> bytes;
  bytes.reserve(4 * values.size());
  for (const std::int64_t value : values) {
    const std::uint64_t doubled = static_cast<std::uint64_t>(value) << 1;
    std::uint64_t rest = value < 0 ? ~doubled : doubled;
    // Each byte has seven bits, from the lowest on, and its top bit says that another follows.
    for (; rest >= 0x80; rest >>= 7) bytes.push_back(static_cast<std::int8_t>(rest | 0x80));
    bytes.push_back(static_cast<std::int8_t>(rest));
  }
  return bytes;
}

inline std::vector<std::int64_t> unpacked(const std::vector<std::int8_t>& bytes) {
  std::vector<std::int64_t> values;
  std::uint64_t bits = 0;
  unsigned shift = 0;
  for (const std::int8_t byte : bytes) {
    bits |= static_cast<std::uint64_t>(byte & 0x7f) << shift % 64;
    shift += 7;
    if (byte < 0) continue;
    values.push_back(static_cast<std::int64_t>((bits & 1) != 0 ? ~(bits >> 1) : bits >> 1));
    bits = shift = 0;
  }
  return values;
}

}  // namespace mcmhd
