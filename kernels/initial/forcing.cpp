#include "kernels/initial/forcing.hpp"

#include "kernels/base/copy.hpp"

namespace mcmhd {

MCMHD_ONE_COPY void ForcingEvaluator::AddTerms::find_row(Index sample, int sum, int y, int z, Range places) const {
  const Range own = sums[sum];
  if (own.size() == 0) return;
  const double* first_operand = operands.at(sample, 0, y, z);
  double* row = results.at(sample, sum, y, z);
  int place = places.begin;
  // Several packs share the work of finding a term.
  const auto add_in_packs = [&](auto lanes, auto packs) MCMHD_INLINED {
    constexpr int N = decltype(lanes)::value, together = decltype(packs)::value;
    for (; place + N * together <= places.end; place += N * together) {
      Array<Pack<double, N>, together> totals{};
      for (int k = own.begin; k < own.end; ++k) {
        const Term& term = terms[k];
        const double weight = term.constant * first_operand[term.operand * operands.field_step];
        const double* factor = term.factor.at(sample, 0, y, z);
        MCMHD_UNROLL
        for (int pack = 0; pack < together; ++pack) totals[pack] += weight * Lanes<N>{place + pack * N}.load(factor);
      }
      MCMHD_UNROLL
      for (int pack = 0; pack < together; ++pack) Lanes<N>{place + pack * N}.store(row, totals[pack]);
    }
  };
  if constexpr (on_cpu) {
    add_in_packs(FixedInt<native_lanes<double>>{}, FixedInt<8>{});
    add_in_packs(FixedInt<native_lanes<double>>{}, FixedInt<4>{});
    add_in_packs(FixedInt<native_lanes<double>>{}, FixedInt<1>{});
    add_in_packs(FixedInt<1>{}, FixedInt<4>{});
  }
  add_in_packs(FixedInt<1>{}, FixedInt<1>{});
}

/// One work item is a row on a CPU, and one value on a GPU.
MCMHD_INLINE void ForcingEvaluator::AddTerms::operator()(Index item) const {
  const auto own = static_cast<int>(item % items_per_sample());
  const int place = on_cpu ? 0 : own % length, row = on_cpu ? own : own / length, pencil = row / count;
  find_row(item / items_per_sample(), row % count, pencil % rows_along_y, pencil / rows_along_y,
           {place, on_cpu ? length : place + 1});
}

ForcingEvaluator::ForcingEvaluator(const Space& space, const Batch& batch, const ForcingPlan& plan)
    : factors_(space, batch.grid, plan.factors, batch.capacity()) {
  const Grid& grid = batch.grid;
  fill(space, batch.sources.data(), batch.capacity() * grid.unknowns(), 0);
  std::vector<Term> terms;
  terms.reserve(plan.terms.size());
  for (const ForcingPlan::Term& term : plan.terms)
    terms.push_back({factors_.values_of(plan.factors.factors[term.factor]), term.operand, term.constant});
  terms_ = uploaded("mcmhd::forcing_terms", terms);
  std::vector<Range> sums;
  for (const std::vector<Range>& of_axis : plan.sums) sums.insert(sums.end(), of_axis.begin(), of_axis.end());
  sums_ = uploaded("mcmhd::forcing_sums", sums);

  const int ny = grid.cells_along(1), nz = grid.cells_along(2);
  const auto fields = static_cast<int>(plan.sums[0].size()), of_y = static_cast<int>(plan.sums[1].size()),
             of_z = static_cast<int>(plan.sums[2].size());
  amplitudes_ = uninitialised<double**>("mcmhd::amplitudes", batch.capacity(), plan.amplitudes);
  sums_of_z_ = uninitialised<double**>("mcmhd::sums_of_z", batch.capacity(), Index{of_z} * nz);
  sums_of_y_ = uninitialised<double**>("mcmhd::sums_of_y", batch.capacity(), of_y * grid.pencils());
  const StridedValues amplitudes{amplitudes_.data(), plan.amplitudes, 1, 0, 0},
      along_z{sums_of_z_.data(), Index{of_z} * nz, nz, 0, 1},
      along_y{sums_of_y_.data(), of_y * grid.pencils(), ny, 1, Index{of_y} * ny};
  const int fluid = grid.layout.first(Role::magnetic_field);
  stages_ = {{terms_.data(), sums_.data() + fields + of_y, of_z, nz, 1, 1, amplitudes, along_z},
             {terms_.data(), sums_.data() + fields, of_y, ny, 1, nz, along_z, along_y},
             {terms_.data(), sums_.data(), fluid, grid.width, ny, nz, along_y, strided(batch.sources, grid)}};
  if (std::all_of(&sums[fluid], sums.data() + fields, [](Range sum) { return sum.size() == 0; })) return;
  stages_.push_back({terms_.data(), sums_.data() + fluid, fields - fluid, grid.width, ny, nz, along_y,
                     curl_.emplace(space, batch).emf()});
}

void ForcingEvaluator::tabulate(const Space& space, const std::vector<double>& parameters, int samples) const {
  factors_.tabulate(space, parameters, samples);
}

void ForcingEvaluator::set_sources(const Space& space, const std::vector<double>& amplitudes, int samples) const {
  upload(amplitudes_.data(), amplitudes);
  for (const AddTerms& stage : stages_)
    Kokkos::parallel_for("mcmhd::add_forcing_terms", RangePolicy(space, 0, samples * stage.items_per_sample()), stage);
  if (curl_) curl_->set_sources(space, samples);
}

void ForcingEvaluator::set_sources_on_cpu(int sample, const double* amplitudes) const {
  std::copy_n(amplitudes, amplitudes_.extent(1), amplitudes_.data() + sample * amplitudes_.extent(1));
  for (const AddTerms& stage : stages_) {
    for (int z = 0; z < stage.rows_along_z; ++z) {
      for (int y = 0; y < stage.rows_along_y; ++y) {
        for (int sum = 0; sum < stage.count; ++sum) stage.find_row(sample, sum, y, z, {0, stage.length});
      }
    }
  }
  if (curl_) curl_->set_sources_on_cpu(sample);
}

}  // namespace mcmhd
