// Saved state as named lists of numbers, for checkpoints and for messages between ranks.
//
// Every number becomes a double, which holds our counts exactly, so nothing stored depends on a compiler's layout.
// A record names its members in `fields(visit)`. Members may be added at its end, but never moved.
#pragma once

#include <array>
#include <map>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "kernels/base/small.hpp"

namespace mcmhd {

/// Calls `visit` on each number in a value.
template <class Visit>
struct EachNumber {
  Visit visit;

  template <class... T>
  void operator()(T&... values) {
    (one(values), ...);
  }

  template <class T>
  void one(T& value) {
    if constexpr (std::is_class_v<T>) {
      value.fields(*this);
    } else {
      visit(value);
    }
  }
  template <class T, int N>
  void one(Array<T, N>& values) {
    for (T& value : values.entries) one(value);
  }
  template <class T, std::size_t N>
  void one(std::array<T, N>& values) {
    for (T& value : values) one(value);
  }
  template <class T>
  void one(std::vector<T>& values) {
    std::size_t size = values.size();
    visit(size);
    values.resize(size);
    for (T& value : values) one(value);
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

  const Values& at(const std::string& name, Index size) const {
    if (static_cast<Index>(at(name).size()) != size)
      throw std::runtime_error("the saved state's '" + name + "' does not fit this case");
    return at(name);
  }

  template <class... T>
  void put(const std::string& name, const T&... values) {
    Values& numbers = entries[name] = {};
    const auto append = [&](auto number) { numbers.push_back(static_cast<double>(number)); };
    // One `fields` serves reading and writing.
    EachNumber<decltype(append)>{append}(const_cast<T&>(values)...);
  }

  /// Members beyond the end of the entry keep their values.
  template <class... T>
  void get(const std::string& name, T&... values) const {
    const Values& numbers = at(name);
    std::size_t next = 0;
    const auto take = [&](auto& number) {
      using Number = std::decay_t<decltype(number)>;
      using Exact = std::conditional_t<std::is_enum_v<Number>, int, Number>;
      if (next < numbers.size()) number = static_cast<Number>(static_cast<Exact>(numbers[next++]));
    };
    EachNumber<decltype(take)>{take}(values...);
  }

  void nest(const std::string& group, Archive inner) {
    for (auto& [name, values] : inner.entries) entries[group + '/' += name] = std::move(values);
  }

  Archive nested(const std::string& group) const {
    Archive inner;
    for (const auto& [name, values] : entries) {
      if (name.rfind(group + '/', 0) == 0) inner.entries[name.substr(group.size() + 1)] = values;
    }
    return inner;
  }

  std::map<std::string, Values> entries;
};

}  // namespace mcmhd
