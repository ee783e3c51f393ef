#include "kernels/schedule/fourier_preconditioner.hpp"

#include "kernels/solver/fourier_task.hpp"
#include "mcmhd/error.hpp"
#include "mcmhd/text.hpp"

namespace mcmhd {
namespace {

template <FourierWork Work>
MCMHD_INLINE void run_fourier_pass(const FourierBand& band, const SolverArrays& arrays, const Worker& worker,
                                   int sample, int piece) {
  if (arrays.solvers(sample).implicit().fourier().next_work() != Work) return;
  arrays.run(worker, sample, piece, [&]([[maybe_unused]] double* totals) {
    const FourierTask task(band, arrays.solvers(sample).implicit().linear_solver(), arrays.workspace_of(sample), worker,
                           sample, {piece, arrays.vector_pieces});
    if constexpr (Work == FourierWork::set_up) task.set_up(totals);
    if constexpr (Work == FourierWork::grad_div) task.take_off_grad_div();
    if constexpr (Work == FourierWork::apply) task.apply();
  });
}

template <FourierWork Work>
struct FourierKernel {
  FourierBand band;
  SolverArrays arrays;
  int number, scratch_bytes;

  MCMHD_INLINE void operator()(const Team& team) const {
    const int sample = team.league_rank() / arrays.vector_pieces, piece = team.league_rank() % arrays.vector_pieces;
    if (arrays.next(sample) == PassKind::fourier && arrays.solvers(sample).implicit().fourier().band() == number)
      run_fourier_pass<Work>(band, arrays, Worker(team, scratch_bytes), sample, piece);
  }
};

struct BandLayouts {
  FourierLayout mirrored, padded;
  Index factors_at = 0;
};

/// A slot has the vectors, the responses and the spectrum, which the band axes share, and then the factors of each.
struct SlotLayout {
  SlotLayout(const Grid& grid, Hardware hardware) {
    for (const int axis : band_axes(grid)) {
      const BandLayouts own{{grid, hardware, axis, true}, {grid, hardware, axis, false}};
      if (own.mirrored.lines_at_once == 0 || own.padded.lines_at_once == 0) continue;
      bands.push_back(own);
      probes_size = larger(probes_size, own.mirrored.responses_size());
    }
    spectrum_at = round_up<Index>(Workspace::fourier_vectors * Workspace::stride_for(grid.unknowns()) + probes_size,
                                  group_floats);
    for (const BandLayouts& band : bands)
      size = larger(size, spectrum_at + larger(band.mirrored.spectrum_size(), band.padded.spectrum_size()));
    for (BandLayouts& band : bands) {
      band.factors_at = size;
      size += larger(band.mirrored.factors_size(), band.padded.factors_size());
    }
  }

  std::vector<BandLayouts> bands;
  Index probes_size = 0, spectrum_at = 0, size = 0;
};

FourierBand::Modes uploaded_modes(const FourierLayout& layout) {
  return {layout, uploaded("mcmhd::roots_of_unity", layout.roots_of_unity()),
          uploaded("mcmhd::tap_phases", layout.tap_phases())};
}

}  // namespace

double fourier_slot_bytes(const Grid& grid, Hardware hardware) {
  return sizeof(float) * static_cast<double>(SlotLayout(grid, hardware).size);
}

FourierShape fourier_shape(const Grid& grid) {
  const SlotLayout slot(grid, this_hardware);
  FourierShape shape;
  for (const BandLayouts& band : slot.bands) {
    shape.transforms = band.mirrored.transforms;
    shape.band_axes[shape.bands] = band.mirrored.band_axis;
    shape.colours[shape.bands++] = band.mirrored.colours;
  }
  shape.probes_size = slot.probes_size;
  return shape;
}

std::vector<Grid> fourier_strips(const Grid& grid) {
  const SlotLayout slot(grid, this_hardware);
  std::vector<Grid> strips;
  strips.reserve(slot.bands.size());
  for (const BandLayouts& band : slot.bands) strips.push_back(band.mirrored.strip);
  return strips;
}

FourierPreconditioner::FourierPreconditioner(const Grid& grid, const SolverArrays& arrays, const Background& of_mesh,
                                             const std::vector<Background>& of_strips) {
  if (arrays.settings.fourier_slots == 0) {
    throw SystemError("the steps are stiff, and their preconditioner needs " +
                      format_bytes(fourier_slot_bytes(grid, this_hardware)) +
                      " of memory, which the run does not leave. Use fewer mesh.cells or a shorter step");
  }
  const SlotLayout slot(grid, this_hardware);
  std::vector<float> probes;
  for (const auto& [layout, padded, factors_at] : slot.bands) {
    const int profile_size = (layout.slices + 2 * of_mesh[0].ghosts) * (of_mesh[0].count + of_mesh[1].count);
    const FourierBand::Modes modes = uploaded_modes(layout);
    const bool has_mirrors = layout.axes[0].mirrored || layout.axes[1].mirrored;
    bands_.push_back({modes, has_mirrors ? uploaded_modes(padded) : modes, of_mesh, of_strips.at(bands_.size()),
                      uninitialised<float**>("mcmhd::profiles", arrays.solvers.size(), profile_size), slot.spectrum_at,
                      factors_at, static_cast<Index>(probes.size()), grid,
                      uploaded("mcmhd::stencil_weights", stencil_weights(grid)),
                      uploaded("mcmhd::stencil_weights", stencil_weights(layout.strip))});
    const std::vector<float> own = layout.probe_vectors();
    probes.insert(probes.end(), own.begin(), own.end());
    probes.resize(bands_.size() * slot.probes_size);
  }
  probes_ = uploaded("mcmhd::probes", probes);
  slots_ = uninitialised<float**>(
      "mcmhd::fourier", smaller<std::size_t>(arrays.settings.fourier_slots, arrays.solvers.size()), slot.size);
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
    const FourierBand& band = bands_[arrays.solvers(sample).implicit().fourier().band()];
    run_fourier_pass<FourierWork::set_up>(band, arrays, worker, sample, piece);
    run_fourier_pass<FourierWork::grad_div>(band, arrays, worker, sample, piece);
    run_fourier_pass<FourierWork::apply>(band, arrays, worker, sample, piece);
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
                           FourierKernel<FourierWork::set_up>{bands_[number], arrays, number, team.scratch_bytes});
      if (may_need_grad_div(bands_[number].grid)) {
        Kokkos::parallel_for("mcmhd::take_off_grad_div", policy,
                             FourierKernel<FourierWork::grad_div>{bands_[number], arrays, number, team.scratch_bytes});
      }
      Kokkos::parallel_for("mcmhd::apply_fourier", policy,
                           FourierKernel<FourierWork::apply>{bands_[number], arrays, number, team.scratch_bytes});
    }
  }
}

DeviceSpan<float> FourierPreconditioner::profile(int band, int sample) const {
  const DeviceArray<float**>& profiles = bands_.at(band).profiles;
  return DeviceSpan<float>(profiles.data() + sample * profiles.extent(1), profiles.extent(1));
}

}  // namespace mcmhd
