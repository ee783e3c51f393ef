#include "src/util/csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <charconv>
#include <cmath>
#include <numeric>
#include <optional>

#include "mcmhd/error.hpp"
#include "src/util/decode.hpp"

namespace mcmhd {
namespace {

/// No cell of a real table has more, and a stray quote is then found without reading the rest for every line.
constexpr std::size_t most_lines_of_row = 1000;

bool looks_like_number(const std::string& cell) {
  return cell.find_first_of("0123456789") != std::string::npos &&
         cell.find_first_not_of("0123456789+-.,eE\xe2\x88\x92") == std::string::npos;
}

/// "1,234" may be a thousand and more, but not between semicolons; "0,234" and "1,23" never are.
bool shows_decimal_comma(const std::string& cell, char separator) {
  const std::size_t comma = cell.find(','), first = cell.find_first_not_of("+-");
  if (!has_decimal_comma(cell) || cell.find_first_not_of("+-0123456789,eE") != std::string::npos ||
      cell.rfind(',') != comma)
    return false;
  return separator == ';' || cell.size() != comma + 4 || comma > first + 3 || cell[first] == '0';
}

}  // namespace

CsvTable::CsvTable(const std::string& bytes, std::string name, const std::vector<std::string>& expected)
    : name_(std::move(name)), lines_(decode_text(bytes, name_)) {
  for (const std::string& word : expected) expected_.insert(boost::to_lower_copy(word));
  for (std::size_t line = 0; line < lines_.size() && hinted_separator_ == 0; ++line) {
    hinted_separator_ = lines_.hinted_separator(line);
    if (!lines_.is_blank(line)) break;
  }
  heading_ = find_header();
  header = {whole_line(heading_.line).line, heading_.cells};
  column_of_.resize(header.cells.size());
  std::iota(column_of_.begin(), column_of_.end(), 0);
  read_titles();
  for (std::size_t line = heading_.end; line < lines_.size();) {
    if (lines_.hinted_separator(line) != 0) {
      hinted_separator_ = lines_.hinted_separator(line++);
    } else if (take_as_header(line)) {
      line = heading_.end;
    } else {
      line = lines_.is_blank(line) || lines_.is_comment(line) ? line + 1 : read_row(line);
    }
  }
  check_marked_rows();
}

bool CsvTable::is_expected(const std::string& cell) const { return expected_.count(boost::to_lower_copy(cell)) != 0; }

CsvTable::Row CsvTable::whole_line(std::size_t line) const {
  return {static_cast<std::int64_t>(line) + 1, {lines_.text(line)}};
}

CsvTable::Heading CsvTable::heading_at(std::size_t line) const {
  const char separator = hinted_separator_ != 0 ? hinted_separator_ : lines_.separator_of(line);
  const std::vector<std::string> cells = lines_.header_record(line, separator, 1).cells;
  return {line, line + 1, separator, cells, names_among(cells)};
}

std::multiset<std::string> CsvTable::names_among(const std::vector<std::string>& cells) const {
  std::multiset<std::string> names;
  for (const std::string& cell : cells) {
    if (is_expected(cell)) names.insert(boost::to_lower_copy(cell));
  }
  return names;
}

bool CsvTable::fits_next_row(const Heading& heading) const {
  for (std::size_t line = heading.end; line < std::min(heading.end + most_lines_of_row, lines_.size()); ++line) {
    if (lines_.is_comment(line)) continue;
    const std::vector<std::string> by_itself = lines_.record(line, lines_.separator_of(line), most_lines_of_row).cells,
                                   own = lines_.record(line, heading.separator, most_lines_of_row).cells;
    if (std::none_of(by_itself.begin(), by_itself.end(), looks_like_number) &&
        std::none_of(own.begin(), own.end(), looks_like_number))
      continue;
    return own.size() <= heading.cells.size() && has_numbers_for(heading, own);
  }
  return false;
}

bool CsvTable::is_rather_header(const Heading& later, const Heading& earlier) const {
  if (const bool fits = fits_next_row(later); fits != fits_next_row(earlier)) return fits;
  if (lines_.is_comment(earlier.line) && !lines_.is_comment(later.line)) return true;
  return later.cells.size() < earlier.cells.size();
}

CsvTable::Heading CsvTable::find_header() const {
  constexpr int most_titles = 100;
  std::optional<Heading> best;
  bool best_has_row = false;
  int others = 0;
  for (std::size_t line = 0; line < lines_.size() && others <= most_titles; ++line) {
    if (lines_.is_blank(line) || lines_.hinted_separator(line) != 0) continue;
    Heading own = heading_at(line);
    // A comment or a title may only mention the names. Once a row has come, the line above it was the header.
    const bool is_rival = best && !best_has_row && !own.names.empty() && own.names.size() == best->names.size();
    if (!best || own.names.size() > best->names.size() || (is_rival && is_rather_header(own, *best))) {
      best = std::move(own);
      best_has_row = false;
    } else if (!lines_.is_comment(line)) {
      ++others;
      const std::vector<std::string> cells = lines_.record(line, best->separator, most_lines_of_row).cells;
      const auto numbers = static_cast<std::size_t>(std::count_if(cells.begin(), cells.end(), looks_like_number));
      best_has_row = best_has_row || (own.names.size() < best->names.size() && numbers >= best->names.size());
    }
  }
  if (!best) throw InputError(name_ + ": the file is empty");
  return with_further_lines(*best);
}

CsvTable::Heading CsvTable::with_further_lines(const Heading& heading) const {
  const CsvLines::Record whole = lines_.header_record(heading.line, heading.separator, most_lines_of_row);
  bool holds_row = false;
  for (std::size_t line = heading.line + 1; line < whole.end; ++line) {
    const std::vector<std::string> cells = lines_.record(line, heading.separator, 1).cells;
    holds_row = holds_row || std::any_of(cells.begin(), cells.end(), looks_like_number);
  }
  if (whole.quote_is_open || holds_row)
    refuse(whole_line(heading.line), "a quote opens a cell of the header, and does not close");
  return {heading.line, whole.end, heading.separator, whole.cells, names_among(whole.cells)};
}

bool CsvTable::has_numbers_for(const Heading& heading, const std::vector<std::string>& cells) const {
  for (std::size_t k = 0; k < heading.cells.size(); ++k) {
    if (is_expected(heading.cells[k]) && (k >= cells.size() || !looks_like_number(cells[k]))) return false;
  }
  return !heading.names.empty();
}

bool CsvTable::looks_like_row(std::size_t line) const {
  return !lines_.is_comment(line) && has_numbers_for(heading_, lines_.record(line, heading_.separator, 1).cells);
}

void CsvTable::read_titles() {
  for (std::size_t line = 0; line < heading_.line; ++line) {
    if (lines_.is_blank(line) || lines_.is_comment(line) || lines_.hinted_separator(line) != 0) continue;
    const std::vector<std::string> cells = heading_at(line).cells;
    const bool is_numbers = cells.size() > 1 && std::all_of(cells.begin(), cells.end(), looks_like_number);
    if (is_numbers || looks_like_row(line)) {
      refuse(whole_line(line), fmt::format("'{:.60}' looks like a point, but the header is on line {}, below it",
                                           lines_.text(line), header.line));
    }
    if (lines_.text(line).front() != '#') titles.push_back(whole_line(line));
  }
}

bool CsvTable::take_as_header(std::size_t line) {
  if (lines_.is_blank(line) || looks_like_row(line)) return false;
  Heading own = heading_at(line);
  if (own.names.empty()) return false;
  const auto is_known = [&](const std::string& cell) {
    return is_expected(cell) || std::count(header.cells.begin(), header.cells.end(), cell) != 0;
  };
  const bool has_only_names = std::all_of(own.cells.begin(), own.cells.end(), is_known);
  const bool has_all_names = own.names == heading_.names;
  if (lines_.is_comment(line)) {
    // "# Y1" among two variables is a remark, but "# Y1,Y2" without the weights is another file's header.
    if (!has_only_names || (!has_all_names && own.names.size() < 2)) return false;
    if (own.cells.size() < heading_.cells.size() && !fits_next_row(own)) return false;
  } else if (std::any_of(own.cells.begin(), own.cells.end(), looks_like_number)) {
    return false;
  }
  if (!has_all_names) {
    refuse(whole_line(line), fmt::format("this header has the columns {:.200}, but that on line {} has {:.200}",
                                         fmt::to_string(fmt::join(own.cells, ", ")), header.line,
                                         fmt::to_string(fmt::join(header.cells, ", "))));
  }
  column_of_.clear();
  for (const std::string& cell : own.cells) {
    auto same = std::find(header.cells.begin(), header.cells.end(), cell);
    if (same == header.cells.end()) {
      same = std::find_if(header.cells.begin(), header.cells.end(),
                          [&](const std::string& other) { return boost::iequals(cell, other); });
    }
    column_of_.push_back(same - header.cells.begin());
    if (same == header.cells.end()) header.cells.push_back(cell);
  }
  for (Row& row : rows) row.cells.resize(header.cells.size());
  heading_ = std::move(own);
  return true;
}

std::size_t CsvTable::read_row(std::size_t line) {
  const CsvLines::Record record = lines_.record(line, heading_.separator, most_lines_of_row);
  Row& row = rows.emplace_back(Row{whole_line(line).line, std::vector<std::string>(header.cells.size())});
  for (std::size_t inner = line + 1; inner < record.end; ++inner) {
    // The cell's last line may go on with the row's own numbers. Then its first line lacks them.
    if (looks_like_row(inner) && (inner + 1 < record.end || looks_like_row(line) || record.quote_is_open))
      refuse(row, fmt::format("a quote opens a cell, and does not close before the point on line {}", inner + 1));
  }
  if (record.quote_is_open) refuse(row, "a quote opens a cell, and does not close");
  if (record.cells.size() > column_of_.size()) {
    refuse(row, fmt::format("there are {} values, but the header names {} columns{}", record.cells.size(),
                            column_of_.size(), heading_.separator == ',' ? decimal_comma_hint : ""));
  }
  for (std::size_t k = 0; k < record.cells.size(); ++k) {
    row.cells[column_of_[k]] = record.cells[k];
    has_decimal_commas_ = has_decimal_commas_ ||
                          (is_expected(heading_.cells[k]) && shows_decimal_comma(record.cells[k], heading_.separator));
  }
  return record.end;
}

/// "#3,0.5" is a point with the label "#3", or one that was commented out. Labels would all be alike.
void CsvTable::check_marked_rows() const {
  const auto is_marked = [&](const Row& row) { return lines_.text(row.line - 1).front() == '#'; };
  const auto marked = std::find_if(rows.begin(), rows.end(), is_marked);
  if (marked == rows.end() || is_expected(header.cells.front()) || std::all_of(rows.begin(), rows.end(), is_marked))
    return;
  refuse(*marked, "this line may be a point or a comment; a comment needs a space after its #");
}

double CsvTable::number(const Row& row, std::size_t column) const {
  const std::string &cell = row.cells[column], minus_sign = "\xe2\x88\x92";
  if (cell.empty()) refuse(row, fmt::format("{} has no value", header.cells[column]));
  std::string text = cell.front() == '+' && cell.find('-') != 1 ? cell.substr(1) : cell;
  for (std::size_t at = 0; (at = text.find(minus_sign)) != std::string::npos;) text.replace(at, minus_sign.size(), "-");
  if (has_decimal_commas_ && cell.find('.') != std::string::npos)
    refuse(row,
           fmt::format(
               "{} is '{:.60}', though other numbers have a decimal comma; use one mark, and no thousands separator",
               header.cells[column], cell));
  if (has_decimal_commas_) std::replace(text.begin(), text.end(), ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) {
    refuse(row,
           fmt::format("{} is '{}', which is not a finite number{}", header.cells[column], cell.substr(0, 60),
                       has_decimal_comma(cell) ? "; write it with a decimal point, and no thousands separator" : ""));
  }
  return value;
}

std::string CsvTable::message(const Row& row, const std::string& cause) const {
  return fmt::format("{}:{}: {}", name_, row.line, cause);
}

void CsvTable::refuse(const Row& row, const std::string& cause) const { throw InputError(message(row, cause)); }

}  // namespace mcmhd
