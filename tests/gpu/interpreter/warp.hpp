// One warp, whose lanes part at branches and meet again.
#pragma once

#include <cuda_runtime_api.h>

#include "tests/gpu/interpreter/device_printf.hpp"

namespace mcmhd::ptx {

inline dim3 grid_shape, block_shape;
inline u64 dynamic_shared_bytes;
inline double earlier_instructions;  // Of all finished launches

// Lanes that run together from `pc` until they come to `rejoin`.
struct Path {
  int pc, rejoin;
  u32 mask;
};

struct Frame {
  Function* function;
  vector<Path> paths;
  u32 mask;
  u64 result;  // Where the caller wants it
};

class Warp {
 public:
  const Instruction* barrier = nullptr;  // Where it waits; null when it has ended
  u32 live = 0;

  void start(Function& kernel, int id, u32 mask) {
    id_ = id;
    live = mask;
    frames_.clear();
    stretch_start_ = latest_ = last_store_ = issued_ = 0;
    enter(kernel, mask, 0);
  }

  void run() {
    for (barrier = nullptr; !frames_.empty() && !barrier;) run_frame();
  }

  Function& function() { return *frames_.back().function; }
  Register* registers() { return function().registers[id_].data(); }
  u32 cycle() const { return latest_; }
  void resume_at(u32 cycle) { stretch_start_ = latest_ = cycle; }

 private:
  u64 special_value(const string& name, int lane) const {
    const auto axis = [&](dim3 d) { return name.back() == 'x' ? d.x : name.back() == 'y' ? d.y : d.z; };
    const auto place = [&](u32 i, dim3 d) { return axis(dim3(i % d.x, i / d.x % d.y, i / d.x / d.y)); };
    if (starts_with(name, "%tid.")) return place(id_ * 32 + lane, block_shape);
    if (starts_with(name, "%ntid.")) return axis(block_shape);
    if (starts_with(name, "%ctaid.")) return place(current_block, grid_shape);
    if (starts_with(name, "%nctaid.")) return axis(grid_shape);
    if (name == "%laneid") return lane;
    if (name == "%warpid") return id_;
    if (name == "%lanemask_lt") return low_bits(lane);
    if (name == "%lanemask_le") return low_bits(lane + 1);
    if (name == "%lanemask_gt") return ~low_bits(lane + 1);
    if (name == "%lanemask_ge") return ~low_bits(lane);
    if (name == "%dynamic_smem_size") return dynamic_shared_bytes;
    unsupported("special register " + name);
  }

  void enter(Function& f, u32 mask, u64 result) {
    decode(f);
    for (const Frame& frame : frames_) {
      if (frame.function == &f) unsupported("recursion in " + short_name(f));
    }
    vector<Register>& regs = f.registers[id_];
    if (regs.empty()) {
      regs.resize(f.slots);
      memset(regs.data(), 0xff, sizeof(Register) * f.slots);
      for (const auto& [r, value] : f.constants) broadcast(regs[r], value, ~0u);
    }
    if (timed) f.ready[id_].assign(f.slots, 0);
    for (const auto& [r, name] : f.specials) {
      for (int lane = 0; lane < 32; ++lane) regs[r].v[lane] = special_value(name, lane);
    }
    frames_.push_back({&f, {{0, -1, mask}}, mask, result});
  }

  void copy_local(u64 to, u64 from, int n, u32 mask) {
    for (const int lane : Lanes{mask}) memcpy(local_at(id_ * 32 + lane, to), local_at(id_ * 32 + lane, from), n);
  }

  void call(const Instruction& instr, u32 mask) {
    const Call& c = function().calls[instr.variant];
    const auto found = function().module->functions.find(c.callee);
    if (c.callee == "__assertfail") fatal("failed assertion or Kokkos::abort", instr, 0, id_ * 32 + first_lane(mask));
    if (c.callee == "vprintf") {
      for (const int lane : Lanes{mask}) device_printf(c, instr, id_ * 32 + lane);
      return;
    }
    if (found == function().module->functions.end()) unsupported("call of " + c.callee + " at " + source_lines(instr));
    Function& callee = *found->second;
    enter(callee, mask, c.results.empty() ? 0 : c.results[0].address);
    for (size_t k = 0; k < c.arguments.size(); ++k)
      copy_local(callee.parameters[k].address, c.arguments[k].address, callee.parameters[k].size, mask);
    stretch_start_ = latest_;
  }

  // Every lane that a collective names must be there, or have nothing left to do but to end.
  void check_members(const Instruction& instr, const Register& members, u32 mask) {
    u32 absent = 0;
    for (const int lane : Lanes{mask}) absent |= members.v[lane] & live & ~mask;
    const Frame& kernel = frames_.front();
    u32 seen = frames_.size() > 1 ? frames_[1].mask : mask;
    for (auto path = kernel.paths.rbegin(); absent && path != kernel.paths.rend(); seen |= path++->mask) {
      if (path->pc < 0) continue;
      const Instruction& next = kernel.function->code[path->pc];
      if (next.kind == Kind::leave && next.guard < 0) absent &= ~(path->mask & ~seen);
    }
    if (absent) error("divergent barrier or shuffle of a warp", instr, 0, id_ * 32 + first_lane(absent));
  }

  static u64 address_of(const Instruction& instr, const Register* regs, int lane) {
    const u64 address = regs[instr.in[0]].v[lane] + instr.offset;
    return instr.shared ? shared.base + u32(address) : address;
  }

  // A load, store or atomic whose operands are ready at cycle t. Returns the cycle of its result.
  u32 access(const Instruction& instr, Register* regs, u32 mask, u32 t) {
    const int n = size_of(instr.type), count = instr.kind == Kind::load    ? instr.outputs
                                               : instr.kind == Kind::store ? instr.inputs - 1
                                                                           : 1;
    u64 addresses[32], differences = 0;
    const u64 first = address_of(instr, regs, first_lane(mask));
    for (int lane = 0; lane < 32; ++lane) {
      addresses[lane] = address_of(instr, regs, lane);
      differences |= addresses[lane] ^ first;
    }
    access_latency = 0;
    if (instr.constant && instr.kind == Kind::load && !differences && global.holds(first)) {
      const u8* p = locate(first, n * count, nullptr, instr, id_ * 32);
      for (int k = 0; k < count; ++k) broadcast(regs[instr.out[k]], load(p + s64{k} * n, instr.type), mask);
      return t;
    }
    for (const int lane : Lanes{mask}) {
      const int thread = id_ * 32 + lane;
      u8 value[40];
      if (instr.kind == Kind::load) {
        const u8* p = locate(addresses[lane], n * count, nullptr, instr, thread);
        for (int k = 0; k < count; ++k) regs[instr.out[k]].v[lane] = load(p + s64{k} * n, instr.type);
      } else if (instr.kind == Kind::store) {
        for (int k = 0; k < count; ++k) memcpy(value + s64{k} * n, &regs[instr.in[k + 1]].v[lane], 8);
        memcpy(locate(addresses[lane], n * count, value, instr, thread), value, s64{n} * count);
      } else {
        locate(addresses[lane], n, nullptr, instr, thread);
        u8* p = locate(addresses[lane], n, value, instr, thread);
        const u64 old = load(p, instr.type), result = combine(instr.variant, instr.type, old, regs[instr.in[1]].v[lane],
                                                              regs[instr.in[2]].v[lane]);
        memcpy(p, &result, n);
        if (instr.outputs) regs[instr.out[0]].v[lane] = old;
      }
    }
    if (instr.kind == Kind::atomic && global.holds(first)) {
      races.atomic(instr.outputs);
      access_latency = max(access_latency, l2_latency);
    }
    if (!timed || instr.constant) return t;
    work.memory_cycles += memory_cycles(addresses, mask, n * count);
    work.local_instructions += local.holds(first);
    // An access through a pointer that may alias cannot be moved ahead of an earlier store.
    if (!instr.shared && !instr.read_only && !local.holds(first)) {
      t = max(t, last_store_);
      if (instr.kind != Kind::load) last_store_ = t;
    }
    latest_ = max(latest_, t);
    return t + access_latency;
  }

  // Within a stretch of code without branches or barriers, instructions issue as soon as their operands allow.
  void end_stretch(u32 t) {
    stretch_start_ = latest_ = max({latest_, t, stretch_start_ + issued_});
    issued_ = 0;
  }

  // Replaces the top path by those that a branch makes of it.
  void diverge(const Instruction& instr, int pc, u32 active, u32 taken, const Register* regs) {
    vector<Path>& paths = frames_.back().paths;
    if (instr.rejoin == paths.back().rejoin)
      paths.pop_back();
    else
      paths.back().pc = instr.rejoin;
    const int first = length(paths);
    while (taken) {
      u32 same = taken;
      int target = instr.target;
      if (instr.kind == Kind::jump_table) {
        const u32 index = regs[instr.in[0]].v[first_lane(taken)];
        for (const int lane : Lanes{taken}) same &= ~(u32(u32(regs[instr.in[0]].v[lane]) != index) << lane);
        target = function().jump_tables[instr.variant].at(index);
      }
      paths.push_back({target, instr.rejoin, same});
      taken &= ~same;
      active &= ~same;
    }
    paths.push_back({pc + 1, instr.rejoin, active});
    if (reversed) std::reverse(paths.begin() + first, paths.end());
  }

  // Runs the top path until it ends, parts, calls or waits.
  void run_path() {
    Function& f = function();
    vector<Path>& paths = frames_.back().paths;
    Register* regs = registers();
    u32* ready = f.ready[id_].data();
    const u32 active = paths.back().mask;
    const int rejoin = paths.back().rejoin;
    for (int pc = paths.back().pc; active && pc != rejoin; ++pc) {
      const Instruction& instr = f.code[pc];
      const u32 mask =
          instr.guard < 0 ? active : active & (true_lanes(regs[instr.guard]) ^ (instr.guard_negated ? ~0u : 0));
      u32 t = stretch_start_, done = 0;
      work.instructions += instr.cost;
      if (timed) {
        work.double_instructions += instr.is_double * instr.cost;
        issued_ += instr.cost;
        for (int k = 0; k < instr.inputs; ++k) t = max(t, ready[instr.in[k]]);
        if (instr.guard >= 0) t = max(t, ready[instr.guard]);
        if (instr.kind >= Kind::warp_barrier && instr.kind <= Kind::leave && instr.kind != Kind::call) end_stretch(t);
      }
      if (!mask) continue;
      switch (instr.kind) {
        case Kind::collective:
          check_members(instr, regs[instr.in[instr.inputs - 1]], mask);
          ++work.memory_cycles;
          [[fallthrough]];
        case Kind::arithmetic:
          instr.action(regs, instr, mask);
          done = t + instr.latency;
          if (instr.cost) latest_ = max(latest_, t);
          break;
        case Kind::clock:
          broadcast(regs[instr.out[0]], u64(earlier_instructions + work.instructions), mask);
          break;
        case Kind::load:
        case Kind::store:
        case Kind::atomic:
          done = access(instr, regs, mask, t);
          break;
        case Kind::fence:
          races.fence();
          break;
        case Kind::warp_barrier:
          check_members(instr, regs[instr.in[0]], mask);
          races.warp_barrier(id_, mask, regs[instr.in[0]]);
          break;
        case Kind::barrier:
          if (mask != live) fatal("divergent barrier", instr, 0, id_ * 32 + first_lane(live & ~mask));
          paths.back().pc = pc + 1;
          barrier = &instr;
          return;
        case Kind::branch:
          if (mask != active) return diverge(instr, pc, active, mask, regs);
          pc = instr.target - 1;
          break;
        case Kind::jump_table:
          return diverge(instr, pc, active, mask, regs);
        case Kind::call:
          paths.back().pc = pc + 1;
          return call(instr, mask);
        case Kind::leave:
          for (Path& path : paths) path.mask &= ~mask;
          if (f.is_kernel) live &= ~mask;
          paths.back().pc = pc + 1;
          return;
        case Kind::trap:
          fatal("trap", instr, 0, id_ * 32 + first_lane(mask));
        case Kind::nothing:
          break;
        case Kind::unknown:
          unsupported("instruction " + f.tokens[instr.token] + " in " + short_name(*current_kernel) + " at " +
                      source_lines(instr));
      }
      for (int k = 0; timed && k < instr.outputs; ++k) ready[instr.out[k]] = done;
    }
    paths.pop_back();
  }

  void run_frame() {
    const Frame& frame = frames_.back();
    current_function = frame.function;
    if (!frame.paths.empty()) return run_path();
    if (frame.result) copy_local(frame.result, function().results[0].address, function().results[0].size, frame.mask);
    frames_.pop_back();
  }

  int id_ = 0;
  vector<Frame> frames_;
  u32 stretch_start_ = 0, latest_ = 0, last_store_ = 0, issued_ = 0;  // In cycles
};

}  // namespace mcmhd::ptx
