// The kernels that run the passes of a batch's integrators, and take their decisions.
#pragma once

#include "kernels/schedule/fourier_preconditioner.hpp"

namespace mcmhd {

template <class System>
struct BatchPasses : SolverArrays {
  System system;
  Array<int, 3> probe_pieces;  ///< The pieces of a probe, for each band axis
  /// These three lie in the host's memory, so only a CPU's kernels use them.
  const System* strips = nullptr;
  const FourierPreconditioner* preconditioner = nullptr;
  const RenewForcing* renew_forcing = nullptr;

  MCMHD_INLINE int band_of(int sample) const { return solvers(sample).implicit().fourier().band(); }

  MCMHD_INLINE int pieces(PassKind kind) const {
    if (kind == PassKind::state) return system.residual_pieces();
    return kind == PassKind::product ? system.product_pieces() : kind == PassKind::none ? 0 : vector_pieces;
  }

  MCMHD_INLINE int next_pieces(int sample) const {
    if (next(sample) != PassKind::probe) return pieces(next(sample));
    return band_of(sample) == 0 ? probe_pieces[0] : band_of(sample) == 1 ? probe_pieces[1] : probe_pieces[2];
  }

  /// One thread of a GPU would take longer over many pieces' sums than the device over their pass.
  MCMHD_INLINE bool team_adds_pieces() const { return !on_cpu && most_pieces > 16; }

  void run_any_pass(PassKind kind, const Worker& worker, int sample, int piece) const {
    if (kind == PassKind::state) run_pass<PassKind::state>(system, worker, sample, piece);
    if (kind == PassKind::product || kind == PassKind::probe)
      run_pass<PassKind::product>(kind == PassKind::probe ? strips[band_of(sample)] : system, worker, sample, piece);
    if (kind == PassKind::vector) run_vector_pass_on_cpu(worker, sample, piece);
    if (kind == PassKind::fourier) preconditioner->run_on_cpu(*this, worker, sample, piece);
  }

  template <PassKind Kind, int Order = any_order>
  MCMHD_INLINE void run_pass(const System& on, const Worker& worker, int sample, int piece) const {
    run(worker, sample, piece, [&](double* totals) MCMHD_INLINED {
      solvers(sample).template run_pass<Kind, Order>(worker, on, sample, piece, pieces(Kind), workspace_of(sample),
                                                     totals);
    });
  }

  MCMHD_INLINE void decide(int sample, double pause) const {
    Integrator& integrator = solvers(sample);
    Array<double, max_sums> sums{};
    const int count = integrator.template sums<System>();
    if (integrator.finds_extremes()) {
      for (int piece = 0; piece < next_pieces(sample); ++piece) {
        for (int k = 0; k < count; ++k) sums[k] = larger(sums[k], partial_sums(sample, piece, k));
      }
    } else {
      for (int piece = 0; piece < (team_adds_pieces() ? 1 : next_pieces(sample)); ++piece) {
        for (int k = 0; k < count; ++k) sums[k] += partial_sums(sample, piece, k);
      }
    }
    integrator.advance(system, sample, sums.entries);
    progress(sample) = integrator.progress();
    note_next_pass(sample, pause);
  }

  /// Lets a sample that waits for nothing but its forcing go on.
  void renew_forcing_on_cpu(int sample, double pause) const {
    if (renew_forcing == nullptr || !solvers(sample).awaits_only_forcing(pause)) return;
    (*renew_forcing)(sample, solvers(sample).progress().clock);
    solvers(sample).release();
    note_next_pass(sample, pause);
  }

  struct WholeSample {
    BatchPasses passes;
    int scratch_bytes;
    double pause;
    int most_done;  ///< Once so many samples are done the others break off, for all threads to share them
    MCMHD_INLINE void operator()(const Team& team) const {
      const Worker worker(team, scratch_bytes);
      const int sample = team.league_rank();
      for (PassKind kind; (kind = passes.next(sample)) != PassKind::none;) {
        if (most_done < team.league_size() &&
            __atomic_load_n(&passes.signal(samples_done), __ATOMIC_RELAXED) >= most_done)
          return;
        for (int piece = 0; piece < passes.next_pieces(sample); ++piece)
          passes.run_any_pass(kind, worker, sample, piece);
        passes.decide(sample, pause);
        passes.renew_forcing_on_cpu(sample, pause);
      }
      Kokkos::atomic_fetch_add(&passes.signal(samples_done), Index{1});
    }
  };

  /// A CPU has one kernel for all kinds of pass, as each launch costs it a barrier.
  struct AnyPass {
    BatchPasses passes;
    int scratch_bytes;
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank() / passes.most_pieces, piece = team.league_rank() % passes.most_pieces;
      const PassKind kind = passes.next(sample);
      if (piece < passes.next_pieces(sample)) passes.run_any_pass(kind, Worker(team, scratch_bytes), sample, piece);
    }
  };

  /// A GPU has one kernel for each kind of pass and each order, which then needs only its own registers. The probes
  /// take the kernel of the products, with the strip for a system.
  template <PassKind Kind, int Order = any_order>
  struct OnePass {
    BatchPasses passes;
    int scratch_bytes;
    int band = -1;  ///< The band axis of the probes; -1 for any other pass
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank() / passes.pieces(Kind), piece = team.league_rank() % passes.pieces(Kind);
      if (band < 0 ? passes.next(sample) == Kind
                   : passes.next(sample) == PassKind::probe && passes.band_of(sample) == band)
        passes.template run_pass<Kind, Order>(passes.system, Worker(team, scratch_bytes), sample, piece);
    }
  };

  /// Leaves the sums of all pieces in the first.
  struct AddPieces {
    BatchPasses passes;
    int scratch_bytes;
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank(), pieces = passes.next_pieces(sample);
      if (pieces == 0 || passes.solvers(sample).finds_extremes()) return;
      sum_over_entries<double, 1, max_sums>(Worker(team, scratch_bytes), {0, pieces}, {flat_lanes, 1},
                                            &passes.partial_sums(sample, 0, 0), [&](int /*field*/, Lanes<1> piece) {
                                              Array<double, max_sums> sums;
                                              MCMHD_UNROLL
                                              for (int k = 0; k < max_sums; ++k)
                                                sums[k] = passes.partial_sums(sample, piece.first, k);
                                              return sums;
                                            });
    }
  };

  struct Decide {
    BatchPasses passes;
    double pause;
    Index round;
    MCMHD_INLINE void operator()(Index sample) const {
      if (passes.next(sample) == PassKind::none) return;
      passes.decide(static_cast<int>(sample), pause);
      if (passes.next(sample) != PassKind::none) Kokkos::atomic_exchange(&passes.signal(last_busy_round), round);
    }
  };
};

}  // namespace mcmhd
