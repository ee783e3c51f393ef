// Integrals over the box of expressions in the coordinates and the solution.
#pragma once

#include "kernels/initial/program.hpp"
#include "kernels/reductions/snapshots.hpp"

namespace mcmhd {

/// Their parameters are so many of the sample's own, then the time, and then the components.
struct Integrands {
  std::vector<Instruction> instructions;
  std::vector<Range> programs;
  int variables = 0;
  bool read_faces = false;
};

/// [slot][output][integrand], for the leading slots. NaN for a failed sample, and zero for one that counts as zero.
///
/// The coordinates are those of the cell centres. grad u is constant on the boxes about the faces, so with it each cell
/// is taken in halves along every axis.
std::vector<double> integrate(const Space& space, const Integrands& integrands, const Snapshots& snapshots, int slots,
                              const std::vector<double>& variables, const std::vector<double>& times);

}  // namespace mcmhd
