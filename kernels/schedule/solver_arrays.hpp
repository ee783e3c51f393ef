// The memory of a batch's solvers, as every kind of pass sees it.
#pragma once

#include "kernels/scheme/batch.hpp"
#include "kernels/time/integrator.hpp"

namespace mcmhd {

/// What the Fourier preconditioner adds to the workspaces. Samples take turns if there are too few slots for all.
struct FourierSlots {
  float* first = nullptr;
  const float* probes = nullptr;
  Index size = 0;
  int count = 0;

  MCMHD_INLINE float* of(int sample) const { return count == 0 ? nullptr : first + sample % count * size; }
};

struct SolverArrays {
  /// What the host reads while the solvers run.
  enum Signal { last_busy_round, wants_fourier, signals };

  SolverArrays(const Fields& states, Index unknowns, const SolverSettings& given, int of_vectors, int pieces)
      : settings(given),
        state(states.data()),
        length(unknowns),
        stride(Workspace::stride_for(unknowns)),
        vector_pieces(of_vectors),
        most_pieces(larger(of_vectors, pieces)),
        doubles(uninitialised<double**>("mcmhd::iterates", states.extent(0),
                                        Workspace::double_vectors(stages_of(given.order)) * stride)),
        singles(uninitialised<float**>("mcmhd::krylov", states.extent(0),
                                       Workspace::single_vectors(stages_of(given.order)) * stride)),
        partial_sums("mcmhd::partial_sums", states.extent(0), most_pieces),
        solvers(zeroed<Integrator>("mcmhd::solvers", states.extent(0))),
        progress(zeroed<SolverProgress>("mcmhd::progress", states.extent(0))),
        next(uninitialised<PassKind*>("mcmhd::next_passes", states.extent(0))),
        signal(zeroed<Index>("mcmhd::signals", signals)),
        phase_ticks("mcmhd::ticks", given.timed ? states.extent(0) : 0, most_pieces) {}

  MCMHD_INLINE Workspace workspace_of(int sample) const {
    return {state + sample * length,
            doubles.data() + Index{sample} * Workspace::double_vectors(stages_of(settings.order)) * stride,
            singles.data() + Index{sample} * Workspace::single_vectors(stages_of(settings.order)) * stride,
            stride,
            fourier.of(sample),
            fourier.probes};
  }

  /// Calls pass(totals), which does one piece of the sample's next pass.
  template <class Pass>
  MCMHD_INLINE void run(const Worker& worker, int sample, int piece, const Pass& pass) const {
    [[maybe_unused]] const FlushSubnormals flush;
    const Index start = settings.timed ? ticks() : 0;
    pass(&partial_sums(sample, piece, 0));
    if (!settings.timed) return;
    const auto phase = static_cast<int>(solvers(sample).next_phase());
    worker.for_each(1, [&](int) { phase_ticks(sample, piece, phase) += ticks() - start; });
  }

  SolverSettings settings;
  double* state;
  Index length, stride;
  int vector_pieces, most_pieces;
  DeviceArray<double**> doubles;
  DeviceArray<float**> singles;
  DeviceArray<double** [max_sums]> partial_sums;
  DeviceArray<Integrator*> solvers;
  DeviceArray<SolverProgress*> progress;
  DeviceArray<PassKind*> next;  ///< A team with nothing to do reads no more than this
  DeviceArray<Index*> signal;
  DeviceArray<Index** [phases]> phase_ticks;
  FourierSlots fourier;
};

}  // namespace mcmhd
