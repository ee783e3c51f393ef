// printf in a kernel, which Kokkos uses for its errors.
#pragma once

#include "tests/gpu/interpreter/access.hpp"

namespace mcmhd::ptx {

// The arguments lie one after another, each aligned to its size.
inline void device_printf(const Call& c, const Instruction& instr, int thread) {
  const auto argument = [&](int k) { return load(local_at(thread, c.arguments[k].address), Type::b64); };
  const auto text_at = [&](u64 address) {
    string text;
    while (const char letter = char(*locate(address++, 1, nullptr, instr, thread))) text += letter;
    return text;
  };
  u64 next = argument(1);
  const auto take = [&](int type) {
    next = round_up(next, size_of(type)) + size_of(type);
    return load(locate(next - size_of(type), size_of(type), nullptr, instr, thread), type);
  };
  const string format = text_at(argument(0));
  for (size_t i = 0; i < format.size(); ++i) {
    const size_t end = format[i] == '%' ? format.find_first_of("%cdiouxXpeEfgGaAs", i + 1) : string::npos;
    if (end == string::npos) {
      putchar(format[i]);
      continue;
    }
    const string field = format.substr(i, end + 1 - i);
    const char kind = format[i = end];
    if (kind == '%')
      putchar('%');
    else if (kind == 's')
      printf(field.c_str(), text_at(take(Type::b64)).c_str());
    else if (strchr("eEfgGaA", kind))
      printf(field.c_str(), get<double>(take(Type::b64)));
    else
      printf(field.c_str(), take(field.find_first_of("lzp") == string::npos ? Type::b32 : Type::b64));
  }
}

}  // namespace mcmhd::ptx
