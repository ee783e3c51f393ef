// A case's TOML with the overrides applied.
#pragma once

#include <toml++/toml.h>

#include <string>
#include <vector>

namespace mcmhd {

class Document {
 public:
  /// Far above any real case file.
  static constexpr std::size_t largest_bytes = std::size_t{4} << 20;

  Document(const std::string& bytes, std::string name, const std::vector<std::string>& overrides);

  const toml::table& root() const { return root_; }

  /// The text as the user wrote it, or written anew if overrides changed it.
  std::string toml() const;

  /// Where the value of a dotted key came from: "sine.toml:14" or "--set physics.mu".
  std::string place(const std::string& key, const toml::node* node) const;

  /// A hint if the value was written with what looks like a decimal comma, or else nothing.
  std::string comma_hint(const toml::node& node) const;

 private:
  void apply(const std::string& assignment);
  bool overridden(const std::string& key) const;
  std::string comma_hint_at(std::size_t line) const;

  std::string name_, text_;
  toml::table root_;
  std::vector<std::string> overridden_;
};

/// The file's bytes. Refuses what is no file or too large.
std::string read_case_file(const std::string& path);

}  // namespace mcmhd
