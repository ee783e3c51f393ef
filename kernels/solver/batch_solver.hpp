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
  BatchSolver(const System& system, const Fields& state, const SolverSettings& settings, int team_size)
      : system_(system),
        settings_(settings),
        state_(state),
        stride_(Workspace::stride_for(system.length())),
        team_size_(team_size),
        pieces_(larger(system.residual_pieces(), system.product_pieces())),
        scratch_bytes_(larger<int>(system.scratch_bytes(), sizeof(float) * max_sums * flat_lanes)),
        doubles_(uninitialised<double**>("mcmhd::iterates", state.extent(0),
                                         Workspace::double_vectors(settings.order) * stride_)),
        singles_(uninitialised<float**>("mcmhd::krylov", state.extent(0), Workspace::single_vectors * stride_)),
        partial_sums_("mcmhd::partial_sums", state.extent(0), pieces_),
        solvers_(uninitialised<Integrator*>("mcmhd::solvers", state.extent(0))),
        progress_("mcmhd::progress", state.extent(0)),
        last_busy_round_("mcmhd::last_busy_round"),
        ticks_("mcmhd::ticks", settings.timed ? state.extent(0) : 0, pieces_) {}

  int pieces() const { return pieces_; }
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
    record.put("integrator", downloaded(solvers_.data() + sample, 1).front());
    record.entries["state"] = downloaded(w.state, system_.length());
    record.entries["guess"] = downloaded(w.iterate(), system_.length());
    if (settings_.order == 2) record.entries["start"] = downloaded(w.start(), system_.length());
    Archive::Values& changes = record.entries["changes"];
    for (int k = 0; k < guess_depth; ++k) {
      for (const float change : downloaded(w.change(k), system_.length())) changes.push_back(change);
    }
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
    if (settings_.order == 2) upload(w.start(), record.at("start", length));
    const double* changes = record.at("changes", guess_depth * length).data();
    for (int k = 0; k < guess_depth; ++k)
      upload(w.change(k), std::vector<float>(changes + k * length, changes + (k + 1) * length));
  }

  /// Lets samples go on that wait after a solve.
  void release(const Space& space, int samples) const {
    if (settings_.holds)
      Kokkos::parallel_for("mcmhd::release_solvers", RangePolicy(space, 0, samples), Release{solvers_});
  }

  /// Each team takes one sample all the way, so that it stays in that core's cache.
  void advance_by_sample(const Space& space, int samples, int last_step) const {
    Kokkos::parallel_for("mcmhd::solve_samples", policy(space, samples), WholeSample{*this, last_step});
  }

  /// Each launch does one pass on every piece of every unfinished sample, whichever pass that sample is at.
  void advance_by_pass(const Space& space, int samples, int last_step, int rounds_between_looks) const {
    const TeamPolicy all_pieces = policy(space, Index{samples} * pieces_);
    Index round = 0, last_busy = 0;
    while (last_busy == round) {
      for (int k = 0; k < rounds_between_looks; ++k) {
        ++round;
        Kokkos::parallel_for("mcmhd::solver_pass", all_pieces, OnePass{*this, last_step});
        Kokkos::parallel_for("mcmhd::solver_decide", RangePolicy(space, 0, samples), Decide{*this, last_step, round});
      }
      Kokkos::deep_copy(last_busy, last_busy_round_);
    }
    Kokkos::deep_copy(space, last_busy_round_, 0);
  }

  struct Reset {
    BatchSolver solver;
    MCMHD_INLINE void operator()(Index sample) const {
      solver.solvers_(sample).reset(solver.settings_);
      solver.progress_(sample) = {};
    }
  };

  struct Release {
    DeviceArray<Integrator*> solvers;
    MCMHD_INLINE void operator()(Index sample) const { solvers(sample).release(); }
  };

  struct WholeSample {
    BatchSolver solver;
    int last_step;
    MCMHD_INLINE void operator()(const Team& team) const {
      const Worker worker(team, solver.scratch_bytes_);
      const int sample = team.league_rank();
      const Integrator& integrator = solver.solvers_(sample);
      while (integrator.has_work(last_step)) {
        const int pieces = integrator.pieces(solver.system_);
        for (int piece = 0; piece < pieces; ++piece) solver.run_pass(worker, sample, piece);
        worker.for_each(1, [&](int) { solver.decide(sample); });
        worker.barrier();
      }
    }
  };

  struct OnePass {
    BatchSolver solver;
    int last_step;
    MCMHD_INLINE void operator()(const Team& team) const {
      const int sample = team.league_rank() / solver.pieces_, piece = team.league_rank() % solver.pieces_;
      const Integrator& integrator = solver.solvers_(sample);
      if (!integrator.has_work(last_step) || piece >= integrator.pieces(solver.system_)) return;
      solver.run_pass(Worker(team, solver.scratch_bytes_), sample, piece);
    }
  };

  struct Decide {
    BatchSolver solver;
    int last_step;
    Index round;
    MCMHD_INLINE void operator()(Index sample) const {
      if (!solver.solvers_(sample).has_work(last_step)) return;
      solver.decide(static_cast<int>(sample));
      if (solver.solvers_(sample).has_work(last_step)) Kokkos::atomic_exchange(&solver.last_busy_round_(), round);
    }
  };

 private:
  TeamPolicy policy(const Space& space, Index teams) const {
    return worker_policy(space, teams, team_size_, scratch_bytes_);
  }

  MCMHD_INLINE Workspace workspace_of(Index sample) const {
    return {state_.data() + sample * system_.length(),
            doubles_.data() + sample * Workspace::double_vectors(settings_.order) * stride_,
            singles_.data() + sample * Workspace::single_vectors * stride_, stride_};
  }

  MCMHD_INLINE void run_pass(const Worker& worker, int sample, int piece) const {
    [[maybe_unused]] const FlushSubnormals flush;
    const Workspace workspace = workspace_of(sample);
    const Index start = settings_.timed ? ticks() : 0;
    solvers_(sample).run_pass(worker, system_, sample, piece, workspace, &partial_sums_(sample, piece, 0));
    if (!settings_.timed) return;
    const auto phase = static_cast<int>(solvers_(sample).next_phase());
    worker.for_each(1, [&](int) { ticks_(sample, piece, phase) += ticks() - start; });
  }

  MCMHD_INLINE void decide(int sample) const {
    Integrator& integrator = solvers_(sample);
    Array<double, max_sums> sums{};
    for (int piece = 0; piece < integrator.pieces(system_); ++piece) {
      for (int k = 0; k < integrator.template sums<System>(); ++k) sums[k] += partial_sums_(sample, piece, k);
    }
    integrator.advance(system_, sample, sums.entries);
    progress_(sample) = integrator.progress();
  }

  System system_;
  SolverSettings settings_;
  Fields state_;
  Index stride_;
  int team_size_, pieces_, scratch_bytes_;
  DeviceArray<double**> doubles_;
  DeviceArray<float**> singles_;
  DeviceArray<double** [max_sums]> partial_sums_;
  DeviceArray<Integrator*> solvers_;
  DeviceArray<SolverProgress*> progress_;
  DeviceArray<Index> last_busy_round_;
  DeviceArray<Index** [phases]> ticks_;
};

}  // namespace mcmhd
