// Typed access to a case's keys. Every refusal names the place, the key and the cause.
#pragma once

#include "src/problem/document.hpp"
#include "src/problem/expression/parser.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {

/// A key, which may be absent. Reading an absent one is an error, unless a default is given.
class Entry {
 public:
  explicit Entry(const Document& document) : Entry(document, &document.root(), "", document.place("", nullptr)) {}

  bool present() const { return node_ != nullptr; }
  bool is_table() const { return present() && node_->is_table(); }
  bool is_list() const { return present() && node_->is_array(); }
  bool is_text() const { return present() && node_->is_string(); }
  const std::string& key() const { return key_; }
  const std::string& place() const { return place_; }

  /// Checks that this is a table, or absent, with none but these keys.
  Entry table(const std::vector<std::string>& known) const;
  std::vector<std::string> keys() const;
  Entry operator[](const std::string& name) const;

  std::vector<Entry> list() const;
  /// `reason` completes "must have 2 entries, ...".
  std::vector<Entry> list(std::size_t size, const std::string& reason) const;

  double real() const;
  double real_or(double otherwise) const { return present() ? real() : otherwise; }
  double above(double bound) const;
  Index whole(Index least, Index most) const;
  bool flag() const;
  std::string text() const;
  std::string choice(const std::vector<std::string>& choices) const;
  Formula formula(const Vocabulary& vocabulary, std::set<std::string>* used) const;

  /// A hint if the value was written with what looks like a decimal comma, or else nothing.
  std::string comma_hint() const { return document_->comma_hint(node()); }

  /// "PLACE: KEY <cause>"
  std::string message(const std::string& cause) const { return place_ + ": " + key_ + " " + cause; }
  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  Entry(const Document& document, const toml::node* node, std::string key, std::string place)
      : document_(&document), node_(node), key_(std::move(key)), place_(std::move(place)) {}

  const toml::node& node() const;
  Expression expression(const Vocabulary& vocabulary, std::set<std::string>* used, const Definitions& definitions,
                        int nesting) const;
  [[noreturn]] void refuse_type(const std::string& wanted) const;

  const Document* document_;
  const toml::node* node_;
  std::string key_, place_;
};

}  // namespace mcmhd
