#include "src/util/archive.hpp"

#include <cstring>

namespace mcmhd {

void Archive::nest(const std::string& group, Archive&& inner) {
  for (auto& [name, values] : inner.entries) entries[group + '/' += name] = std::move(values);
  for (auto& [name, values] : inner.integers) integers[group + '/' += name] = std::move(values);
}

Archive Archive::nested(const std::string& group) const {
  Archive inner;
  const auto take = [&](const auto& from, auto& to) {
    for (const auto& [name, values] : from) {
      if (name.rfind(group + '/', 0) == 0) to[name.substr(group.size() + 1)] = values;
    }
  };
  take(entries, inner.entries);
  take(integers, inner.integers);
  return inner;
}

std::vector<char> Archive::bytes() const {
  std::vector<char> all;
  const auto raw = [&](const auto* first, std::size_t count) {
    all.insert(all.end(), reinterpret_cast<const char*>(first), reinterpret_cast<const char*>(first + count));
  };
  const auto count = [&](std::uint64_t size) { raw(&size, 1); };
  const auto lists = [&](const auto& map) {
    count(map.size());
    for (const auto& [name, values] : map) {
      count(name.size());
      raw(name.data(), name.size());
      count(values.size());
      raw(values.data(), values.size());
    }
  };
  lists(entries);
  lists(integers);
  return all;
}

Archive Archive::from_bytes(const std::vector<char>& bytes) {
  std::size_t next = 0;
  const auto raw = [&](auto* first, std::size_t count) {
    const std::size_t size = count * sizeof *first;
    if (size > bytes.size() - next) throw std::runtime_error("a message is cut short");
    if (size > 0) std::memcpy(first, bytes.data() + next, size);
    next += size;
  };
  const auto count = [&] {
    std::uint64_t size = 0;
    raw(&size, 1);
    return size;
  };
  const auto lists = [&](auto& map) {
    for (std::uint64_t left = count(); left > 0; --left) {
      std::string name(count(), ' ');
      raw(name.data(), name.size());
      map[name].resize(count());
      raw(map[name].data(), map[name].size());
    }
  };
  Archive archive;
  lists(archive.entries);
  lists(archive.integers);
  return archive;
}

}  // namespace mcmhd
