// Reads a table as spreadsheets and scripts save it. Each line is a row, a blank, a comment or a header, or is named.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "src/util/csv_lines.hpp"

namespace mcmhd {

class CsvTable {
 public:
  struct Row {
    std::int64_t line;
    std::vector<std::string> cells;  ///< Without quotes and outer spaces
  };

  /// Errors begin with `name`. The header is the leading line with the most of the `expected` names, whose columns
  /// hold numbers. It may come again, as in files that were joined, and in another order.
  CsvTable(const std::string& bytes, std::string name, const std::vector<std::string>& expected);

  Row header{};
  /// Each has its cells in the order of that header.
  std::vector<Row> rows;
  /// The lines above the header that are neither blank nor comments, each as one cell.
  std::vector<Row> titles;

  /// With a decimal point or a decimal comma. Throws InputError unless it is a finite number.
  double number(const Row& row, std::size_t column) const;

  /// "NAME:LINE: cause"
  std::string message(const Row& row, const std::string& cause) const;
  [[noreturn]] void refuse(const Row& row, const std::string& cause) const;

 private:
  /// A line, read as a header.
  struct Heading {
    std::size_t line = 0, end = 0;
    char separator = 0;
    std::vector<std::string> cells;
    std::multiset<std::string> names;  ///< The expected ones among the cells, in lower case
  };

  Heading heading_at(std::size_t line) const;
  std::multiset<std::string> names_among(const std::vector<std::string>& cells) const;
  Heading find_header() const;
  /// Of two lines with the same names, and no row between them.
  bool is_rather_header(const Heading& later, const Heading& earlier) const;
  bool fits_next_row(const Heading& heading) const;
  /// A spreadsheet's header may have a cell of several lines.
  Heading with_further_lines(const Heading& heading) const;
  bool has_numbers_for(const Heading& heading, const std::vector<std::string>& cells) const;
  void read_titles();
  /// True if the line is a further header, which then holds for the rows below it.
  bool take_as_header(std::size_t line);
  /// Returns the line after it.
  std::size_t read_row(std::size_t line);
  /// By itself, it has a number in each expected column.
  bool looks_like_row(std::size_t line) const;
  bool is_expected(const std::string& cell) const;
  void check_marked_rows() const;
  Row whole_line(std::size_t line) const;

  std::string name_;
  CsvLines lines_;
  std::set<std::string> expected_;  // In lower case
  char hinted_separator_ = 0;
  Heading heading_;                     // That the next row follows
  std::vector<std::size_t> column_of_;  // In `header`, of each of that heading's cells
  bool has_decimal_commas_ = false;
};

}  // namespace mcmhd
