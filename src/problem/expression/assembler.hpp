// Writes expressions as programs for the device's register machine.
#pragma once

#include <unordered_map>

#include "kernels/expressions/program.hpp"
#include "src/problem/expression/expression.hpp"

namespace mcmhd {

/// Parts that a program reads from tables, by their identities.
using Tabulated = std::unordered_map<const void*, int>;

/// Appends the program, and returns where it lies.
Range assemble(const Expression& expression, Code& code, const Tabulated& tabulated = {});

}  // namespace mcmhd
