// Runs the integrators of a whole batch, and saves and restores them.
#pragma once

#include <numeric>
#include <optional>

#include "kernels/schedule/batch_passes.hpp"
#include "src/util/archive.hpp"

namespace mcmhd {

template <class System>
class BatchSolver {
 public:
  BatchSolver(const System& system, const Fields& state, SolverSettings settings)
      : state_(state), passes_(passes_for(system, settings)) {}

  const DeviceArray<SolverProgress*>& progress() const { return passes_.progress; }

  /// The share of the passes' time that each phase has taken, if they are timed.
  Array<double, phases> phase_shares() const {
    const std::vector<Index> counts =
        downloaded(passes_.phase_ticks.data(), static_cast<Index>(passes_.phase_ticks.size()));
    const double all = std::accumulate(counts.begin(), counts.end(), 0.0);
    Array<double, phases> shares{};
    for (std::size_t k = 0; k < counts.size(); ++k)
      shares[static_cast<int>(k % phases)] += static_cast<double>(counts[k]) / all;
    return shares;
  }

  void reset(const Space& space, int samples) const {
    Kokkos::parallel_for("mcmhd::reset_solvers", RangePolicy(space, 0, samples), typename Passes::Reset{passes_});
  }

  /// One sample's solver between two steps.
  void save(int sample, Archive& record) const {
    const Workspace w = passes_.workspace_of(sample);
    Integrator integrator = downloaded(passes_.solvers.data() + sample, 1).front();
    record.put("integrator", integrator);
    record.entries["state"] = downloaded(w.state, passes_.length);
    // A sample that has stopped or failed at once has never written the other vectors.
    const auto append = [&](const char* name, const auto* vector) {
      Archive::Values& values = record.entries[name];
      values.resize(values.size() + passes_.length);
      if (integrator.progress().solves == 0) return;
      const auto own = downloaded(vector, passes_.length);
      std::copy_backward(own.begin(), own.end(), values.end());
    };
    append("guess", w.iterate());
    if (settings().order > 1) append("start", w.start());
    for (int k = 0; k < changes(); ++k) append("changes", w.change(k));
    for (int band = 0; band < settings().fourier.bands; ++band) {
      if (!integrator.fourier().has_background(band)) continue;
      const DeviceSpan<float> profile = fourier_->profile(band, sample);
      const std::vector<float> values = downloaded(profile.data(), static_cast<Index>(profile.size()));
      record.entries[profile_name(band)].assign(values.begin(), values.end());
    }
  }

  void restore(int sample, const Archive& record) {
    const Workspace w = passes_.workspace_of(sample);
    const Index length = passes_.length;
    Integrator integrator{};
    record.get("integrator", integrator);
    integrator.resume(settings());
    for (int band = 0; band < settings().fourier.bands; ++band) {
      // Other hardware may have had other band axes.
      if (integrator.fourier().has_background(band) && !record.has(profile_name(band))) integrator.fourier().forget();
      if (!integrator.fourier().has_background(band)) continue;
      reserve_fourier();
      const DeviceSpan<float> profile = fourier_->profile(band, sample);
      const Archive::Values& values = record.at(profile_name(band), static_cast<Index>(profile.size()));
      upload(profile.data(), std::vector<float>(values.begin(), values.end()));
    }
    upload(passes_.solvers.data() + sample, &integrator, 1);
    upload(passes_.progress.data() + sample, &integrator.progress(), 1);
    upload(w.state, record.at("state", length));
    upload(w.iterate(), record.at("guess", length));
    if (settings().order > 1) upload(w.start(), record.at("start", length));
    const double* saved = record.at("changes", changes() * length).data();
    for (int k = 0; k < changes(); ++k)
      upload(w.change(k), std::vector<float>(saved + k * length, saved + (k + 1) * length));
  }

  /// Brings the samples to that step. Those that wait after a solve go on.
  void advance(const Space& space, int samples, int last_step) {
    bool ends_holds = true;
    if (!fourier_) {
      if (!advance_some(space, samples, {0, samples}, last_step, std::exchange(ends_holds, false))) return;
      reserve_fourier();
    }
    for (int first = 0; first < samples; first += passes_.fourier.count) {
      advance_some(space, samples, {first, smaller(first + passes_.fourier.count, samples)}, last_step,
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
    return {{state_, system.length(), settings, vector_pieces, most_pieces}, system, probe_pieces};
  }

  std::string profile_name(int band) const { return "profile_" + std::to_string(settings().fourier.band_axes[band]); }
  const SolverSettings& settings() const { return passes_.settings; }
  int changes() const { return guess_depth * stages_of(settings().order); }

  /// Most cases never need this memory, which is several times the rest.
  void reserve_fourier() {
    if (fourier_) return;
    const System& system = passes_.system;
    std::vector<Background> of_strips;
    strips_.clear();
    for (const Grid& strip : fourier_strips(system.grid()))
      of_strips.push_back(strips_.emplace_back(system.on_mesh(strip)).background());
    passes_.strips = strips_.data();
    passes_.preconditioner = &fourier_.emplace(system.grid(), passes_, system.background(), of_strips);
    passes_.fourier = fourier_->slots();
  }

  /// True if some wait for the Fourier preconditioner's memory.
  bool advance_some(const Space& space, int samples, Range chosen, int last_step, bool ends_holds) const {
    Kokkos::parallel_for("mcmhd::release_solvers", RangePolicy(space, 0, samples),
                         typename Passes::Release{passes_, chosen, last_step, ends_holds, chosen.size() < samples});
    if constexpr (on_cpu) {
      if (chosen.size() >= space.concurrency() || passes_.most_pieces == 1) {
        advance_by_sample(space, samples, last_step);
        return signals()[Passes::wants_fourier] != 0;
      }
    }
    return advance_by_pass(space, samples, last_step);
  }

  std::vector<Index> signals() const { return downloaded(passes_.signal.data(), Passes::signals); }

  /// Each thread takes one sample all the way, so that it stays in that core's cache.
  void advance_by_sample(const Space& space, int samples, int last_step) const {
    const TeamShape team = cpu_team();
    Kokkos::parallel_for("mcmhd::solve_samples", worker_policy(space, samples, team),
                         typename Passes::WholeSample{passes_, team.scratch_bytes, last_step});
  }

  /// Each round does one pass on every piece of every unfinished sample, whichever pass that sample is at.
  bool advance_by_pass(const Space& space, int samples, int last_step) const {
    // A look at a GPU drains its queue, so it is worth a few empty launches to look seldom.
    constexpr int rounds_between_looks = on_cpu ? 4 : 16;
    for (Index round = 0;;) {
      for (int k = 0; k < rounds_between_looks; ++k) {
        launch_passes(space, samples);
        Kokkos::parallel_for("mcmhd::solver_decide", RangePolicy(space, 0, samples),
                             typename Passes::Decide{passes_, last_step, ++round});
      }
      const std::vector<Index> seen = signals();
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
      launch<typename Passes::template OnePass<PassKind::vector>>(
          "mcmhd::vector_pass", space, samples * passes_.vector_pieces, flat_team(max_sums, sizeof(float)));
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
  std::vector<System> strips_;
  std::optional<FourierPreconditioner> fourier_;
};

}  // namespace mcmhd
