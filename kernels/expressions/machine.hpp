// Runs an expression's program on a stretch of points along x, which spreads the cost of interpreting it.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"
#include "kernels/expressions/data_array.hpp"
#include "kernels/expressions/program.hpp"

namespace mcmhd {

struct DeviceCode {
  explicit DeviceCode(const Code& code)
      : instructions(uploaded("mcmhd::instructions", code.instructions)),
        arrays(uploaded("mcmhd::arrays", code.arrays)) {}

  DeviceArray<Instruction*> instructions;
  DeviceArray<double*> arrays;
};

template <int MostPoints>
class ExpressionMachine {
 public:
  /// One value for all points, or one for each. A common factor waits until the values are read.
  struct Values {
    const double* first;
    bool vary;
    double factor = 1;
    MCMHD_INLINE double operator[](int point) const { return vary ? factor * first[point] : *first; }
  };

  /// input(instruction, room) gives the values of a coordinate, parameter or table, and may put them in `room`.
  template <class Input>
  MCMHD_INLINE Values run(const DeviceCode& code, Range program, int points, const Input& input) {
    int target = 0;
    for (int step = program.begin; step < program.end; ++step) {
      const Instruction& instruction = code.instructions(step);
      const Op op = instruction.op;
      target = instruction.target;
      if (op == Op::constant) {
        registers_[target] = {&instruction.constant, false};
      } else if (op == Op::coordinate || op == Op::parameter || op == Op::table) {
        registers_[target] = input(instruction, rooms_[target].entries);
      } else if (op == Op::data) {
        registers_[target] = look_up(&code.arrays(static_cast<Index>(instruction.constant)), instruction.operands,
                                     points, rooms_[target].entries);
      } else {
        const Array<int, 3>& from = instruction.operands;
        registers_[target] =
            compute(op, registers_[from[0]], registers_[from[1]], registers_[from[2]], points, rooms_[target].entries);
      }
    }
    return registers_[target];
  }

 private:
  MCMHD_INLINE Values look_up(const double* array, const Array<int, 3>& from, int points, double* room) const {
    const Values x = registers_[from[0]], y = registers_[from[1]], z = registers_[from[2]];
    const bool vary = x.vary || y.vary || z.vary;
    for (int k = vary ? points - 1 : 0; k >= 0; --k) room[k] = interpolate(array, x[k], y[k], z[k]);
    return {room, vary};
  }

  /// Applies an operation at all points. `room` takes the result, and may be where an operand lies.
  MCMHD_INLINE Values compute(Op op, Values a, Values b, Values c, int points, double* room) const {
    if (MostPoints == 1 || !(a.vary || b.vary || c.vary)) {
      room[0] = apply(op, a[0], b[0], c[0]);
      return {room, false};
    }
    // Series are made of multiplications and additions. Values that lie in another register's room must be moved out of
    // it.
    if (op == Op::multiply && a.vary != b.vary) {
      const Values& varying = a.vary ? a : b;
      if (varying.factor == 1 && !is_in_another_room(varying, room)) return {varying.first, true, a.vary ? b[0] : a[0]};
    }
    const auto in_packs = [&](const auto& operation) MCMHD_INLINED { combine(a, b, points, room, operation); };
    if (op == Op::add) {
      in_packs([](auto x, auto y) { return x + y; });
    } else if (op == Op::subtract) {
      in_packs([](auto x, auto y) { return x - y; });
    } else if (op == Op::multiply) {
      in_packs([](auto x, auto y) { return x * y; });
    } else if (op == Op::divide) {
      in_packs([](auto x, auto y) { return x / y; });
    } else if (op == Op::power && !b.vary && b[0] == 2) {
      in_packs([](auto x, auto /*y*/) { return x * x; });
    } else {
      // The loop runs backwards, so that an operand with one value is overwritten last.
      for (int k = points - 1; k >= 0; --k) room[k] = apply(op, a[k], b[k], c[k]);
    }
    return {room, true};
  }

  /// Applies one of the cheap operations, which are worth a CPU's packs.
  template <class Operation>
  MCMHD_INLINE static void combine(Values a, Values b, int points, double* room, const Operation& operation) {
    // An operand with one value may lie in the room.
    const double only_a = *a.first, only_b = *b.first;
    const auto on = [&](auto k) MCMHD_INLINED {
      k.store(room, operation(a.vary ? a.factor * k.load(a.first) : k.all(only_a),
                              b.vary ? b.factor * k.load(b.first) : k.all(only_b)));
    };
    constexpr int lanes = native_lanes<double>;
    int k = 0;
    for (; k + lanes <= points; k += lanes) on(Lanes<lanes>{k});
    for (; k < points; ++k) on(Lanes<1>{k});
  }

  MCMHD_INLINE bool is_in_another_room(const Values& values, const double* room) const {
    const auto offset = reinterpret_cast<std::uintptr_t>(values.first) - reinterpret_cast<std::uintptr_t>(&rooms_);
    return offset < sizeof rooms_ && values.first != room;
  }

  Array<Values, program_registers> registers_;
  Array<Array<double, MostPoints>, program_registers> rooms_;
};

}  // namespace mcmhd
