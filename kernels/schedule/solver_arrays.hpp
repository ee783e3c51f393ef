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
  enum Signal { last_busy_round, wants_fourier, samples_done, signals };

  /// A vector has so many pieces, and no other pass has more than `other_pieces`.
  SolverArrays(const Fields& states, const Grid& grid, const SolverSettings& given, int pieces_of_vector,
               int other_pieces);

  void reset(const Space& space, int samples) const;
  /// Lets the chosen samples run up to that time, and stops all others.
  void release(const Space& space, int samples, Range chosen, double pause, bool ends_holds) const;
  std::vector<Index> read_signals() const;
  /// The share of the passes' time that each phase has taken, if they are timed.
  Array<double, phases> phase_shares() const;

  // The vector passes do not depend on the system, so they are compiled once.
  void run_vector_pass_on_cpu(const Worker& worker, int sample, int piece) const;
  void launch_vector_pass_on_gpu(const Space& space, Index samples) const;

  MCMHD_INLINE Workspace workspace_of(int sample) const {
    return {state + sample * length,
            doubles.data() + sample * doubles.extent(1),
            singles.data() + sample * singles.extent(1),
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

  MCMHD_INLINE void note_next_pass(int sample, double pause) const {
    const PassKind kind = solvers(sample).next_kind(pause);
    const bool waits = fourier.count == 0 && kind == PassKind::fourier;
    if (waits) Kokkos::atomic_exchange(&signal(wants_fourier), Index{1});
    next(sample) = waits ? PassKind::none : kind;
  }

  SolverSettings settings;
  double* state;
  Index length, stride;
  Interleaving layout;
  int vector_pieces, most_pieces;
  DeviceArray<double**> doubles;
  DeviceArray<float**> singles;
  DeviceArray<double** [max_sums]> partial_sums;
  DeviceArray<Integrator*> solvers;
  DeviceArray<SolverProgress*> progress;
  DeviceArray<PassKind*> next;  ///< Each sample's next pass. A team with nothing to do reads no more than this
  DeviceArray<Index*> signal;
  DeviceArray<Index** [phases]> phase_ticks;
  FourierSlots fourier;
};

}  // namespace mcmhd
