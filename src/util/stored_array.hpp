// How a record of an Archive stores an array of fixed size.
#pragma once

#include <array>
#include <cstddef>

namespace mcmhd {

/// A record stores a fixed array in two parts, so that the format holds if the array changes its size. In its place
/// stand `Count` entries, whatever the size. The entries beyond those follow the record's other members, behind their
/// number.
template <std::size_t Count, class Entry>
struct FirstEntries {
  Entry* entries;
  std::size_t size;
};
template <std::size_t Count, class Entry>
struct EntriesBeyond {
  Entry* entries;
  std::size_t size;
};

template <std::size_t Count, class Entry, std::size_t Size>
FirstEntries<Count, Entry> first_entries(Entry (&entries)[Size]) {
  return {entries, Size};
}

template <std::size_t Count, class Entry, std::size_t Size>
EntriesBeyond<Count, Entry> entries_beyond(Entry (&entries)[Size]) {
  return {entries, Size};
}

template <std::size_t Count, class Entry, std::size_t Size>
FirstEntries<Count, Entry> first_entries(std::array<Entry, Size>& entries) {
  return {entries.data(), Size};
}

template <std::size_t Count, class Entry, std::size_t Size>
EntriesBeyond<Count, Entry> entries_beyond(std::array<Entry, Size>& entries) {
  return {entries.data(), Size};
}

}  // namespace mcmhd
