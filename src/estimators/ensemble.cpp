#include "src/estimators/ensemble.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"
#include "src/problem/components.hpp"
#include "src/statistics/intervals.hpp"
#include "src/statistics/scalar_estimate.hpp"

namespace mcmhd {
namespace {

void save_sums(Archive& saved, const Sums& sums) {
  for (std::size_t k = 0; k < sums.size(); ++k)
    saved.integers[fmt::format("sums_{}", k)] = sums[k].words(0, sums[k].entries());
}

/// None if none were saved.
Sums restored_sums(const Archive& saved, const Job& job, const Pass& pass) {
  if (saved.integers.count("sums_0") == 0) return {};
  Sums sums = sums_for(job, pass);
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k].merge(0, saved.integers.at(fmt::format("sums_{}", k)));
  return sums;
}

}  // namespace

Archive Reduction::save() const {
  Archive saved;
  saved.put("done", done);
  save_sums(saved, sums);
  return saved;
}

void Reduction::restore(const Archive& saved, const Job& job, const Pass& pass) {
  if (saved.has("done")) saved.get("done", done);
  added = std::count(done.begin(), done.end(), 1);
  sums = restored_sums(saved, job, pass);
}

Ensemble::Ensemble(int number, Job job, Observer& observer)
    : number_(number), job_(std::move(job)), observer_(observer), checks_(job_.meshes()), tables_(job_.meshes()) {}

bool Ensemble::counts(Index sample) const {
  return std::all_of(tables_.begin(), tables_.end(),
                     [&](const SampleTable& t) { return t.has(sample) && t.ending(sample).status != Status::failed; });
}

template <class Wanted>
std::vector<Index> Ensemble::samples_where(Index begin, Index end, const Wanted& wanted) const {
  std::vector<Index> samples;
  for (Index sample = begin; sample < end; ++sample) {
    if (wanted(sample)) samples.push_back(sample);
  }
  return samples;
}

std::vector<Index> Ensemble::counted() const {
  return samples_where(0, table().extent(), [&](Index sample) { return counts(sample); });
}

TotalWeight Ensemble::weight_of(const std::vector<Index>& samples) const {
  if (!job_.design.has_weights()) return TotalWeight(static_cast<Index>(samples.size()));
  TotalWeight total;
  for (const Index sample : samples) total.add(job_.design.weight(sample));
  return total;
}

void Ensemble::run(Scheduler& scheduler, Pass pass, const std::vector<Index>& samples, Sums* sums,
                   const Stream& consume) {
  if (sums != nullptr && sums->empty() && !samples.empty()) *sums = sums_for(job_, pass);
  scheduler.run(std::move(pass), samples, table(), sums, [&](const BatchResult& result) {
    for (std::size_t mesh = 0; mesh < result.solved.size(); ++mesh) {
      const Problem& problem = job_.mesh(static_cast<int>(mesh));
      for (std::size_t k = 0; k < result.samples.size(); ++k) {
        const Index sample = result.samples[k];
        if (tables_[mesh].has(sample)) continue;
        tables_[mesh].add(problem, sample, result.solved[mesh], k);
        if (const SolverProgress& outcome = result.solved[mesh].outcomes[k]; outcome.failure != Failure::none)
          observer_.sample_failed(problem, job_.design.number(sample),
                                  describe_failure(problem, job_.design, sample, outcome));
      }
    }
    if (consume) consume(result);
  });
}

void Ensemble::run(Scheduler& scheduler, const Pass& pass, Reduction& reduction, const std::vector<Index>& samples) {
  reduction.done.resize(samples.size());
  std::vector<Index> left;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (reduction.done[k] == 0) left.push_back(samples[k]);
  }
  run(scheduler, pass, left, &reduction.sums, [&](const BatchResult& result) {
    for (const Index sample : result.samples)
      reduction.done[std::lower_bound(samples.begin(), samples.end(), sample) - samples.begin()] = 1;
    reduction.added += static_cast<Index>(result.samples.size());
  });
}

void Ensemble::check(Scheduler& scheduler, bool warns) {
  if (goal > BinnedSum::most_terms)
    throw InputError(fmt::format("{}: the run needs {} samples on one mesh; the limit is {}", job_.problem.name, goal,
                                 BinnedSum::most_terms));
  Observer deaf;
  for (int mesh = 0; mesh < job_.meshes(); ++mesh) {
    Observer& observer = warns && mesh == 0 ? observer_ : deaf;
    const MeshSamples of{job_.mesh(mesh), job_.design};
    BoundaryCheck boundaries(of);
    DataCheck& check = checks_[mesh];
    run(scheduler, {number_, Pass::Kind::check, mesh}, samples_where(check.checked(), goal, [](Index) { return true; }),
        nullptr,
        [&](const BatchResult& result) { check.add(of, result.samples, result.surveys, boundaries, observer); });
    check.judge_worst(of, observer);
  }
}

void Ensemble::forget_checks() {
  for (DataCheck& check : checks_) check.end_before(goal);
}

void Ensemble::find_moments(Scheduler& scheduler) {
  if (solved() >= goal) return;
  // More samples will move the mean.
  deviation_ = {};
  run(scheduler, {number_, Pass::Kind::moments},
      samples_where(0, goal, [&](Index sample) { return !table().has(sample); }), &moments_);
}

void Ensemble::find_deviation(Scheduler& scheduler) {
  const std::vector<Index> samples = counted();
  if (job_.problem.output.needs_second_pass() && !job_.single && !samples.empty() && !has_deviation()) {
    Pass pass{number_, second_pass(), 0, 0, {}, moments_.front().means(weight_of(samples))};
    if (pass.kind == Pass::Kind::shape) {
      const std::vector<double> units =
          over_spreads(job_.problem.grid, pass.centres, moments_.front().mean_squared_deviations(weight_of(samples)));
      pass.centres.insert(pass.centres.end(), units.begin(), units.end());
    }
    run(scheduler, pass, deviation_, samples);
  }
  store_for_stream(scheduler);
}

void Ensemble::store_for_stream(Scheduler& scheduler) {
  if (job_.streams())
    run(scheduler, {number_, Pass::Kind::store},
        samples_where(0, goal, [&](Index sample) { return !scheduler.is_stored(number_, sample); }), nullptr);
}

bool Ensemble::has_deviation() const {
  return job_.problem.output.needs_second_pass() &&
         (job_.single || (deviation_.added > 0 && deviation_.added == static_cast<Index>(deviation_.done.size())));
}

Pass::Kind Ensemble::second_pass() const {
  return job_.problem.output.higher_moments ? Pass::Kind::shape : Pass::Kind::deviations;
}

std::vector<double> Ensemble::central_moment(int kind, const TotalWeight& weight) const {
  return job_.single ? std::vector<double>(moments_.front().entries()) : deviation_.sums[kind].means(weight);
}

void Ensemble::stream(Scheduler& scheduler, const Stream& consume) {
  if (job_.streams())
    run(scheduler, {number_, Pass::Kind::stream}, samples_where(0, goal, [](Index) { return true; }), nullptr, consume);
}

void Ensemble::store(Scheduler& scheduler, Index begin, Index end) {
  run(scheduler, {number_, Pass::Kind::store},
      samples_where(begin, end, [&](Index sample) { return !table().has(sample); }), nullptr);
}

void Ensemble::store(Scheduler& scheduler, std::vector<Index> samples) {
  std::sort(samples.begin(), samples.end());
  samples.erase(std::unique(samples.begin(), samples.end()), samples.end());
  samples.erase(std::remove_if(samples.begin(), samples.end(), [&](Index sample) { return table().has(sample); }),
                samples.end());
  run(scheduler, {number_, Pass::Kind::store}, samples, nullptr);
}

void Ensemble::drop_sums(Scheduler& scheduler) {
  moments_.clear();
  deviation_ = {};
  if (scheduler.stored(number_) > 0) scheduler.release_store(number_, false);
}

void Ensemble::start_afresh(Scheduler& scheduler) {
  drop_sums(scheduler);
  tables_.assign(job_.meshes(), {});
}

std::vector<double> Ensemble::mean_state(Scheduler& scheduler, Reduction& reduction, std::vector<Index> picks) {
  reduce(scheduler, reduction, picks);
  picks.erase(std::remove_if(picks.begin(), picks.end(), [&](Index sample) { return !counts(sample); }), picks.end());
  const Grid& grid = job_.problem.grid;
  const std::vector<double> all = reduction.sums.front().means(weight_of(picks));
  std::vector<double> state;
  for (int field = 0; field < grid.fields(); ++field) {
    const auto first = all.begin() + field * statistic_places(grid);
    state.insert(state.end(), first, first + grid.cells());
  }
  return state;
}

Pass Ensemble::reduction_pass(bool of_distances) const {
  return {number_, of_distances ? Pass::Kind::deviations : Pass::Kind::mean, 0,
          static_cast<int>(job_.problem.time.outputs.size()) - 1};
}

void Ensemble::reduce(Scheduler& scheduler, Reduction& reduction, std::vector<Index> picks,
                      std::vector<double> centres) {
  Pass pass = reduction_pass(!centres.empty());
  pass.centres = std::move(centres);
  std::sort(picks.begin(), picks.end());
  if (std::adjacent_find(picks.begin(), picks.end()) != picks.end()) pass.picks = picks;
  picks.erase(std::unique(picks.begin(), picks.end()), picks.end());
  run(scheduler, pass, reduction, picks);
}

void Ensemble::reduce_all(Scheduler& scheduler, Reduction& reduction, Pass pass) {
  pass.job = number_;
  run(scheduler, pass, reduction, counted());
}

Ensemble::Moments Ensemble::moments_of(int sum, const std::vector<Index>& counted) const {
  const auto n = static_cast<double>(counted.size());
  const TotalWeight weight = weight_of(counted);
  Moments moments{moments_[sum].means(weight), moments_[sum].mean_squared_deviations(weight), {}};
  if (job_.design.is_quadrature_rule()) return moments;
  // No weight is above 1, so their sum is the least number of plain samples that they are worth.
  const double worth = weight.value();
  moments.errors.reserve(moments.variances.size());
  for (double& variance : moments.variances) {
    variance *= n / larger(n - 1, 1.0);
    moments.errors.push_back(std::sqrt(variance / worth));
  }
  if (job_.design.scrambles() > 1 && sum >= MomentSums::sampled(job_))
    take_errors_from_scrambles(sum, counted, moments);
  return moments;
}

std::vector<Component> Ensemble::statistics(int sum) const {
  const std::vector<Index> samples = counted();
  if (samples.empty() || !has_moments()) return {};
  const Problem& problem = job_.mesh(sum == MomentSums::coarse ? 1 : 0);
  const Moments moments = moments_of(sum, samples);
  std::vector<Component> components = empty_components(problem.grid, problem.time.outputs.size());
  hand_out(problem.grid, moments.means, components, &Component::mean);
  hand_out(problem.grid, moments.variances, components, &Component::variance);
  hand_out(problem.grid, moments.errors, components, &Component::standard_error);
  if (!has_deviation()) return components;
  const TotalWeight weight = weight_of(samples);
  if (problem.output.deviation)
    hand_out(problem.grid, central_moment(CentralMoment::deviation, weight), components, &Component::deviation);
  if (!problem.output.higher_moments) return components;
  const std::vector<double> units =
      over_spreads(job_.problem.grid, moments.means, moments_[sum].mean_squared_deviations(weight));
  hand_out(problem.grid, where_spread(central_moment(CentralMoment::skewness, weight), units), components,
           &Component::skewness);
  hand_out(problem.grid, where_spread(central_moment(CentralMoment::kurtosis, weight), units), components,
           &Component::kurtosis);
  return components;
}

std::pair<std::vector<double>, std::vector<double>> Ensemble::means_and_variances() const {
  const TotalWeight weight = weight_of(counted());
  return {moments_.front().means(weight), moments_.front().mean_squared_deviations(weight)};
}

Spectra::Curves Ensemble::spectra() const {
  const std::vector<Index> samples = counted();
  if (samples.empty() || !has_moments() || !job_.problem.output.spectra) return {};
  Moments moments = moments_of(MomentSums::spectra(job_), samples);
  return {std::move(moments.means), std::move(moments.errors)};
}

/// Sobol points depend on each other, but the scrambles' means do not. With fewer than two there is only the plain
/// error, which is too large.
void Ensemble::take_errors_from_scrambles(int sum, const std::vector<Index>& counted, Moments& moments) const {
  auto& [means, variances, errors] = moments;
  // The first level may have so few points that the divisor N - 1 would make its variance much too large.
  const bool unbiases = sum == MomentSums::own && job_.problem.sampling.method == Method::multilevel_sobol;
  std::map<Index, Index> counts;
  for (const Index sample : counted) ++counts[sample % job_.design.scrambles()];
  if (counts.size() < 2) return;
  const auto all = static_cast<double>(counted.size());
  std::vector<double> scatter(means.size());
  for (const auto& [scramble, count] : counts) {
    const std::vector<double> own = moments_[sum + 1 + scramble].means(TotalWeight(count));
    for (std::size_t i = 0; i < means.size(); ++i)
      scatter[i] += scatter_of_scramble(static_cast<double>(count) / all, own[i], means[i]);
  }
  for (std::size_t i = 0; i < means.size(); ++i) {
    const double measured = variance_from_scatter(scatter[i], static_cast<double>(counts.size()));
    if (unbiases) variances[i] += measured - variances[i] / all;
    errors[i] = std::sqrt(measured + square(step_behind_equal_scrambles(measured, variances[i], all) / all));
  }
}

Estimate Ensemble::estimate() const {
  const Grid& grid = job_.problem.grid;
  const TotalWeight weight = weight_of(counted());
  const auto last = [&](const std::vector<double>& all) {
    return std::vector<double>(all.end() - statistic_entries(grid), all.end());
  };
  return {grid, last(moments_.front().means(weight)), last(central_moment(CentralMoment::deviation, weight))};
}

LevelRecords Ensemble::records() const {
  LevelRecords records{table().records(job_.problem, job_.design, table()), {}};
  if (!job_.coarse) return records;
  records.coarse = tables_.back().records(*job_.coarse, job_.design, table());
  Result& result = records.fine.result;
  const Result& twins = records.coarse.result;
  for (std::size_t k = 0; k < result.status.size(); ++k) {
    if (twins.status[k] == Status::failed) result.status[k] = Status::failed;
    result.split_steps[k] += twins.split_steps[k];
  }
  merge_solves(result.summary, twins.summary);
  return records;
}

Index Ensemble::solves(Index samples) const {
  return samples + (job_.memory.sample_bytes > 0 ? larger<Index>(samples - job_.memory.capacity, 0) : 0);
}

Index Ensemble::solves_left(const Scheduler& scheduler, Index samples) const {
  const Index twice =
      job_.memory.sample_bytes > 0 ? larger(solves(samples) - samples, solved() - scheduler.stored(number_)) : 0;
  if (solved() < samples) return samples - solved() + twice;
  return has_deviation()         ? 0
         : deviation_.added == 0 ? twice
                                 : smaller(twice, static_cast<Index>(deviation_.done.size()) - deviation_.added);
}

Archive Ensemble::save_records() const {
  Archive saved;
  saved.put("checks", checks_);
  saved.put("tables", tables_);
  return saved;
}

Archive Ensemble::save(bool finished) const {
  Archive saved = save_records();
  if (solved() > 0) save_sums(saved, moments_);
  if (!finished && deviation_.added > 0) saved.nest("deviation", deviation_.save());
  return saved;
}

void Ensemble::restore(const Archive& saved) {
  saved.get("checks", checks_);
  saved.get("tables", tables_);
  if (table().extent() > job_.design.count())
    throw InputError(fmt::format("{}: the run has reached sample {} already, so it cannot have fewer",
                                 job_.problem.name, table().extent() - 1));
  moments_ = restored_sums(saved, job_, {number_, Pass::Kind::moments});
  deviation_.restore(saved.nested("deviation"), job_, {number_, second_pass()});
}

}  // namespace mcmhd
