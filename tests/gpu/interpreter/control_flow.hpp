// Finds a function's basic blocks, and from them where lanes meet again and which registers may share a slot.
#pragma once

#include "tests/gpu/interpreter/program.hpp"

namespace mcmhd::ptx {

class ControlFlow {
 public:
  // A pinned register has a value from the start, and so a slot of its own.
  ControlFlow(Function& f, const vector<char>& pinned) : function_(f), code_(f.code), pinned_(pinned) {}

  void analyse() {
    find_blocks();
    find_rejoins();
    assign_slots();
  }

 private:
  static bool ends_block(const Instruction& instr) {
    return instr.kind == Kind::branch || instr.kind == Kind::jump_table || instr.kind == Kind::leave ||
           instr.kind == Kind::trap;
  }

  void find_blocks() {
    const int n = length(code_);
    vector<char> leads(n + 1);
    leads[0] = true;
    for (const Instruction& instr : code_) {
      if (instr.kind == Kind::branch) leads[instr.target] = true;
    }
    for (const vector<int>& table : function_.jump_tables) {
      for (const int target : table) leads[target] = true;
    }
    for (int i = 0; i < n; ++i) {
      if (ends_block(code_[i])) leads[i + 1] = true;
      if (leads[i]) starts_.push_back(i);
      block_of_.push_back(length(starts_) - 1);
    }
    starts_.push_back(n);
  }

  // Lanes that part at a branch meet again at its immediate post-dominator.
  void find_rejoins() {
    const int exit = length(starts_) - 1;
    vector<vector<int>> next(exit + 1), previous(exit + 1);
    for (int b = 0; b < exit; ++b) {
      const Instruction& instr = code_[starts_[b + 1] - 1];
      if (instr.kind == Kind::branch) next[b].push_back(block_of_[instr.target]);
      if (instr.kind == Kind::jump_table) {
        for (int target : function_.jump_tables[instr.variant]) next[b].push_back(block_of_[target]);
      }
      if (instr.kind == Kind::leave) next[b].push_back(exit);
      if (instr.guard >= 0 || !ends_block(instr)) next[b].push_back(b + 1);
      for (int x : next[b]) previous[x].push_back(b);
    }
    vector<int> rank(exit + 1, -1), order, dominator(exit + 1, -1);
    vector<char> seen(exit + 1);
    for (vector<std::pair<int, size_t>> path{{exit, 0}}; !path.empty();) {
      auto& [b, edge] = path.back();
      if (edge == previous[b].size()) {
        rank[b] = length(order);
        order.push_back(b);
        path.pop_back();
      } else if (const int x = previous[b][edge++]; !seen[x]) {
        seen[x] = true;
        path.push_back({x, 0});
      }
    }
    dominator[exit] = exit;
    for (bool changed = true; changed;) {
      changed = false;
      for (int k = length(order) - 2; k >= 0; --k) {
        int common = -1;
        for (int x : next[order[k]]) {
          if (dominator[x] < 0) continue;
          if (common < 0) common = x;
          while (common != x) rank[common] < rank[x] ? common = dominator[common] : x = dominator[x];
        }
        changed |= dominator[order[k]] != common;
        dominator[order[k]] = common;
      }
    }
    for (int b = 0; b < exit; ++b)
      code_[starts_[b + 1] - 1].rejoin = dominator[b] < 0 || dominator[b] == exit ? -1 : starts_[dominator[b]];
  }

  // Registers that live within one basic block share slots, which keeps the register file in the host's cache.
  void assign_slots() {
    constexpr int unseen = -1, everywhere = -2;
    const int count = length(pinned_);
    vector<int> home(count), slot(count), used(starts_.size());
    for (int r = 0; r < count; ++r) home[r] = pinned_[r] ? everywhere : unseen;
    for (int i = 0; i < length(code_); ++i) {
      const Instruction& instr = code_[i];
      const auto use = [&](int r) { home[r] = home[r] == block_of_[i] ? home[r] : everywhere; };
      for (int k = 0; k < instr.inputs; ++k) use(instr.in[k]);
      if (instr.guard >= 0) use(instr.guard);
      for (int k = 0; k < instr.outputs; ++k) {
        if (home[instr.out[k]] == unseen && instr.guard < 0) home[instr.out[k]] = block_of_[i];
        use(instr.out[k]);
      }
    }
    int lasting = 0;
    for (int r = 0; r < count; ++r) {
      if (home[r] == everywhere) slot[r] = lasting++;
    }
    for (int r = 0; r < count; ++r) {
      if (home[r] >= 0) slot[r] = lasting + used[home[r]]++;
    }
    function_.slots = lasting + *std::max_element(used.begin(), used.end());
    for (Instruction& instr : code_) {
      for (int& r : instr.in) r = slot[r];
      for (int& r : instr.out) r = slot[r];
      if (instr.guard >= 0) instr.guard = slot[instr.guard];
    }
    for (auto& entry : function_.constants) entry.first = slot[entry.first];
    for (auto& entry : function_.specials) entry.first = slot[entry.first];
  }

  Function& function_;
  vector<Instruction>& code_;
  const vector<char>& pinned_;
  vector<int> starts_, block_of_;
};

}  // namespace mcmhd::ptx
