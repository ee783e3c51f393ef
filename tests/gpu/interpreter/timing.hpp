// The timing model: what the launches would take on an A100 that a large batch keeps full.
#pragma once

#include "tests/gpu/interpreter/decode.hpp"
#include "tests/gpu/interpreter/findings.hpp"

namespace mcmhd::ptx {

constexpr int multiprocessors = 108, registers_per_sm = 65536, shared_per_sm = 167936, reserved_shared = 1024;
constexpr double clock_rate = 1.41e9, bandwidth = 1555e9;
constexpr int shared_latency = 25, l1_latency = 33, l2_latency = 200, dram_latency = 500, barrier_latency = 20;

// A kernel with at least so many launches counts as part of the solver's loop.
constexpr int repeated_launches = 16;

// Each quarter of an SM has a quarter of the registers, and gives them out in eights.
inline int warps_per_sm(const Function& f) {
  return min<int>(16, registers_per_sm / 4 / (32 * int(round_up(max(f.hardware_registers, 1), 8)))) * 4;
}

inline int teams_per_sm(const Function& f, int threads, int dynamic_shared) {
  const int by_shared = shared_per_sm / int(round_up(f.static_shared + dynamic_shared + reserved_shared, 128));
  return min({32, warps_per_sm(f) / ((threads + 31) / 32), by_shared});
}

// The counts of one launch. Instructions are those of whole warps.
struct Work {
  double instructions = 0, double_instructions = 0, local_instructions = 0;
  double memory_cycles = 0;  // Of the unit that serves shared memory and L1
  double team_cycles = 0;    // The sum over teams of the time that each would take alone
  double bytes = 0;
};
inline Work work;

struct Totals {
  long launches = 0;
  int stack_in_ptx = 0;
  double instructions = 0, local_instructions = 0, bytes = 0, seconds = 0;
  map<string, double> seconds_by_limit;
  double longest = -1;  // The shape below is that of the longest launch.
  int threads = 0, shared_bytes = 0, teams = 0;
};
inline map<Function*, Totals> totals;

// The local variables along the deepest chain of calls. The rest of the stack is spills and saved registers.
inline int stack_in_ptx(Function& f, int depth = 0) {
  decode(f);
  int deepest = 0;
  for (const Call& call : f.calls) {
    const auto callee = f.module->functions.find(call.callee);
    if (callee != f.module->functions.end() && depth < 8)
      deepest = max(deepest, stack_in_ptx(*callee->second, depth + 1));
  }
  return f.declared_stack + deepest;
}

// A launch takes as long as the slowest of five limits.
inline void account(Function& f, int threads, int dynamic_shared) {
  const int teams = teams_per_sm(f, threads, dynamic_shared);
  const double cycle = 1 / (multiprocessors * clock_rate);
  const auto [seconds, limit] = max<std::pair<double, string>>({{work.team_cycles / teams * cycle, "latency"},
                                                                {work.instructions / 4 * cycle, "issue"},
                                                                {work.double_instructions * cycle, "fp64"},
                                                                {work.memory_cycles * cycle, "L1"},
                                                                {work.bytes / bandwidth, "DRAM"}});
  Totals& t = totals[&f];
  if (!t.launches++) t.stack_in_ptx = stack_in_ptx(f);
  t.instructions += work.instructions;
  t.local_instructions += work.local_instructions;
  t.bytes += work.bytes;
  t.seconds += seconds;
  t.seconds_by_limit[limit] += seconds;
  if (seconds > t.longest) {
    t.longest = seconds;
    t.threads = threads;
    t.shared_bytes = f.static_shared + dynamic_shared;
    t.teams = teams;
  }
}

inline void print_model() {
  const char* given = getenv("MCMHD_INTERPRET_SAMPLES");
  const double samples = given ? max(atof(given), 1.0) : 1;
  vector<std::pair<Function*, Totals>> rows(totals.begin(), totals.end());
  std::sort(rows.begin(), rows.end(), [](auto& a, auto& b) { return a.second.seconds > b.second.seconds; });
  const auto share = [](const Totals& t) { return t.seconds > 0 ? t.bytes / t.seconds / bandwidth : 0; };
  Totals all, repeated;
  printf("launches threads regs stack (in PTX) shared teams/SM local%% DRAM bytes   seconds  of BW limit   kernel\n");
  for (const auto& [f, t] : rows) {
    const bool repeats = t.launches >= repeated_launches;
    all.bytes += t.bytes;
    all.seconds += t.seconds;
    if (repeats) {
      repeated.bytes += t.bytes;
      repeated.seconds += t.seconds;
    }
    const auto limit = std::max_element(t.seconds_by_limit.begin(), t.seconds_by_limit.end(),
                                        [](auto& a, auto& b) { return a.second < b.second; });
    printf("%7ld%c %7d %4d %5d %8d %6d %8d %6.1f %10.3e %9.3e %5.1f%% %-7s %s\n", t.launches, repeats ? '*' : ' ',
           t.threads, f->hardware_registers, f->stack, t.stack_in_ptx, t.shared_bytes, t.teams,
           100 * t.local_instructions / max(t.instructions, 1.0), t.bytes, t.seconds, 100 * share(t),
           limit->first.c_str(), short_name(*f).substr(0, 60).c_str());
  }
  if (!given)
    printf("The number of samples is taken as 1: pass --set sampling.samples=N, or set MCMHD_INTERPRET_SAMPLES.\n");
  printf(
      "model: seconds_per_sample=%.4e bandwidth_share=%.4f bytes_per_sample=%.4e repeated_seconds_per_sample=%.4e "
      "repeated_bandwidth_share=%.4f samples=%.0f\n",
      all.seconds / samples, share(all), all.bytes / samples, repeated.seconds / samples, share(repeated), samples);
  fflush(stdout);
}

}  // namespace mcmhd::ptx
