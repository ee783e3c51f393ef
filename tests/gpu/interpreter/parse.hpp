// Reads the modules that cuobjdump has extracted: their variables, and where their functions begin and end.
#pragma once

#include <fstream>

#include "tests/gpu/interpreter/memory.hpp"

namespace mcmhd::ptx {

inline map<string, Function*> kernels;
inline map<const void*, string> registered_kernels, registered_variables;  // By their addresses on the host
inline map<string, u64> variable_addresses;                                // Modules share a registered variable.

inline int type_named(const string& name) {
  static const map<string, int> types{
      {"b8", Type::b8},   {"u8", Type::b8},   {"b16", Type::b16}, {"u16", Type::b16}, {"b32", Type::b32},
      {"u32", Type::b32}, {"b64", Type::b64}, {"u64", Type::b64}, {"s8", Type::s8},   {"s16", Type::s16},
      {"s32", Type::s32}, {"s64", Type::s64}, {"f32", Type::f32}, {"f64", Type::f64}, {"pred", Type::predicate}};
  const auto found = types.find(name);
  return found == types.end() ? -1 : found->second;
}

inline bool is_number(const string& s) { return isdigit(s[0]) || (s[0] == '-' && s.size() > 1); }

// The bits of a literal.
inline u64 number(const string& s) {
  if (s[0] == '-') return -number(s.substr(1));
  if (s.size() > 2 && s[0] == '0' && strchr("fFdD", s[1])) return strtoull(s.c_str() + 2, nullptr, 16);
  return strtoull(s.c_str(), nullptr, 0);
}

// Reads `.align 8 .b8 name[24]`.
inline Variable declaration(const vector<string>& t, size_t& i, int* element_size = nullptr) {
  int size = 1, count = 1;
  for (; t[i][0] == '.'; ++i) {
    if (t[i] == ".align")
      ++i;
    else if (t[i] == ".v2" || t[i] == ".v4")
      count = t[i][2] - '0';
    else if (const int type = type_named(t[i].substr(1)); type >= 0)
      size = size_of(type);
  }
  if (element_size) *element_size = size;
  Variable variable{t[i++], size * count};
  while (t[i] == "[") {
    const bool open = t[i + 1] == "]";
    variable.size *= open ? 0 : int(number(t[i + 1]));
    i += open ? 2 : 3;
  }
  return variable;
}

inline void tokenise(const string& line, vector<string>& tokens) {
  bool ends_with_line = false;
  for (size_t i = 0, j; i < line.size(); i = j) {
    const char c = line[i];
    j = i + 1;
    if (isspace(c)) continue;
    if (c == '/' && line[j] == '/') break;
    if (c == '"') {
      j = min(line.find('"', j), line.size() - 1) + 1;
    } else if (isalnum(c) || strchr("_$%.", c) || (c == '-' && isdigit(line[j]))) {
      while (j < line.size() && (isalnum(line[j]) || strchr("_$.", line[j]) || (line.compare(j, 2, "::") == 0 && ++j)))
        ++j;
    }
    tokens.push_back(line.substr(i, j - i));
    ends_with_line |= tokens.back() == ".loc" || tokens.back() == ".file";
  }
  if (ends_with_line) tokens.push_back(";");
}

inline void read_variable(Module& module, size_t& i) {
  const auto& t = module.tokens;
  const string space = t[i];
  int element_size;
  Variable variable = declaration(t, i, &element_size);
  if (space == ".shared") {
    module.shared[variable.name] = variable;
    return;
  }
  const bool registered = std::any_of(registered_variables.begin(), registered_variables.end(),
                                      [&](auto& entry) { return entry.second == variable.name; });
  u64& address = registered ? variable_addresses[variable.name] : variable.address;
  if (!address) address = allocate_zeroed(max(variable.size, 1));
  variable.address = address;
  module.globals[variable.name] = variable;
  if (space == ".const") constant[address] = variable.size;
  if (t[i] != "=") return;
  for (u8* p = global.at(address); t[i] != ";"; ++i) {
    if (!is_number(t[i]) && !module.globals.count(t[i])) continue;
    const u64 value = is_number(t[i]) ? number(t[i]) : module.globals[t[i]].address;
    memcpy(p, &value, element_size);
    p += element_size;
  }
}

inline void read_function(Module& module, size_t& i) {
  const auto& t = module.tokens;
  auto* f = new Function;
  f->module = &module;
  f->is_kernel = t[i++] == ".entry";
  const auto read_list = [&](vector<Variable>& list) {
    if (t[i] != "(") return;
    while (t[i] != ")" && t[++i] != ")") list.push_back(declaration(t, i));
    ++i;
  };
  read_list(f->results);
  f->name = t[i++];
  read_list(f->parameters);
  for (; t[i] != "{" && t[i] != ";"; ++i) {
    if (t[i] != ".maxntid") continue;
    for (f->max_threads = int(number(t[++i])); t[i + 1] == ","; i += 2) f->max_threads *= int(number(t[i + 2]));
  }
  if (t[i] == ";") return;
  f->block = number(t[i + 1]);
  i += 2;
  module.functions[f->name] = f;
  if (f->is_kernel) kernels[f->name] = f;
}

inline void read_module(Module& module) {
  const auto& t = module.tokens;
  for (size_t i = 0; i < t.size();) {
    if (t[i] == ".file") {
      module.files[int(number(t[i + 1]))] = t[i + 2].substr(1, t[i + 2].size() - 2);
      i += 3;
    } else if (t[i] == ".section") {
      while (t[i] != "}") ++i;
    } else if (t[i] == ".global" || t[i] == ".const" || t[i] == ".shared") {
      read_variable(module, i);
    } else if (t[i] == ".entry" || t[i] == ".func") {
      read_function(module, i);
    } else {
      ++i;
    }
  }
}

// Reads from the line that opens a block to the one that closes it.
inline void read_block(std::istream& ptx, string line, Module& module) {
  module.tokens.insert(module.tokens.end(), {"{", std::to_string(module.blocks.size()), "}"});
  string& text = module.blocks.emplace_back();
  int depth = 0;
  do {
    for (const char c : line) depth += (c == '{') - (c == '}');
    text.append(line).push_back('\n');
  } while (depth > 0 && getline(ptx, line));
}

inline void load_program() {
  static bool loaded = false;
  if (loaded) return;
  loaded = true;
  open_memory();
  const char* folder = getenv("MCMHD_INTERPRET_PTX");
  if (!folder) unsupported("start: use scripts/interpret");
  vector<Module*> modules;
  std::ifstream ptx(string(folder) + "/ptx"), resources(string(folder) + "/resources");
  bool inside = false;
  for (string line; getline(ptx, line);) {
    if (starts_with(line, "Fatbin ")) inside = false;
    if (starts_with(line, ".version")) {
      inside = true;
      modules.push_back(new Module);
    }
    if (inside && line == "{") {
      read_block(ptx, line, *modules.back());
    } else if (inside) {
      tokenise(line, modules.back()->tokens);
    }
  }
  for (Module* module : modules) read_module(*module);
  string name;
  for (int registers, stack, shared_bytes; resources >> name >> registers >> stack >> shared_bytes;) {
    if (!kernels.count(name)) continue;
    Function& f = *kernels[name];
    f.hardware_registers = registers;
    f.stack = stack;
    f.static_shared = shared_bytes;
  }
}

}  // namespace mcmhd::ptx
