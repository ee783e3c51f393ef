#include "kernels/solver/fourier_preconditioner.hpp"

#include "kernels/base/device.hpp"
#include "kernels/solver/fourier_task.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"
#include "src/util/host_memory.hpp"

namespace mcmhd {
namespace {

template <bool SetsUp>
MCMHD_INLINE void run_fourier_pass(const FourierBand& band, const SolverArrays& arrays, const Worker& worker,
                                   int sample, int piece) {
  if (arrays.solvers(sample).fourier().sets_up() != SetsUp) return;
  arrays.run(worker, sample, piece, [&]([[maybe_unused]] double* totals) {
    const FourierTask task(band, arrays, worker, sample, piece);
    SetsUp ? task.set_up(totals) : task.apply();
  });
}

/// One kernel for both would spill AMD's scalar registers.
template <bool SetsUp>
struct FourierKernel {
  FourierBand band;
  SolverArrays arrays;
  int number, scratch_bytes;

  MCMHD_INLINE void operator()(const Team& team) const {
    const int sample = team.league_rank() / arrays.vector_pieces, piece = team.league_rank() % arrays.vector_pieces;
    if (arrays.next(sample) == PassKind::fourier && arrays.solvers(sample).fourier().band() == number)
      run_fourier_pass<SetsUp>(band, arrays, Worker(team, scratch_bytes), sample, piece);
  }
};

struct BandLayouts {
  FourierLayout mirrored, padded;
};

std::vector<BandLayouts> layouts_of(const Grid& grid) {
  std::vector<BandLayouts> layouts;
  for (const int axis : band_axes(grid)) {
    const BandLayouts own{{grid, this_hardware, axis, true}, {grid, this_hardware, axis, false}};
    if (own.mirrored.lines_at_once > 0 && own.padded.lines_at_once > 0) layouts.push_back(own);
  }
  return layouts;
}

FourierBand::Modes uploaded_modes(const FourierLayout& layout) {
  return {layout, uploaded("mcmhd::roots_of_unity", layout.roots_of_unity()),
          uploaded("mcmhd::tap_phases", layout.tap_phases())};
}

int slots_that_fit(double slot_bytes, const SolverArrays& arrays) {
  const double left = free_device_bytes().value_or(smaller(node_memory_left(1), process_memory_left()));
  if (slot_bytes > left) {
    throw SystemError("the steps are stiff, and their preconditioner needs " + format_bytes(slot_bytes) +
                      " of memory, but there is " + format_bytes(left) +
                      " left. Use fewer mesh.cells or a shorter step");
  }
  // The other half is for stored samples, further meshes and other programs.
  const double most =
      smaller<double>(static_cast<double>(arrays.solvers.size()), arrays.settings.tactics.most_fourier_slots);
  return static_cast<int>(clamped(std::floor(left / 2 / slot_bytes), 1.0, most));
}

}  // namespace

FourierShape fourier_shape(const Grid& grid) {
  FourierShape shape;
  for (const auto& [layout, padded] : layouts_of(grid)) {
    shape.transforms = layout.transforms;
    shape.band_axes[shape.bands] = layout.band_axis;
    shape.colours[shape.bands++] = layout.colours;
    shape.probes_size = larger(shape.probes_size, layout.responses_size());
  }
  return shape;
}

std::vector<Grid> fourier_strips(const Grid& grid) {
  std::vector<Grid> strips;
  for (const auto& [layout, padded] : layouts_of(grid)) strips.push_back(layout.strip);
  return strips;
}

FourierPreconditioner::FourierPreconditioner(const Grid& grid, const SolverArrays& arrays, const Background& of_mesh,
                                             const std::vector<Background>& of_strips) {
  const std::vector<BandLayouts> layouts = layouts_of(grid);
  const Index probes_size = arrays.settings.fourier.probes_size;
  // A slot has the vectors, the responses and the spectrum, which the band axes share, and then the factors of each.
  const Index spectrum_at = round_up<Index>(Workspace::fourier_vectors * arrays.stride + probes_size, group_floats);
  Index size = 0;
  for (const auto& [layout, padded] : layouts)
    size = larger(size, spectrum_at + larger(layout.spectrum_size(), padded.spectrum_size()));
  std::vector<float> probes;
  for (const auto& [layout, padded] : layouts) {
    const int profile_size = (layout.rows + 2 * of_mesh[0].ghosts) * (of_mesh[0].count + of_mesh[1].count);
    bands_.push_back({uploaded_modes(layout), uploaded_modes(padded), of_mesh, of_strips.at(bands_.size()),
                      uninitialised<float**>("mcmhd::profiles", arrays.solvers.size(), profile_size), spectrum_at,
                      size});
    size += larger(layout.factors_size(), padded.factors_size());
    const std::vector<float> own = layout.probe_vectors();
    probes.insert(probes.end(), own.begin(), own.end());
    probes.resize(bands_.size() * probes_size);
  }
  probes_ = uploaded("mcmhd::probes", probes);
  slots_ =
      uninitialised<float**>("mcmhd::fourier", slots_that_fit(static_cast<double>(size) * sizeof(float), arrays), size);
}

FourierSlots FourierPreconditioner::slots() const {
  return {slots_.data(), probes_.data(), static_cast<Index>(slots_.extent(1)), static_cast<int>(slots_.extent(0))};
}

int FourierPreconditioner::scratch_bytes() const {
  int bytes = flat_team(fourier_sums, sizeof(double)).scratch_bytes;
  for (const FourierBand& band : bands_) {
    bytes = std::max(
        {bytes, band.mirrored.layout.scratch_bytes(this_hardware), band.padded.layout.scratch_bytes(this_hardware)});
  }
  return bytes;
}

void FourierPreconditioner::run_on_cpu([[maybe_unused]] const SolverArrays& arrays,
                                       [[maybe_unused]] const Worker& worker, [[maybe_unused]] int sample,
                                       [[maybe_unused]] int piece) const {
  if constexpr (on_cpu) {
    const FourierBand& band = bands_[arrays.solvers(sample).fourier().band()];
    run_fourier_pass<true>(band, arrays, worker, sample, piece);
    run_fourier_pass<false>(band, arrays, worker, sample, piece);
  }
}

void FourierPreconditioner::launch_on_gpu([[maybe_unused]] const Space& space,
                                          [[maybe_unused]] const SolverArrays& arrays,
                                          [[maybe_unused]] Index samples) const {
  if constexpr (!on_cpu) {
    const TeamShape team{flat_lanes, scratch_bytes()};
    for (int number = 0; number < arrays.settings.fourier.bands; ++number) {
      const auto policy = worker_policy(space, samples * arrays.vector_pieces, team);
      Kokkos::parallel_for("mcmhd::set_up_fourier", policy,
                           FourierKernel<true>{bands_[number], arrays, number, team.scratch_bytes});
      Kokkos::parallel_for("mcmhd::apply_fourier", policy,
                           FourierKernel<false>{bands_[number], arrays, number, team.scratch_bytes});
    }
  }
}

DeviceSpan<float> FourierPreconditioner::profile(int band, int sample) const {
  const DeviceArray<float**>& profiles = bands_.at(band).profiles;
  return DeviceSpan<float>(profiles.data() + sample * profiles.extent(1), profiles.extent(1));
}

}  // namespace mcmhd
