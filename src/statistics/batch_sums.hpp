// Adds a batch's outputs to the sums of a pass.
#pragma once

#include "kernels/reductions/shell_spectra.hpp"
#include "kernels/reductions/spectra.hpp"
#include "src/statistics/pass.hpp"

namespace mcmhd {

class BatchSums {
 public:
  BatchSums(const Job& job, const Pass& pass, int capacity, Sums& sums);

  /// The samples lie in the leading slots of each mesh's snapshots.
  void add(const std::vector<Index>& samples, const std::vector<Ending>& endings,
           const std::vector<const Snapshots*>& meshes) const;

 private:
  class AtOutput;

  void add_rows(const std::vector<Index>& samples, const std::vector<Index>& slots,
                const std::vector<const Snapshots*>& meshes) const;

  const Job& job_;
  const Pass& pass_;
  Sums& sums_;
  Index capacity_;
  std::vector<ComponentValues> values_;  // By mesh
  std::optional<SpectraValues> spectra_;
  std::vector<ShellSpectra> shells_;         // By mesh, if the spectra have shells
  DeviceArray<double**> residuals_, terms_;  // Shaped like the values, for the passes that need them
  DeviceArray<Index*> slots_;
  DeviceArray<double*> weights_, centres_, factors_;
};

}  // namespace mcmhd
