// The decoded form of PTX, which all the other parts share.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace mcmhd::ptx {

using std::map;
using std::max;
using std::min;
using std::string;
using std::to_string;
using std::vector;
using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;

constexpr int status_fault = 99;        // The program is wrong.
constexpr int status_unsupported = 98;  // The interpreter cannot tell.

[[noreturn]] inline void stop(int status, const string& message) {
  fflush(nullptr);
  fprintf(stderr, "interpreter: %s\n", message.c_str());
  _exit(status);
}
[[noreturn]] inline void unsupported(const string& what) { stop(status_unsupported, "UNSUPPORTED " + what); }

inline const bool timed = getenv("MCMHD_INTERPRET_TIME"), reversed = getenv("MCMHD_INTERPRET_REVERSE");

inline bool starts_with(const string& text, const char* start) { return text.rfind(start, 0) == 0; }
template <class List>
int length(const List& list) {
  return static_cast<int>(list.size());
}
inline u64 round_up(u64 n, u64 unit) { return (n + unit - 1) / unit * unit; }
inline int first_lane(u32 mask) { return __builtin_ctz(mask); }

// The lanes of a mask, for a loop to run over.
struct Lanes {
  u32 rest;
  Lanes begin() const { return *this; }
  static Lanes end() { return {0}; }
  bool operator!=(Lanes other) const { return rest != other.rest; }
  int operator*() const { return first_lane(rest); }
  void operator++() { rest &= rest - 1; }
};

// The device's addresses are plain numbers.
template <class T>
T* pointer_to(u64 address) {
  T* pointer;
  memcpy(&pointer, &address, sizeof address);
  return pointer;
}

// Unsigned types count as plain bits.
struct Type {
  enum : u8 { b8, b16, b32, b64, s8, s16, s32, s64, f32, f64, predicate };
};

inline int size_of(int type) {
  static constexpr int sizes[] = {1, 2, 4, 8, 1, 2, 4, 8, 4, 8, 1};
  return sizes[type];
}

enum class Kind : u8 {
  arithmetic,
  collective,
  clock,
  load,
  store,
  atomic,
  fence,
  warp_barrier,
  barrier,
  branch,
  jump_table,
  call,
  leave,
  trap,
  nothing,
  unknown
};

struct Operation {
  enum : u8 {
    add,
    sub,
    mul,
    fma,
    div,
    reciprocal,
    sqrt,
    min,
    max,
    bit_and,
    bit_or,
    bit_xor,
    inc,
    dec,
    exchange,
    compare_and_swap,
    count,
    none
  };
};

// One register of a warp.
struct alignas(64) Register {
  u64 v[32];
};

struct Instruction;
using Action = void (*)(Register* registers, const Instruction&, u32 mask);

struct Instruction {
  Action action = nullptr;  // For Kind::arithmetic and Kind::collective
  Kind kind = Kind::arithmetic;
  u8 type = 0, source_type = 0, outputs = 0, inputs = 0;
  u8 rounding = 0;           // Nearest, zero, down, up
  u8 latency = 4, cost = 1;  // In cycles and in issue slots
  bool guard_negated = false, input_negated = false, saturates = false, is_double = false;
  bool shared = false, constant = false, read_only = false;  // How memory is addressed
  int guard = -1, out[4] = {}, in[6] = {};
  int variant = 0;             // Depends on the kind
  int target = 0, rejoin = 0;  // Where a branch goes, and where its lanes meet again (-1: nowhere)
  int location = -1, token = 0;
  s64 offset = 0;
};

struct Variable {
  string name;
  int size = 0;
  u64 address = 0;
};

struct Call {
  string callee;
  vector<Variable> arguments, results;
};

struct Module;

struct Function {
  string name;
  Module* module = nullptr;
  bool is_kernel = false, decoded = false;
  vector<string> tokens;  // Of the body, from its first use on
  size_t block = 0;       // The body among its module's blocks
  vector<Variable> parameters, results;
  vector<Instruction> code;
  vector<Call> calls;
  vector<vector<int>> jump_tables;
  vector<std::pair<int, u64>> constants;    // Literals live in registers,
  vector<std::pair<int, string>> specials;  // and so do %tid and its like.
  int slots = 0;
  vector<Register> registers[32];  // For each warp
  vector<u32> ready[32];           // The cycle at which each register gets its value
  // What ptxas made of a kernel, and its limits.
  int hardware_registers = 0, stack = 0, static_shared = 0, max_threads = 1024, max_dynamic_shared = -1;
  int declared_stack = 0;
};

struct Location {
  int file, line, inlined_at;
};

struct Module {
  vector<string> tokens;  // A block in braces has only its number here
  vector<string> blocks;  // Their text. A run uses few of them, and splitting all would take seconds
  map<string, Variable> globals, shared;
  map<string, Function*> functions;
  map<int, string> files;
  vector<Location> locations;
};

}  // namespace mcmhd::ptx
