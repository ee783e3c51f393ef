// The tables and profiles of the Fourier preconditioner for one band axis, which a batch shares.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/fourier/fourier_layout.hpp"
#include "kernels/sweep/background.hpp"

namespace mcmhd {

struct FourierBand {
  struct Modes {
    FourierLayout layout;
    DeviceArray<float*> roots, phases;
  };

  Modes mirrored, padded;
  Background of_mesh, of_strip;
  DeviceArray<float**> profiles;  ///< The background as [sample][slice][field], with the ghost slices
  Index spectrum_at, factors_at;  ///< Where the spectrum and the factors lie in a slot
  Index probes_at;
  Grid grid;
  DeviceArray<double*> mesh_weights, strip_weights;
};

}  // namespace mcmhd
