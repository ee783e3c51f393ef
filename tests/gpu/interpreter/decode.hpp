// Turns the tokens of a function into instructions, at its first use. An unknown one stops the run only if reached.
#pragma once

#include <sstream>
#include <unordered_map>

#include "tests/gpu/interpreter/actions.hpp"
#include "tests/gpu/interpreter/control_flow.hpp"

namespace mcmhd::ptx {

class Decoder {
 public:
  explicit Decoder(Function& f) : function_(f), module_(*f.module), tokens_(f.tokens), code_(f.code) {}

  void run() {
    for (auto* list : {&function_.parameters, &function_.results}) {
      for (Variable& v : *list) {
        v.address = function_.is_kernel ? allocate_zeroed(v.size) : local.allocate(v.size, 64);
        if (function_.is_kernel) constant[v.address] = v.size;
        variables_[v.name] = v;
      }
    }
    std::istringstream body(module_.blocks[function_.block]);
    for (string line; getline(body, line);) tokenise(line, function_.tokens);
    // The body's own braces are no statements.
    for (size_t i = 1; i + 1 < tokens_.size();) read_statement(i);
    code_.emplace_back().kind = Kind::leave;
    resolve_labels();
    ControlFlow(function_, pinned_).analyse();
  }

 private:
  // ---- Operands. Each is a register; number 0 stands for none.

  int new_register(bool pinned) {
    pinned_.push_back(pinned ? 1 : 0);
    return length(pinned_) - 1;
  }

  int literal(u64 value) {
    int& r = literals_[value];
    if (!r) function_.constants.push_back({r = new_register(true), value});
    return r;
  }

  static u64 shared_address(Variable& v) {
    if (!v.address) v.address = v.size ? shared.allocate(v.size, 1024) - shared.base : dynamic_shared_start;
    return v.address;
  }

  int operand(const string& s) {
    if (is_number(s)) return literal(number(s));
    if (s == "WARP_SZ") return literal(32);
    if (variables_.count(s)) return literal(variables_[s].address);
    if (module_.globals.count(s)) return literal(module_.globals[s].address);
    if (module_.shared.count(s)) return literal(shared_address(module_.shared[s]));
    int& r = registers_[s];
    if (r) return r;
    const bool declared =
        s == "_" || declared_.count(s) || declared_.count(s.substr(0, s.find_last_not_of("0123456789") + 1));
    if (!declared && s[0] != '%') {
      bad_operand_ = true;
      return 0;
    }
    r = new_register(!declared);
    if (!declared) function_.specials.push_back({r, s});
    return r;
  }

  void add_outputs(Instruction& instr, const vector<string>& parts) {
    for (const string& s : parts) instr.outputs < 4 ? instr.out[instr.outputs++] = operand(s) : bad_operand_ = true;
  }

  void add_inputs(Instruction& instr, const vector<string>& parts) {
    for (const string& s : parts) instr.inputs < 6 ? instr.in[instr.inputs++] = operand(s) : bad_operand_ = true;
  }

  void add_inputs_from(Instruction& instr, const Statement& s, size_t first) {
    for (size_t k = first; k < s.operands.size(); ++k) add_inputs(instr, s.operands[k]);
  }

  void add_address(Instruction& instr, const Statement& s, const vector<string>& parts) {
    add_inputs(instr, {parts[0]});
    if (parts.size() > 1) instr.offset = s64(number(parts[1]));
    instr.shared = s.has("shared") || s.has("shared::cta");
    instr.constant = s.has("const") || s.has("param");
    instr.read_only = s.has("nc") || s.name == "ldu";
  }

  // ---- Statements

  void read_location(size_t& i) {
    const auto place = [&](size_t k) {
      return std::array<u64, 3>{number(tokens_[k + 1]), number(tokens_[k + 2]), number(tokens_[k + 3])};
    };
    const auto here = place(i);
    int parent = -1;
    for (; tokens_[i] != ";"; ++i) {
      if (tokens_[i] == "inlined_at" && places_.count(place(i))) parent = places_[place(i)];
    }
    places_[here] = location_ = length(module_.locations);
    module_.locations.push_back({int(here[0]), int(here[1]), parent});
  }

  void read_statement(size_t& i) {
    const string& word = tokens_[i];
    if (word == "{" || word == "}" || word == ";") {
      ++i;
    } else if (word == ".loc") {
      read_location(i);
    } else if (word == ".reg" || word == ".pragma" || word == ".callprototype") {
      for (; tokens_[i] != ";"; ++i) declared_.insert(tokens_[i]);
    } else if (word == ".local" || word == ".param") {
      Variable v = declaration(tokens_, i);
      if (word == ".local") function_.declared_stack += v.size;
      Variable& known = variables_[v.name];
      if (known.size < v.size) known = {v.name, v.size, local.allocate(v.size, 64)};
    } else if (word == ".shared") {
      Variable v = declaration(tokens_, i);
      shared_address(v);
      variables_[v.name] = v;
    } else if (tokens_[i + 1] == ":" && tokens_[i + 2] == ".branchtargets") {
      for (i += 3; tokens_[i] != ";"; ++i) {
        if (tokens_[i] != ",") tables_[word].push_back(tokens_[i]);
      }
    } else if (tokens_[i + 1] == ":") {
      labels_[word] = length(code_);
      i += 2;
    } else {
      read_instruction(i);
    }
  }

  void read_instruction(size_t& i) {
    Instruction instr;
    instr.location = location_;
    bad_operand_ = false;
    if (tokens_[i] == "@") {
      if ((instr.guard_negated = tokens_[++i] == "!")) ++i;
      instr.guard = operand(tokens_[i++]);
    }
    instr.token = int(i);
    Statement s;
    std::stringstream words(tokens_[i++]);
    getline(words, s.name, '.');
    bool typed = false;
    for (string word; getline(words, word, '.');) {
      s.modifiers.push_back(word);
      if (type_named(word) < 0) continue;
      instr.source_type = type_named(word);
      if (!typed) {
        instr.type = instr.source_type;
        typed = true;
      }
    }
    s.operands.emplace_back();
    for (int depth = 0; tokens_[i] != ";"; ++i) {
      const string& x = tokens_[i];
      if (x == "{" || x == "(" || x == "[")
        ++depth;
      else if (x == "}" || x == ")" || x == "]")
        --depth;
      else if (x == "," && !depth)
        s.operands.emplace_back();
      else if (x == "!")
        s.negates = true;
      else if (x == "+")
        s.adds = true;
      else if (x != "," && x != "|")
        s.operands.back().push_back(x);
    }
    instr.rounding = 1 + max(s.which({"rz", "rm", "rp"}), s.which({"rzi", "rmi", "rpi"}));
    instr.saturates = s.has("sat");
    instr.input_negated = s.negates;
    instr.kind = s.modifiers_known() ? decode(instr, s) : Kind::unknown;
    if (bad_operand_) instr.kind = Kind::unknown;
    code_.push_back(instr);
  }

  Kind decode(Instruction& instr, const Statement& s) {
    const string& op = s.name;
    const auto& operands = s.operands;
    if (op == "ld" || op == "ldu") {
      add_outputs(instr, operands[0]);
      add_address(instr, s, operands[1]);
      if (instr.constant) instr.cost = 0;
      return Kind::load;
    }
    if (op == "st" || op == "atom" || op == "red") {
      const int address = op == "atom";
      if (address) add_outputs(instr, operands[0]);
      add_address(instr, s, operands[address]);
      add_inputs_from(instr, s, address + 1);
      instr.variant = s.operation();
      return op == "st"                                                       ? Kind::store
             : instr.variant == Operation::none || s.has("v2") || s.has("v4") ? Kind::unknown
                                                                              : Kind::atomic;
    }
    if (op == "bra") {
      targets_[length(code_)] = operands[0][0];
      return Kind::branch;
    }
    if (op == "brx") {
      add_inputs(instr, operands[0]);
      targets_[length(code_)] = operands[1][0];
      return Kind::jump_table;
    }
    if (op == "bar" || op == "barrier") {
      if (s.has("warp")) {
        add_inputs(instr, operands[0]);
        return Kind::warp_barrier;
      }
      instr.variant = s.operation();
      if (s.has("sync") && operands.size() == 1) return Kind::barrier;
      if (!s.has("red") || operands.size() != 3) return Kind::unknown;
      add_outputs(instr, operands[0]);
      add_inputs(instr, operands[2]);
      return Kind::barrier;
    }
    if (op == "membar" || op == "fence") return s.has("cta") ? Kind::nothing : Kind::fence;
    if (op == "prefetch" || op == "nanosleep") return Kind::nothing;
    if (op == "ret" || (op == "exit" && function_.is_kernel)) return Kind::leave;
    if (op == "trap") return Kind::trap;
    if (op == "call") {
      Call call;
      size_t k = 0;
      if (variables_.count(operands[0][0])) call.results.push_back(variables_[operands[k++][0]]);
      call.callee = operands[k++][0];
      if (k < operands.size()) {
        for (const string& name : operands[k]) call.arguments.push_back(variables_[name]);
      }
      instr.variant = length(function_.calls);
      function_.calls.push_back(call);
      return Kind::call;
    }
    add_outputs(instr, operands[0]);
    if (op == "mov" && (starts_with(operands[1][0], "%clock") || operands[1][0] == "%globaltimer")) return Kind::clock;
    add_inputs_from(instr, s, 1);
    if ((instr.action = collective(instr, s))) {
      instr.latency = 25;
      return Kind::collective;
    }
    if (s.negates || s.adds || !(instr.action = arithmetic(instr, s))) return Kind::unknown;
    if (instr.action == with_carry) {
      declared_.insert("carry flag");
      instr.inputs = 3;
      add_inputs(instr, {"carry flag"});
      if (s.has("cc")) add_outputs(instr, {"carry flag"});
    }
    set_cost(instr, op);
    return Kind::arithmetic;
  }

  void resolve_labels() {
    for (const auto& [i, name] : targets_) {
      if (code_[i].kind == Kind::branch) code_[i].target = labels_.at(name);
      if (code_[i].kind != Kind::jump_table) continue;
      code_[i].variant = length(function_.jump_tables);
      auto& table = function_.jump_tables.emplace_back();
      for (const string& label : tables_.at(name)) table.push_back(labels_.at(label));
    }
  }

  Function& function_;
  Module& module_;
  const vector<string>& tokens_;
  vector<Instruction>& code_;
  map<string, Variable> variables_;
  std::unordered_map<string, int> registers_, labels_;
  std::set<string> declared_;
  map<u64, int> literals_;
  vector<char> pinned_{true};
  map<string, vector<string>> tables_;
  map<int, string> targets_;
  map<std::array<u64, 3>, int> places_;
  int location_ = -1;
  bool bad_operand_ = false;
};

inline void decode(Function& f) {
  if (!f.decoded) Decoder(f).run();
  f.decoded = true;
}

}  // namespace mcmhd::ptx
