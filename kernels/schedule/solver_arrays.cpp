#include "kernels/schedule/solver_arrays.hpp"

#include <numeric>

namespace mcmhd {
namespace {

struct ResetSolvers {
  SolverArrays arrays;

  MCMHD_INLINE void operator()(Index sample) const {
    arrays.solvers(sample).reset(arrays.settings);
    arrays.progress(sample) = arrays.solvers(sample).progress();
  }
};

struct ReleaseSolvers {
  SolverArrays arrays;
  Range samples;
  double pause;
  bool ends_holds, shares_slots;

  MCMHD_INLINE void operator()(Index sample) const {
    if (sample == 0) arrays.signal(SolverArrays::last_busy_round) = arrays.signal(SolverArrays::samples_done) = 0;
    if (ends_holds) arrays.solvers(sample).release();
    arrays.next(sample) = PassKind::none;
    if (!samples.contains(static_cast<int>(sample))) return;
    if (shares_slots) arrays.solvers(sample).implicit().fourier().lose_factors();
    arrays.note_next_pass(static_cast<int>(sample), pause);
  }
};

MCMHD_INLINE void run_vector_piece(const SolverArrays& arrays, const Worker& worker, int sample, int piece) {
  arrays.run(worker, sample, piece, [&](double* totals) MCMHD_INLINED {
    arrays.solvers(sample).run_vector_pass(worker, arrays.workspace_of(sample),
                                           piece_of(arrays.length, arrays.vector_pieces, piece), arrays.layout, totals);
  });
}

struct VectorPass {
  SolverArrays arrays;
  int scratch_bytes;

  MCMHD_INLINE void operator()(const Team& team) const {
    const int sample = team.league_rank() / arrays.vector_pieces, piece = team.league_rank() % arrays.vector_pieces;
    if (arrays.next(sample) == PassKind::vector) run_vector_piece(arrays, Worker(team, scratch_bytes), sample, piece);
  }
};

}  // namespace

SolverArrays::SolverArrays(const Fields& states, const Grid& grid, const SolverSettings& given, int pieces_of_vector,
                           int other_pieces)
    : settings(given),
      state(states.data()),
      length(grid.unknowns()),
      stride(Workspace::stride_for(length)),
      layout{grid.width, grid.fields()},
      vector_pieces(pieces_of_vector),
      most_pieces(larger(pieces_of_vector, other_pieces)),
      doubles(uninitialised<double**>(
          "mcmhd::iterates", states.extent(0),
          Workspace::double_vectors(implicit_stages_of(given.order, given.steps.integrator)) * stride)),
      singles(uninitialised<float**>(
          "mcmhd::krylov", states.extent(0),
          Workspace::single_vectors(implicit_stages_of(given.order, given.steps.integrator)) * stride)),
      partial_sums("mcmhd::partial_sums", states.extent(0), most_pieces),
      solvers(zeroed<Integrator>("mcmhd::solvers", states.extent(0))),
      progress(zeroed<SolverProgress>("mcmhd::progress", states.extent(0))),
      next(uninitialised<PassKind*>("mcmhd::next_passes", states.extent(0))),
      signal(zeroed<Index>("mcmhd::signals", signals)),
      phase_ticks("mcmhd::ticks", given.timed ? states.extent(0) : 0, most_pieces) {}

void SolverArrays::reset(const Space& space, int samples) const {
  Kokkos::parallel_for("mcmhd::reset_solvers", RangePolicy(space, 0, samples), ResetSolvers{*this});
}

void SolverArrays::release(const Space& space, int samples, Range chosen, double pause, bool ends_holds) const {
  Kokkos::parallel_for("mcmhd::release_solvers", RangePolicy(space, 0, samples),
                       ReleaseSolvers{*this, chosen, pause, ends_holds, chosen.size() < samples});
}

std::vector<Index> SolverArrays::read_signals() const { return downloaded(signal.data(), signals); }

Array<double, phases> SolverArrays::phase_shares() const {
  const std::vector<Index> counts = downloaded(phase_ticks.data(), static_cast<Index>(phase_ticks.size()));
  const double all = std::accumulate(counts.begin(), counts.end(), 0.0);
  Array<double, phases> shares{};
  for (std::size_t k = 0; k < counts.size(); ++k)
    shares[static_cast<int>(k % phases)] += static_cast<double>(counts[k]) / all;
  return shares;
}

void SolverArrays::run_vector_pass_on_cpu([[maybe_unused]] const Worker& worker, [[maybe_unused]] int sample,
                                          [[maybe_unused]] int piece) const {
  if constexpr (on_cpu) run_vector_piece(*this, worker, sample, piece);
}

void SolverArrays::launch_vector_pass_on_gpu([[maybe_unused]] const Space& space,
                                             [[maybe_unused]] Index samples) const {
  if constexpr (!on_cpu) {
    const TeamShape team = flat_team(max_sums, sizeof(float));
    Kokkos::parallel_for("mcmhd::vector_pass", worker_policy(space, samples * vector_pieces, team),
                         VectorPass{*this, team.scratch_bytes});
  }
}

}  // namespace mcmhd
