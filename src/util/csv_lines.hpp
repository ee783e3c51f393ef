// Splits the lines of a table into cells.
#pragma once

#include <string>
#include <vector>

namespace mcmhd {

/// The text of a table, whose lines count from 0 here.
class CsvLines {
 public:
  /// The cells of one line, or of several if a quoted cell goes on over them.
  struct Record {
    std::vector<std::string> cells;  ///< Without quotes and outer spaces, and without the empty ones at the end
    std::size_t end = 0;             ///< The line after its last
    bool quote_is_open = false;      ///< The last line that it may take has ended inside a quoted cell
  };

  explicit CsvLines(const std::string& text);

  std::size_t size() const { return lines_.size(); }
  /// Without its leading spaces.
  std::string text(std::size_t line) const;

  /// It has nothing but separators and quotes.
  bool is_blank(std::size_t line) const;
  /// It starts with "#" and a space. "#N/A" is a spreadsheet's value, and no comment.
  bool is_comment(std::size_t line) const;
  /// Excel's "sep=;" names the separator. Zero for any other line.
  char hinted_separator(std::size_t line) const;
  /// The one that a header on that line has: a semicolon, a comma, a tab, or else spaces.
  char separator_of(std::size_t line) const;

  /// A quote opens a cell only at the cell's start. Elsewhere it is a letter, as in 5" for inches.
  Record record(std::size_t first, char separator, std::size_t most_lines) const;
  /// The same, without the "#" that NumPy writes before a header.
  Record header_record(std::size_t first, char separator, std::size_t most_lines) const;

 private:
  Record split(std::string text, std::size_t first, char separator, std::size_t most_lines) const;

  std::vector<std::string> lines_;
};

}  // namespace mcmhd
