// Runs the integrators of a whole batch.
#pragma once

#include <numeric>

#include "kernels/base/batch.hpp"
#include "kernels/solver/integrator.hpp"
#include "src/util/archive.hpp"

namespace mcmhd {

template <class System>
class BatchSolver {
 public:
  BatchSolver(const System& system, const Fields& state, const SolverSettings& settings)
      : system_(system),
        settings_(settings),
        state_(state),
        stride_(Workspace::stride_for(system.length())),
        vector_pieces_(on_cpu ? system.product_pieces() : gpu_vector_pieces(system.length())),
        most_pieces_(larger(larger(system.residual_pieces(), system.product_pieces()), vector_pieces_)),
        doubles_(uninitialised<double**>("mcmhd::iterates", state.extent(0),
                                         Workspace::double_vectors(settings.order) * stride_)),
        singles_(uninitialised<float**>("mcmhd::krylov", state.extent(0),
                                        Workspace::single_vectors(settings.order) * stride_)),
        partial_sums_("mcmhd::partial_sums", state.extent(0), most_pieces_),
        solvers_(zeroed<Integrator>("mcmhd::solvers", state.extent(0))),
        progress_(zeroed<SolverProgress>("mcmhd::progress", state.extent(0))),
        next_(uninitialised<PassKind*>("mcmhd::next_passes", state.extent(0))),
        last_busy_round_(uninitialised<Index>("mcmhd::last_busy_round")),
        ticks_("mcmhd::ticks", settings.timed ? state.extent(0) : 0, most_pieces_) {}

  const DeviceArray<SolverProgress*>& progress() const { return progress_; }

  /// The share of the passes' time that each phase has taken, if they are timed.
  Array<double, phases> phase_shares() const {
    const std::vector<Index> counts = downloaded(ticks_.data(), static_cast<Index>(ticks_.size()));
    const double all = std::accumulate(counts.begin(), counts.end(), 0.0);
    Array<double, phases> shares{};
    for (std::size_t k = 0; k < counts.size(); ++k)
      shares[static_cast<int>(k % phases)] += static_cast<double>(counts[k]) / all;
    return shares;
  }

  void reset(const Space& space, int samples) const {
    Kokkos::parallel_for("mcmhd::reset_solvers", RangePolicy(space, 0, samples), Reset{*this});
  }

  /// One sample's solver between two steps.
  void save(int sample, Archive& record) const {
    const Workspace w = workspace_of(sample);
    const Integrator integrator = downloaded(solvers_.data() + sample, 1).front();
    record.put("integrator", integrator);
    record.entries["state"] = downloaded(w.state, system_.length());
    // A sample that has stopped or failed at once has never written the other vectors.
    const auto append = [&](const char* name, const auto* vector) {
      Archive::Values& values = record.entries[name];
      values.resize(values.size() + system_.length());
      if (integrator.progress().solves == 0) return;
      const auto own = downloaded(vector, system_.length());
      std::copy_backward(own.begin(), own.end(), values.end());
    };
    append("guess", w.iterate());
    if (settings_.order > 1) append("start", w.start());
    for (int k = 0; k < changes(); ++k) append("changes", w.change(k));
  }

  void restore(int sample, const Archive& record) const {
    const Workspace w = workspace_of(sample);
    const Index length = system_.length();
    Integrator integrator{};
    record.get("integrator", integrator);
    integrator.resume(settings_);
    upload(solvers_.data() + sample, &integrator, 1);
    upload(progress_.data() + sample, &integrator.progress(), 1);
    upload(w.state, record.at("state", length));
    upload(w.iterate(), record.at("guess", length));
    if (settings_.order > 1) upload(w.start(), record.at("start", length));
    const double* saved = record.at("changes", changes() * length).data();
    for (int k = 0; k < changes(); ++k)
      upload(w.change(k), std::vector<float>(saved + k * length, saved + (k + 1) * length));
  }

  /// Brings the samples to that step. Those that wait after a solve go on.
  void advance(const Space& space, int samples, int last_step) const {
    Kokkos::parallel_for("mcmhd::release_solvers", RangePolicy(space, 0, samples), Release{*this, last_step});
    if constexpr (on_cpu) {
      if (samples >= space.concurrency() || most_pieces_ == 1) return advance_by_sample(space, samples, last_step);
    }
    advance_by_pass(space, samples, last_step);
  }

  struct Reset {
    BatchSolver solver;
    MCMHD_INLINE void operator()(Index sample) const {
      solver.solvers_(sample).reset(solver.settings_);
      solver.progress_(sample) = solver.solvers_(sample).progress();
    }
  };

  struct Release {
    BatchSolver solver;
    int last_step;
    MCMHD_INLINE void operator()(Index sample) const {
      solver.solvers_(sample).release();
      solver.note_next_pass(static_cast<int>(sample), last_step);
      if (sample == 0) solver.last_busy_round_() = 0;
    }
  };

  struct WholeSample {
    BatchSolver solver;
    int scratch_bytes, last_step;
    MCMHD_INLINE void operator()(const Team& team) const {
      const Worker worker(team, scratch_bytes);
      const int sample = team.league_rank();
      for (PassKind kind; (kind = solver.next_(sample)) != PassKind::none; solver.decide(sample, last_step)) {
        for (int piece = 0; piece < solver.pieces(kind); ++piece) solver.run_any_pass(kind, worker, sample, piece);
      }
    }
  };

  /// A CPU has one kernel for all kinds, as each launch costs it a barrier.
  struct AnyPass {
    BatchSolver solver;
    int scratch_bytes;
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank() / solver.most_pieces_, piece = team.league_rank() % solver.most_pieces_;
      const PassKind kind = solver.next_(sample);
      if (piece < solver.pieces(kind)) solver.run_any_pass(kind, Worker(team, scratch_bytes), sample, piece);
    }
  };

  /// A GPU has one for each kind and order, which then needs only its own registers.
  template <PassKind Kind, int Order = any_order>
  struct OnePass {
    BatchSolver solver;
    int scratch_bytes;
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank() / solver.pieces(Kind), piece = team.league_rank() % solver.pieces(Kind);
      if (solver.next_(sample) == Kind)
        solver.template run_pass<Kind, Order>(Worker(team, scratch_bytes), sample, piece);
    }
  };

  /// Leaves the sums of all pieces in the first.
  struct AddPieces {
    BatchSolver solver;
    int scratch_bytes;
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank(), pieces = solver.pieces(solver.next_(sample));
      if (pieces == 0) return;
      sum_over_entries<double, 1, max_sums>(Worker(team, scratch_bytes), {0, pieces}, {flat_lanes, 1},
                                            &solver.partial_sums_(sample, 0, 0), [&](int /*field*/, Lanes<1> piece) {
                                              Array<double, max_sums> sums;
                                              MCMHD_UNROLL
                                              for (int k = 0; k < max_sums; ++k)
                                                sums[k] = solver.partial_sums_(sample, piece.first, k);
                                              return sums;
                                            });
    }
  };

  struct Decide {
    BatchSolver solver;
    int last_step;
    Index round;
    MCMHD_INLINE void operator()(Index sample) const {
      if (solver.next_(sample) == PassKind::none) return;
      solver.decide(static_cast<int>(sample), last_step);
      if (solver.next_(sample) != PassKind::none) Kokkos::atomic_exchange(&solver.last_busy_round_(), round);
    }
  };

 private:
  /// Each thread takes one sample all the way, so that it stays in that core's cache.
  void advance_by_sample(const Space& space, int samples, int last_step) const {
    const TeamShape team = cpu_team();
    Kokkos::parallel_for("mcmhd::solve_samples", worker_policy(space, samples, team),
                         WholeSample{*this, team.scratch_bytes, last_step});
  }

  /// Each round does one pass on every piece of every unfinished sample, whichever pass that sample is at.
  void advance_by_pass(const Space& space, int samples, int last_step) const {
    // A look at a GPU drains its queue, so it is worth a few empty launches to look seldom.
    constexpr int rounds_between_looks = on_cpu ? 4 : 16;
    for (Index round = 0, last_busy = 0; last_busy == round; last_busy = downloaded(last_busy_round_.data(), 1)[0]) {
      for (int k = 0; k < rounds_between_looks; ++k) {
        launch_passes(space, samples);
        Kokkos::parallel_for("mcmhd::solver_decide", RangePolicy(space, 0, samples), Decide{*this, last_step, ++round});
      }
    }
  }

  template <class Kernel, int ResidentThreads = largest_team>
  void launch(const char* label, const Space& space, Index teams, TeamShape team) const {
    Kokkos::parallel_for(label, worker_policy<ResidentThreads>(space, teams, team), Kernel{*this, team.scratch_bytes});
  }

  template <PassKind Kind, int Order>
  void launch_sweep(const char* label, const Space& space, Index samples, TeamShape team) const {
    launch<OnePass<Kind, Order>, System::resident(Kind, Order)>(label, space, samples * pieces(Kind), team);
  }

  template <int Order>
  void launch_sweeps(const Space& space, Index samples) const {
    launch_sweep<PassKind::state, Order>("mcmhd::state_pass", space, samples, system_.residual_team());
    launch_sweep<PassKind::product, Order>("mcmhd::product_pass", space, samples, system_.product_team());
  }

  void launch_passes(const Space& space, Index samples) const {
    if constexpr (on_cpu) {
      launch<AnyPass>("mcmhd::solver_pass", space, samples * most_pieces_, cpu_team());
    } else {
      if (settings_.order == 1) launch_sweeps<1>(space, samples);
      if (settings_.order == 2) launch_sweeps<2>(space, samples);
      if (settings_.order == 4) launch_sweeps<4>(space, samples);
      launch<OnePass<PassKind::vector>>("mcmhd::vector_pass", space, samples * vector_pieces_,
                                        flat_team(max_sums, sizeof(float)));
      if (team_adds_pieces())
        launch<AddPieces>("mcmhd::add_pieces", space, samples, flat_team(max_sums, sizeof(double)));
    }
  }

  int changes() const { return guess_depth * stages_of(settings_.order); }

  TeamShape cpu_team() const {
    return {1, larger(system_.residual_team().scratch_bytes, system_.product_team().scratch_bytes)};
  }

  MCMHD_INLINE int pieces(PassKind kind) const {
    if (kind == PassKind::state) return system_.residual_pieces();
    return kind == PassKind::product ? system_.product_pieces() : kind == PassKind::vector ? vector_pieces_ : 0;
  }

  /// One thread of a GPU would take longer over many pieces' sums than the device over their pass.
  MCMHD_INLINE bool team_adds_pieces() const { return !on_cpu && most_pieces_ > 16; }

  MCMHD_INLINE Workspace workspace_of(Index sample) const {
    return {state_.data() + sample * system_.length(),
            doubles_.data() + sample * Workspace::double_vectors(settings_.order) * stride_,
            singles_.data() + sample * Workspace::single_vectors(settings_.order) * stride_, stride_};
  }

  MCMHD_INLINE void run_any_pass(PassKind kind, const Worker& worker, int sample, int piece) const {
    if (kind == PassKind::state) run_pass<PassKind::state>(worker, sample, piece);
    if (kind == PassKind::product) run_pass<PassKind::product>(worker, sample, piece);
    if (kind == PassKind::vector) run_pass<PassKind::vector>(worker, sample, piece);
  }

  template <PassKind Kind, int Order = any_order>
  MCMHD_INLINE void run_pass(const Worker& worker, int sample, int piece) const {
    [[maybe_unused]] const FlushSubnormals flush;
    const Index start = settings_.timed ? ticks() : 0;
    solvers_(sample).template run_pass<Kind, Order>(worker, system_, sample, piece, pieces(Kind), workspace_of(sample),
                                                    &partial_sums_(sample, piece, 0));
    if (!settings_.timed) return;
    const auto phase = static_cast<int>(solvers_(sample).next_phase());
    worker.for_each(1, [&](int) { ticks_(sample, piece, phase) += ticks() - start; });
  }

  MCMHD_INLINE void decide(int sample, int last_step) const {
    Integrator& integrator = solvers_(sample);
    Array<double, max_sums> sums{};
    for (int piece = 0; piece < (team_adds_pieces() ? 1 : pieces(next_(sample))); ++piece) {
      for (int k = 0; k < integrator.template sums<System>(); ++k) sums[k] += partial_sums_(sample, piece, k);
    }
    integrator.advance(system_, sample, sums.entries);
    progress_(sample) = integrator.progress();
    note_next_pass(sample, last_step);
  }

  MCMHD_INLINE void note_next_pass(int sample, int last_step) const {
    const Integrator& integrator = solvers_(sample);
    next_(sample) = integrator.has_work(last_step) ? integrator.next_kind() : PassKind::none;
  }

  System system_;
  SolverSettings settings_;
  Fields state_;
  Index stride_;
  int vector_pieces_, most_pieces_;
  DeviceArray<double**> doubles_;
  DeviceArray<float**> singles_;
  DeviceArray<double** [max_sums]> partial_sums_;
  DeviceArray<Integrator*> solvers_;
  DeviceArray<SolverProgress*> progress_;
  DeviceArray<PassKind*> next_;  // A team with nothing to do reads no more than this
  DeviceArray<Index> last_busy_round_;
  DeviceArray<Index** [phases]> ticks_;
};

}  // namespace mcmhd
