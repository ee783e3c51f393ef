// The spectra and structure functions of some samples at one output, as plain rows of numbers.
#pragma once

#include "kernels/reductions/component_values.hpp"
#include "kernels/reductions/spectra_layout.hpp"

namespace mcmhd {

struct SpectraValues {
  SpectraValues(const Grid& grid, const SpectraLayout& layout, Index rows);

  /// Finds the spectra of so many rows of the components. Those of a coarser mesh are taken off the values that are
  /// there.
  void find(const Space& space, const ComponentValues& from, const SpectraLayout& layout, Index rows,
            bool subtracts) const;

  DeviceArray<double**> values;
  DeviceArray<double* [2]> roots;  ///< The roots of unity, for each axis of the case's mesh in turn
};

}  // namespace mcmhd
