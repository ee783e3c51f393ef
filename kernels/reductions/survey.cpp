#include "kernels/reductions/survey.hpp"

#include "kernels/reductions/cell_reduction.hpp"
#include "kernels/scheme/state_stencil.hpp"

namespace mcmhd {
namespace {

template <class Eq>
struct Survey {
  enum Term { div_B_l1, div_B_max, B_max, bad_cell_from_end };
  static constexpr int sums = 1, maxima = 3;
  using Terms = Array<double, sums + maxima>;

  Batch batch;
  DeviceArray<InitialSurvey*> results;

  MCMHD_INLINE bool wants(int /*sample*/) const { return true; }

  MCMHD_INLINE Terms terms(int sample, const Cell& cell) const {
    const Grid& grid = batch.grid;
    const StateStencil<Eq> s(grid, values_of(batch.state, sample), batch.coefficients(sample), cell);
    Terms result{};
    result[div_B_l1] = result[div_B_max] = size_of_initial_div_B<Eq>(
        {{batch.weights.data(), grid, cell}, values_of(batch.state, sample), batch.coefficients(sample)});
    bool good = s(Eq::rho) > 0;
    MCMHD_UNROLL
    for (int field = 0; field < Eq::unknowns; ++field) {
      good = good && is_finite(s(field));
      if (Eq::role(field) == Role::magnetic_field) result[B_max] = larger(result[B_max], std::fabs(s(field)));
    }
    // The state has its pressure in the place of E.
    if constexpr (Eq::has_energy)
      good = good && s(Eq::E) > InitialSurvey::least_pressure_share * Eq::mechanical_energy(s, 1 / s(Eq::rho));
    if (!good) result[bad_cell_from_end] = static_cast<double>(grid.cells() - number_of(grid, cell));
    return result;
  }

  MCMHD_INLINE void finish(int sample, const Terms& totals) const {
    const auto from_end = static_cast<Index>(totals[bad_cell_from_end]);
    results(sample) = {from_end == 0 ? -1 : batch.grid.cells() - from_end, totals[div_B_l1], totals[div_B_max],
                       totals[B_max]};
  }
};

}  // namespace

std::vector<InitialSurvey> survey_initial_states(const Space& space, const Batch& batch) {
  const auto results = uninitialised<InitialSurvey*>("mcmhd::survey", batch.size);
  const CellReduction reduction(batch.grid, batch.size);
  with_mhd_equations(batch.grid, [&](auto equations) {
    reduction.run("mcmhd::survey", space, batch.size, Survey<decltype(equations)>{batch, results});
  });
  return downloaded(results.data(), batch.size);
}

}  // namespace mcmhd
