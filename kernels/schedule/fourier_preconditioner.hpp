// The memory and the kernels of a batch's Fourier preconditioners: see docs/stiff-steps.md.
#pragma once

#include "kernels/fourier/fourier_layout.hpp"
#include "kernels/schedule/solver_arrays.hpp"
#include "kernels/sweep/background.hpp"

namespace mcmhd {

FourierShape fourier_shape(const Grid& grid);

/// The mesh on which the stencil is probed, for each band axis.
std::vector<Grid> fourier_strips(const Grid& grid);

/// What the passes of one band axis need.
struct FourierBand {
  struct Modes {
    FourierLayout layout;
    DeviceArray<float*> roots, phases;
  };

  Modes mirrored, padded;
  Background of_mesh, of_strip;
  DeviceArray<float**> profiles;  ///< The background as [sample][row][field], with the ghost rows
  Index spectrum_at, factors_at;  ///< In a slot
  Index probes_at;
  Grid grid;
  DeviceArray<double*> rules_of_mesh, rules_of_strip;
};

class FourierPreconditioner {
 public:
  /// Throws SystemError if the settings leave it no slot.
  FourierPreconditioner(const Grid& grid, const SolverArrays& arrays, const Background& of_mesh,
                        const std::vector<Background>& of_strips);

  FourierSlots slots() const;
  int scratch_bytes() const;

  void run_on_cpu(const SolverArrays& arrays, const Worker& worker, int sample, int piece) const;
  void launch_on_gpu(const Space& space, const SolverArrays& arrays, Index samples) const;

  /// All else of a sample's preconditioner follows from its profiles, so a checkpoint needs no more.
  DeviceSpan<float> profile(int band, int sample) const;

 private:
  std::vector<FourierBand> bands_;
  DeviceArray<float*> probes_;
  DeviceArray<float**> slots_;
};

}  // namespace mcmhd
