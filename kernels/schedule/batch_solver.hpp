// Runs the integrators of a whole batch.
#pragma once

#include <optional>

#include "kernels/schedule/batch_passes.hpp"
#include "kernels/schedule/solver_records.hpp"

namespace mcmhd {

template <class System>
class BatchSolver {
 public:
  BatchSolver(const System& system, const Fields& state, SolverSettings settings)
      : state_(state), passes_(passes_for(system, settings)) {}

  const DeviceArray<SolverProgress*>& progress() const { return passes_.progress; }

  Array<double, phases> phase_shares() const { return passes_.phase_shares(); }

  void reset(const Space& space, int samples) const { passes_.reset(space, samples); }

  void renew_forcing_by(RenewForcing renew) {
    renew_forcing_ = std::move(renew);
    passes_.renew_forcing = &renew_forcing_;
  }

  void save(int sample, Archive& record) const {
    save_solver(passes_, fourier_ ? &*fourier_ : nullptr, sample, record);
  }

  void restore(int sample, const Archive& record) {
    restore_solver(
        passes_, [this]() -> const FourierPreconditioner& { return reserve_fourier(); }, sample, record);
  }

  /// Brings the samples to that time or beyond. Those that wait for the host go on.
  void advance(const Space& space, int samples, double pause) {
    bool ends_holds = true;
    if (!fourier_) {
      if (!advance_some(space, samples, {0, samples}, pause, std::exchange(ends_holds, false))) return;
      reserve_fourier();
    }
    for (int first = 0; first < samples; first += passes_.fourier.count) {
      advance_some(space, samples, {first, smaller(first + passes_.fourier.count, samples)}, pause,
                   std::exchange(ends_holds, false));
    }
  }

 private:
  using Passes = BatchPasses<System>;

  Passes passes_for(const System& system, SolverSettings& settings) const {
    settings.fourier = fourier_shape(system.grid());
    Array<int, 3> probe_pieces{};
    int most_pieces = larger(system.residual_pieces(), system.product_pieces()), band = 0;
    for (const Grid& strip : fourier_strips(system.grid()))
      most_pieces = larger(most_pieces, probe_pieces[band++] = System::product_pieces_on(strip));
    const int vector_pieces = on_cpu ? system.product_pieces() : gpu_vector_pieces(system.length());
    return {{state_, system.grid(), settings, vector_pieces, most_pieces}, system, probe_pieces};
  }

  const SolverSettings& settings() const { return passes_.settings; }

  /// Allocates the Fourier preconditioner. Most cases never need this memory, which is several times the rest.
  const FourierPreconditioner& reserve_fourier() {
    if (fourier_) return *fourier_;
    const System& system = passes_.system;
    std::vector<Background> of_strips;
    strips_.clear();
    for (const Grid& strip : fourier_strips(system.grid()))
      of_strips.push_back(strips_.emplace_back(system.on_mesh(strip)).background());
    passes_.strips = strips_.data();
    passes_.preconditioner = &fourier_.emplace(system.grid(), passes_, system.background(), of_strips);
    passes_.fourier = fourier_->slots();
    return *fourier_;
  }

  /// Advances the chosen samples. True if some wait for the Fourier preconditioner's memory.
  bool advance_some(const Space& space, int samples, Range chosen, double pause, bool ends_holds) const {
    passes_.release(space, samples, chosen, pause, ends_holds);
    if constexpr (on_cpu) {
      if (chosen.size() >= space.concurrency() || passes_.most_pieces == 1) {
        advance_by_sample(space, samples, pause);
        const std::vector<Index> seen = passes_.read_signals();
        if (seen[Passes::samples_done] == samples) return seen[Passes::wants_fourier] != 0;
      }
    }
    return advance_by_pass(space, samples, pause);
  }

  /// Each thread takes one sample all the way, so that it stays in that core's cache. Samples with steps of their own
  /// differ in their work, so the last of those are left unfinished once half of the threads have none.
  void advance_by_sample(const Space& space, int samples, double pause) const {
    const TeamShape team = cpu_team();
    const StepSettings& steps = settings().steps;
    const bool is_uneven = steps.courant_number > 0 || steps.integrator != TimeIntegrator::implicit_steps;
    const int left = is_uneven && passes_.most_pieces > 1 ? space.concurrency() / 2 : 0;
    Kokkos::parallel_for("mcmhd::solve_samples", worker_policy(space, samples, team),
                         typename Passes::WholeSample{passes_, team.scratch_bytes, pause, samples - left});
  }

  /// Each round does one pass on every piece of every unfinished sample, whichever pass that sample is at.
  bool advance_by_pass(const Space& space, int samples, double pause) const {
    // A look at a GPU drains its queue, so it is worth a few empty launches to look seldom.
    constexpr int rounds_between_looks = on_cpu ? 4 : 16;
    for (Index round = 0;;) {
      for (int k = 0; k < rounds_between_looks; ++k) {
        launch_passes(space, samples);
        Kokkos::parallel_for("mcmhd::solver_decide", RangePolicy(space, 0, samples),
                             typename Passes::Decide{passes_, pause, ++round});
      }
      const std::vector<Index> seen = passes_.read_signals();
      if (seen[Passes::last_busy_round] != round) return seen[Passes::wants_fourier] != 0;
    }
  }

  template <class Kernel>
  void launch(const char* label, const Space& space, Index teams, TeamShape team) const {
    Kokkos::parallel_for(label, worker_policy(space, teams, team), Kernel{passes_, team.scratch_bytes});
  }

  template <PassKind Kind, int Order>
  static void launch_sweep(const char* label, const Space& space, Index samples, const Passes& passes, int band = -1) {
    const TeamShape team = Kind == PassKind::state ? passes.system.residual_team() : passes.system.product_team();
    Kokkos::parallel_for(label,
                         worker_policy<System::resident(Kind, Order)>(space, samples * passes.pieces(Kind), team),
                         typename Passes::template OnePass<Kind, Order>{passes, team.scratch_bytes, band});
  }

  template <int Order>
  void launch_sweeps(const Space& space, Index samples) const {
    launch_sweep<PassKind::state, Order>("mcmhd::state_pass", space, samples, passes_);
    launch_sweep<PassKind::product, Order>("mcmhd::product_pass", space, samples, passes_);
    for (int band = 0; fourier_ && band < settings().fourier.bands; ++band)
      launch_sweep<PassKind::product, Order>("mcmhd::probe_pass", space, samples, {passes_, strips_[band], {}}, band);
  }

  void launch_passes(const Space& space, Index samples) const {
    if constexpr (on_cpu) {
      launch<typename Passes::AnyPass>("mcmhd::solver_pass", space, samples * passes_.most_pieces, cpu_team());
    } else {
      if (settings().order == 1) launch_sweeps<1>(space, samples);
      if (settings().order == 2) launch_sweeps<2>(space, samples);
      if (settings().order == 4) launch_sweeps<4>(space, samples);
      passes_.launch_vector_pass_on_gpu(space, samples);
      if (fourier_) fourier_->launch_on_gpu(space, passes_, samples);
      if (passes_.team_adds_pieces())
        launch<typename Passes::AddPieces>("mcmhd::add_pieces", space, samples, flat_team(max_sums, sizeof(double)));
    }
  }

  TeamShape cpu_team() const {
    int bytes = larger(passes_.system.residual_team().scratch_bytes, passes_.system.product_team().scratch_bytes);
    for (const System& strip : strips_) bytes = larger(bytes, strip.product_team().scratch_bytes);
    return {1, fourier_ ? larger(bytes, fourier_->scratch_bytes()) : bytes};
  }

  Fields state_;
  Passes passes_;
  RenewForcing renew_forcing_;
  std::vector<System> strips_;
  std::optional<FourierPreconditioner> fourier_;
};

}  // namespace mcmhd
