// Collects errors and notes, with the kernel and the source lines of each.
#pragma once

#include <cxxabi.h>

#include "tests/gpu/interpreter/memory.hpp"

namespace mcmhd::ptx {

// What is running.
inline Function *current_kernel, *current_function;
inline u32 current_block;

// nvcc puts a prefix for the file before the name of a static kernel.
inline string demangled(const string& name) {
  const size_t start = name.find("_ZN6Kokkos");
  char* text = abi::__cxa_demangle(name.c_str() + (start == string::npos ? 0 : start), nullptr, nullptr, nullptr);
  string result = text ? text : name;
  free(text);
  return result;
}

// A kernel's name; for one of Kokkos, that of its functor.
inline string short_name(const Function& f) {
  string s = demangled(f.name);
  if (const size_t at = s.find("Impl::Parallel"); at != string::npos) {
    s = s.substr(s.find('<', at) + 1);
    s = s.substr(0, min(s.find(", Kokkos::RangePolicy"), s.find(", Kokkos::TeamPolicy")));
  }
  for (const string noise : {"mcmhd::", "(anonymous namespace)::", "Kokkos::", "Impl::"}) {
    for (size_t at; (at = s.find(noise)) != string::npos;) s.erase(at, noise.size());
  }
  return s.substr(0, 100);
}

// The chain of inlined source lines, innermost first, without those of Kokkos.
inline string source_lines(const Instruction& instr, int most = 12) {
  Module& module = *current_function->module;
  string chain;
  for (int k = instr.location; k >= 0 && most; k = module.locations[k].inlined_at) {
    const string& path = module.files[module.locations[k].file];
    const string file = path.substr(path.rfind('/') + 1);
    if (starts_with(file, "Kokkos") && (module.locations[k].inlined_at >= 0 || !chain.empty())) continue;
    chain += (chain.empty() ? "" : " < ") + file + ":" + to_string(module.locations[k].line);
    --most;
  }
  return chain.empty() ? "an unknown line (compile with -lineinfo)" : chain;
}

// Whether an instruction belongs to a reduction or scan of Kokkos, with none of the program's code around or within it.
inline bool in_kokkos_reduction(const Instruction& instr) {
  Module& module = *current_function->module;
  const string& kernel = current_kernel->name;
  bool reduces = kernel.find("ParallelReduce") != string::npos || kernel.find("ParallelScan") != string::npos;
  for (int k = instr.location; k >= 0; k = module.locations[k].inlined_at) {
    const string& path = module.files[module.locations[k].file];
    if (!starts_with(path.substr(path.rfind('/') + 1), "Kokkos")) return false;
    reduces |= path.find("ReduceScan") != string::npos;
  }
  return reduces && instr.location >= 0;
}

struct Finding {
  string first;
  long count = 0;
};
inline map<string, Finding> errors, notes;

inline Finding& record(bool is_error, const char* what, const Instruction& instr, u64 address, int thread) {
  static auto& known = *new map<std::pair<const void*, const void*>, Finding*>;
  Finding*& finding = known[{what, &instr}];
  if (!finding) {
    finding =
        &(is_error
              ? errors
              : notes)[what + (" in " + short_name(*current_kernel)) + " at " + source_lines(instr, is_error ? 12 : 3)];
    const string place = describe(address);
    if (!finding->count)
      finding->first =
          "block " + to_string(current_block) + ", thread " + to_string(thread) + (place.empty() ? "" : ", " + place);
  }
  ++finding->count;
  return *finding;
}

inline void note(const char* what, const Instruction& instr, u64 address, int thread) {
  record(false, what, instr, address, thread);
}

// The launch goes on, so that its other errors are found too.
inline void error(const char* what, const Instruction& instr, u64 address, int thread) {
  record(true, what, instr, address, thread);
}

// A program that is only timed may be an old one, whose reads of unset bytes did no harm.
inline void uninitialised(const char* what, const Instruction& instr, u64 address, int thread) {
  record(!timed, what, instr, address, thread);
}

inline void list_findings(const char* heading, const map<string, Finding>& findings) {
  fflush(nullptr);
  for (const auto& [what, f] : findings)
    fprintf(stderr, "interpreter: %s %s (%ld times; first: %s)\n", heading, what.c_str(), f.count, f.first.c_str());
}

[[noreturn]] inline void stop_at_errors() {
  list_findings("note:", notes);
  list_findings("ERROR", errors);
  stop(status_fault, "FAILED");
}

[[noreturn]] inline void fatal(const char* what, const Instruction& instr, u64 address, int thread) {
  error(what, instr, address, thread);
  stop_at_errors();
}

}  // namespace mcmhd::ptx
