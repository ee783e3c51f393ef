#include "src/util/decode.hpp"

#include <boost/locale/encoding_utf.hpp>
#include <iterator>
#include <string_view>

#include "mcmhd/error.hpp"

namespace mcmhd {
namespace {

namespace utf = boost::locale::utf;

template <class Unit>
std::string from_wide(std::string_view bytes, bool big_endian, const std::string& name) {
  const std::string damaged =
      name + ": the file is damaged UTF-" + std::to_string(8 * sizeof(Unit)) + "; save it again as UTF-8";
  if (bytes.size() % sizeof(Unit) != 0) throw InputError(damaged);
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), Unit{});
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - i % sizeof(Unit) : i % sizeof(Unit);
    units[i / sizeof(Unit)] |= static_cast<Unit>(char32_t{static_cast<unsigned char>(bytes[i])} << 8 * place);
  }
  try {
    return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error&) {
    throw InputError(damaged);
  }
}

std::string to_utf8(const std::string& bytes, const std::string& name) {
  using namespace std::string_view_literals;
  const auto starts = [&](std::string_view mark) { return bytes.compare(0, mark.size(), mark) == 0; };
  if (starts("\xFF\xFE\0\0"sv) || starts("\0\0\xFE\xFF"sv)) return from_wide<char32_t>(bytes, bytes[0] == 0, name);
  if (starts("\xFF\xFE") || starts("\xFE\xFF")) return from_wide<char16_t>(bytes, starts("\xFE"), name);
  // A case file starts with an ASCII character, so one zero in the first two bytes gives UTF-16 away.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return from_wide<char16_t>(bytes, bytes[0] == 0, name);
  return as_utf8(bytes);
}

}  // namespace

std::string as_utf8(const std::string& bytes) {
  std::string text;
  for (auto next = bytes.begin(); next != bytes.end();) {
    const auto start = next;
    utf::code_point point = utf::utf_traits<char>::decode(next, bytes.end());
    if (point == utf::illegal || point == utf::incomplete) {
      point = static_cast<unsigned char>(*start);
      next = start + 1;
    }
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
  }
  return text;
}

bool has_decimal_comma(std::string_view text) {
  const auto digit = [&](std::size_t i) { return text[i] >= '0' && text[i] <= '9'; };
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && digit(i - 1) && digit(i + 1)) return true;
  }
  return false;
}

std::string decode_text(const std::string& bytes, const std::string& name) {
  const std::string raw = to_utf8(bytes, name);
  if (raw.find('\0') != std::string::npos) throw InputError(name + ": this is not a text file; a case file is TOML");
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF", no_break_space = "\xC2\xA0";
  std::size_t at = 0;
  while (raw.compare(at, byte_order_mark.size(), byte_order_mark) == 0) at += byte_order_mark.size();
  std::string text;
  for (; at < raw.size(); ++at) {
    if (raw.compare(at, no_break_space.size(), no_break_space) == 0) {
      text += ' ';
      at += no_break_space.size() - 1;
    } else if (raw[at] != '\r') {
      text += raw[at];
    } else if (raw[at + 1] != '\n') {
      text += '\n';
    }
  }
  return text;
}

}  // namespace mcmhd
