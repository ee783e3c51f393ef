#include "src/util/csv_lines.hpp"

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <sstream>

namespace mcmhd {
namespace {

std::string without_outer_spaces(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

}  // namespace

CsvLines::CsvLines(const std::string& text) {
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    // Files that were joined each bring a byte-order mark.
    boost::erase_all(line, "\xef\xbb\xbf");
    lines_.push_back(std::move(line));
  }
}

std::string CsvLines::text(std::size_t line) const { return without_outer_spaces(lines_[line]); }

bool CsvLines::is_blank(std::size_t line) const {
  return lines_[line].find_first_not_of(",;\t\" \x1a") == std::string::npos;
}

bool CsvLines::is_comment(std::size_t line) const {
  const std::string own = text(line);
  // A spreadsheet saves a comment that has a comma in quotes.
  const std::size_t mark = own.rfind("\"#", 0) == 0 ? 1 : 0;
  if (own.compare(mark, 1, "#") != 0) return false;
  const std::size_t next = own.find_first_not_of("#-=", mark);
  return next == std::string::npos || own[next] == ' ' || (next == 1 && own[next] == '\t');
}

char CsvLines::hinted_separator(std::size_t line) const {
  return lines_[line].size() == 5 && lines_[line].rfind("sep=", 0) == 0 ? lines_[line].back() : '\0';
}

char CsvLines::separator_of(std::size_t line) const {
  const std::string own = text(line);
  const std::string names =
      own.rfind('#', 0) == 0 ? own.substr(std::min(own.find_first_not_of("# \t"), own.size())) : lines_[line];
  // What stands in quotes separates nothing.
  std::string unquoted;
  bool quoted = false;
  for (const char c : names) {
    quoted = quoted != (c == '"' &&
                        (quoted || unquoted.empty() || std::isalnum(static_cast<unsigned char>(unquoted.back())) == 0));
    unquoted += quoted ? '"' : c;
  }
  for (const char separator : {';', ',', '\t'}) {
    if (unquoted.find(separator) != std::string::npos) return separator;
  }
  // One column has no separator, so that a comma in it is a decimal one.
  return without_outer_spaces(unquoted).find(' ') != std::string::npos ? ' ' : '\n';
}

CsvLines::Record CsvLines::record(std::size_t first, char separator, std::size_t most_lines) const {
  return split(lines_[first], first, separator, most_lines);
}

CsvLines::Record CsvLines::header_record(std::size_t first, char separator, std::size_t most_lines) const {
  const std::string own = text(first);
  return split(own.rfind('#', 0) == 0 ? own.substr(1) : lines_[first], first, separator, most_lines);
}

CsvLines::Record CsvLines::split(std::string text, std::size_t first, char separator, std::size_t most_lines) const {
  if (separator == ' ') {
    std::replace(text.begin(), text.end(), '\t', ' ');
    text = without_outer_spaces(text);
  }
  Record record{{""}, first + 1};
  bool& quoted = record.quote_is_open;
  for (std::size_t at = 0; at < text.size(); ++at) {
    std::string& cell = record.cells.back();
    const char c = text[at];
    if (c == '"' && quoted && text.compare(at + 1, 1, "\"") == 0) {
      cell += text[++at];
    } else if (c == '"' && (quoted || cell.find_first_not_of(" \t") == std::string::npos)) {
      quoted = !quoted;
    } else if (c != separator || quoted) {
      cell += c;
    } else if (separator != ' ' || text[at - 1] != ' ') {
      record.cells.emplace_back();
    }
    if (quoted && at + 1 == text.size() && record.end < size() && record.end - first < most_lines)
      text += ' ' + lines_[record.end++];
  }
  std::transform(record.cells.begin(), record.cells.end(), record.cells.begin(), without_outer_spaces);
  while (!record.cells.empty() && record.cells.back().empty()) record.cells.pop_back();
  return record;
}

}  // namespace mcmhd
