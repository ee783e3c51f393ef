// The energies of u and B in shells of the wave number, on a mesh that is periodic along every axis.
#pragma once

#include "kernels/reductions/component_values.hpp"
#include "kernels/reductions/spectra_layout.hpp"

namespace mcmhd {

class ShellSpectra {
 public:
  ShellSpectra(const Grid& grid, const SpectraLayout& layout, Index rows);

  /// Puts the spectra of so many rows of the components into their places in `to`, or takes them off what is there.
  void find(const Space& space, const ComponentValues& from, Index rows, const DeviceArray<double**>& to,
            bool subtracts) const;

 private:
  SpectraLayout layout_;
  DeviceArray<double*> kernels_;      // cos + sin of the roots of unity, for each axis in turn
  DeviceArray<Index*> waves_, ends_;  // The numbers of the waves, shell by shell, and where each shell begins and ends
  DeviceArray<double**> first_, second_;
};

}  // namespace mcmhd
