// The memory and the kernels of a batch's Fourier preconditioners: see docs/stiff-steps.md.
#pragma once

#include "kernels/schedule/solver_arrays.hpp"
#include "kernels/solver/fourier_band.hpp"

namespace mcmhd {

/// The memory of one sample's preconditioner.
double fourier_slot_bytes(const Grid& grid, Hardware hardware);
FourierShape fourier_shape(const Grid& grid);

/// The mesh on which the stencil is probed, for each band axis.
std::vector<Grid> fourier_strips(const Grid& grid);

class FourierPreconditioner {
 public:
  /// Throws SystemError if the settings leave the preconditioner no slot.
  FourierPreconditioner(const Grid& grid, const SolverArrays& arrays, const Background& of_mesh,
                        const std::vector<Background>& of_strips);

  FourierSlots slots() const;
  int scratch_bytes() const;

  void run_on_cpu(const SolverArrays& arrays, const Worker& worker, int sample, int piece) const;
  void launch_on_gpu(const Space& space, const SolverArrays& arrays, Index samples) const;

  /// A sample's background along one band axis. All else of its preconditioner follows from that, so a checkpoint needs
  /// no more.
  DeviceSpan<float> profile(int band, int sample) const;

 private:
  std::vector<FourierBand> bands_;
  DeviceArray<float*> probes_;
  DeviceArray<float**> slots_;
};

}  // namespace mcmhd
