#include "kernels/schedule/solver_records.hpp"

#include <string>

namespace mcmhd {
namespace {

std::string profile_name(const SolverSettings& settings, int band) {
  return "profile_" + std::to_string(settings.fourier.band_axes[band]);
}

int stored_changes(const SolverSettings& settings) { return guess_depth * stages_of(settings.order); }

/// Only an implicit step leaves anything but the state for the next.
bool has_guesses(const SolverProgress& progress) {
  return progress.solves > 0 && !progress.clock.last_step.is_explicit;
}

}  // namespace

void save_solver(const SolverArrays& arrays, const FourierPreconditioner* fourier, int sample, Archive& record) {
  const Workspace w = arrays.workspace_of(sample);
  Integrator integrator = downloaded(arrays.solvers.data() + sample, 1).front();
  record.put("integrator", integrator);
  record.entries["state"] = downloaded(w.state, arrays.length);
  if (!has_guesses(integrator.progress())) return;
  const auto append = [&](const char* name, const auto* vector) {
    Archive::Values& values = record.entries[name];
    const auto own = downloaded(vector, arrays.length);
    values.insert(values.end(), own.begin(), own.end());
  };
  append("guess", w.iterate());
  if (arrays.settings.order > 1) append("start", w.start());
  for (int k = 0; k < stored_changes(arrays.settings); ++k) append("changes", w.change(k));
  for (int band = 0; band < arrays.settings.fourier.bands; ++band) {
    if (!integrator.implicit().fourier().has_background(band)) continue;
    const DeviceSpan<float> profile = fourier->profile(band, sample);
    const std::vector<float> values = downloaded(profile.data(), static_cast<Index>(profile.size()));
    record.entries[profile_name(arrays.settings, band)].assign(values.begin(), values.end());
  }
}

void restore_solver(const SolverArrays& arrays, const std::function<const FourierPreconditioner&()>& fourier,
                    int sample, const Archive& record) {
  const Workspace w = arrays.workspace_of(sample);
  const Index length = arrays.length;
  Integrator integrator{};
  record.get("integrator", integrator);
  integrator.resume(arrays.settings);
  if (!has_guesses(integrator.progress())) integrator.implicit().fourier().forget();
  for (int band = 0; band < arrays.settings.fourier.bands; ++band) {
    // Other hardware may have had other band axes.
    if (integrator.implicit().fourier().has_background(band) && !record.has(profile_name(arrays.settings, band)))
      integrator.implicit().fourier().forget();
    if (!integrator.implicit().fourier().has_background(band)) continue;
    const DeviceSpan<float> profile = fourier().profile(band, sample);
    const Archive::Values& values = record.at(profile_name(arrays.settings, band), static_cast<Index>(profile.size()));
    upload(profile.data(), std::vector<float>(values.begin(), values.end()));
  }
  upload(arrays.solvers.data() + sample, &integrator, 1);
  upload(arrays.progress.data() + sample, &integrator.progress(), 1);
  upload(w.state, record.at("state", length));
  if (!has_guesses(integrator.progress())) return;
  upload(w.iterate(), record.at("guess", length));
  if (arrays.settings.order > 1) upload(w.start(), record.at("start", length));
  const double* saved = record.at("changes", stored_changes(arrays.settings) * length).data();
  for (int k = 0; k < stored_changes(arrays.settings); ++k)
    upload(w.change(k), std::vector<float>(saved + k * length, saved + (k + 1) * length));
}

}  // namespace mcmhd
