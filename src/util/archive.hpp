// Saved state as named lists of numbers, for checkpoints and for messages between ranks.
//
// Every number becomes a double, which holds our counts exactly, so nothing stored depends on a compiler's layout.
// A record names its members in `fields(visit)`. It is stored behind its length, so members may be added at its
// end, but never moved.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "src/util/stored_array.hpp"

namespace mcmhd {

/// Takes a value apart for a writer or a reader of numbers.
template <class Stream>
struct EachNumber {
  Stream stream;

  template <class... T>
  void operator()(T&&... values) {
    (one(values), ...);
  }

  template <class T>
  void one(T& value) {
    if constexpr (std::is_class_v<T>) {
      stream.record([&] { value.fields(*this); });
    } else {
      stream.number(value);
    }
  }
  template <std::size_t Count, class Entry>
  void one(FirstEntries<Count, Entry>& array) {
    entries_of(array, 0, Count);
  }
  template <std::size_t Count, class Entry>
  void one(EntriesBeyond<Count, Entry>& array) {
    std::size_t count = std::max(array.size, Count) - Count;
    stream.number(count);
    entries_of(array, Count, Count + count);
  }
  /// The entries that the array lacks are written as zeros, and passed over in reading.
  template <class Stored>
  void entries_of(Stored& array, std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      std::remove_reference_t<decltype(*array.entries)> lacking{};
      one(k < array.size ? array.entries[k] : lacking);
    }
  }
  template <class T>
  void one(std::vector<T>& values) {
    sequence(values);
  }
  void one(std::string& text) { sequence(text); }

  template <class Sequence>
  void sequence(Sequence& values) {
    std::size_t size = values.size();
    stream.number(size);
    values.resize(size);
    for (auto& value : values) one(value);
  }
};

class Archive {
 public:
  using Values = std::vector<double>;

  bool has(const std::string& name) const { return entries.count(name) != 0; }

  const Values& at(const std::string& name) const {
    if (!has(name)) throw std::runtime_error("the saved state has no '" + name + "'");
    return entries.at(name);
  }

  const Values& at(const std::string& name, std::int64_t size) const {
    if (static_cast<std::int64_t>(at(name).size()) != size)
      throw std::runtime_error("the saved state's '" + name + "' does not fit this case");
    return at(name);
  }

  template <class... T>
  void put(const std::string& name, const T&... values) {
    // One `fields` serves reading and writing.
    EachNumber<Writer>{{entries[name] = {}}}(const_cast<T&>(values)...);
  }

  /// Members that were not stored keep their values.
  template <class... T>
  void get(const std::string& name, T&... values) const {
    EachNumber<Reader>{{at(name), 0, at(name).size()}}(values...);
  }

  void nest(const std::string& group, Archive&& inner);
  Archive nested(const std::string& group) const;

  bool empty() const { return entries.empty() && integers.empty(); }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const auto& [name, values] : entries) visit(name, values);
    for (const auto& [name, values] : integers) visit(name, values);
  }

  /// In this machine's byte order.
  std::vector<char> bytes() const;
  static Archive from_bytes(const std::vector<char>& bytes);

  std::map<std::string, Values> entries;
  std::map<std::string, std::vector<std::int64_t>> integers;  ///< Too long for a double

 private:
  struct Writer {
    Values& numbers;

    template <class T>
    void number(T value) {
      numbers.push_back(static_cast<double>(value));
    }

    template <class Members>
    void record(const Members& members) {
      const std::size_t start = numbers.size();
      number(0);
      members();
      numbers[start] = static_cast<double>(numbers.size() - start - 1);
    }
  };

  struct Reader {
    const Values& numbers;
    std::size_t next, end;

    template <class T>
    void number(T& value) {
      if (next < end)
        value = static_cast<T>(static_cast<std::conditional_t<std::is_enum_v<T>, int, T>>(numbers[next++]));
    }

    template <class Members>
    void record(const Members& members) {
      std::size_t length = 0;
      number(length);
      const std::size_t outer = std::exchange(end, std::min(next + length, end));
      members();
      next = std::exchange(end, outer);
    }
  };
};

}  // namespace mcmhd
