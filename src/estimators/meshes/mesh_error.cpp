#include "src/estimators/meshes/mesh_error.hpp"

#include <fmt/format.h>

#include "mcmhd/error.hpp"
#include "src/estimators/meshes/refinement.hpp"
#include "src/statistics/intervals.hpp"

namespace mcmhd {
namespace {

constexpr Index fewest_repeated = 4, usually_repeated = 8, most_repeated = 32;
/// The share of a run's cell-steps that an estimate may take unasked. A coarse mesh's cell is dearer, so this keeps the
/// share of the time below a tenth.
constexpr double affordable = 0.06;

constexpr std::array observable_lists{&Result::observables, &Result::series};

/// Weights of both signs cancel, which no few of the points can stand for.
bool needs_all_points(const Design& design) {
  bool has_negative = false;
  for (Index sample = 0; design.is_quadrature_rule() && sample < design.count(); ++sample)
    has_negative = has_negative || design.weight(sample) < 0;
  return design.is_quadrature_rule() && (design.count() <= usually_repeated || has_negative);
}

/// So many of the samples that count, rising. One with much weight comes several times.
std::vector<Index> picks_among(const std::vector<Index>& counted, const Design& design, Index count) {
  if (!design.has_weights() && (design.is_drawn() || static_cast<Index>(counted.size()) <= count))
    return {counted.begin(), counted.begin() + smaller<Index>(count, static_cast<Index>(counted.size()))};
  // Given points may be sorted, so the picks are spread evenly over the sum of the weights.
  double total = 0, below = 0;
  for (const Index sample : counted) total += design.weight(sample);
  std::vector<Index> picks;
  for (const Index sample : counted)
    picks.resize(std::lround(static_cast<double>(count) * (below += design.weight(sample)) / total), sample);
  return picks;
}

std::string advice_on(const Summary& s, int order) {
  const std::string refine = order < 4 ? "a higher scheme.order, or more cells" : "more cells";
  if (s.weighted) return fmt::format("the quadrature rule's own error is unknown; {}, would lower the mesh's", refine);
  if (!(s.sampling_error > 0)) return "only " + refine + ", would lower the error";
  const double ratio = s.discretisation_error / s.sampling_error;
  constexpr double clearly = 2;
  if (ratio > clearly)
    return fmt::format("spend on the mesh ({}): its error is {:.3g} times the sampling error", refine, ratio);
  if (clearly * ratio < 1)
    return fmt::format("spend on samples: the mesh's error is {:.2g} of the sampling error", ratio);
  return fmt::format("the two errors are alike: spend on samples and on the mesh ({}) together", refine);
}

/// Appends the estimate at one time. `sampling` is the half width for the mean and its correction together.
void append_total_error(Observable& observable, double correction, double sampling, const Convergence& convergence) {
  const double mean = observable.mean[observable.estimate.size()];
  // Without convergence the bound is a mere guess, which must not be most of the error.
  constexpr double negligible = 1e-6;
  const bool is_known = convergence.has_begun || convergence.bound <= larger(sampling, negligible * std::abs(mean));
  observable.estimate.push_back(is_known ? mean + correction : std::nan(""));
  observable.total_error.push_back(is_known ? std::hypot(sampling, convergence.bound) : std::nan(""));
}

}  // namespace

/// The same samples on four meshes, of which the finest is the run's.
class MeshError::Comparison {
 public:
  Comparison(MeshError& owner, Ensemble& run) : run_(run), has_all_points_(owner.has_all_points_) {
    for (Ensemble& ensemble : owner.ensembles_) meshes_.push_back(&ensemble);
    if (!owner.solves_own_mesh_) meshes_.push_back(&run);
    for (const Ensemble* mesh : meshes_) cells_.push_back(most_cells(mesh->job().problem.grid));
  }

  /// A sample counts if it fails on no mesh.
  void solve(Scheduler& scheduler, std::vector<Index> picks) {
    const auto fails = [&](Index sample) {
      return std::any_of(meshes_.begin(), meshes_.end(), [&](const Ensemble* mesh) { return !mesh->counts(sample); });
    };
    do {
      if (picks.empty()) throw InputError("the samples that were repeated failed");
      picks_ = picks;
      compare_fields(scheduler);
      picks.erase(std::remove_if(picks.begin(), picks.end(), fails), picks.end());
    } while (picks != picks_);
  }

  void complete(Result& result) const {
    const Problem& problem = run_.job().problem;
    Summary& summary = result.summary;
    const Convergence fields = judge_fields(cells_, field_changes_, summary.mean_size, problem.grid.order);
    summary.mesh_error_samples = static_cast<Index>(std::set<Index>(picks_.begin(), picks_.end()).size());
    summary.discretisation_error = fields.error;
    summary.fields_converge = fields.has_begun;
    summary.advice = advice_on(summary, problem.grid.order);
    std::size_t first_time = 0;
    for (const auto list : observable_lists) {
      for (std::size_t k = 0; k < (result.*list).size(); ++k)
        complete((result.*list)[k], k, first_time, highest_rate_of(problem, problem.observables[k], fields));
      first_time += problem.time.outputs.size();
    }
  }

 private:
  /// The product of two halves' mean changes is free of the samples' spread, which the square of one mean is not.
  void compare_fields(Scheduler& scheduler) {
    std::vector<std::vector<Index>> halves(has_all_points_ || picks_.size() < fewest_repeated ? 1 : 2);
    for (std::size_t k = 0; k < picks_.size(); ++k) halves[k % halves.size()].push_back(picks_[k]);
    field_changes_.clear();
    std::vector<MeanState> coarser;
    for (Ensemble* mesh : meshes_) {
      std::vector<MeanState> means;
      for (const std::vector<Index>& half : halves) {
        Reduction reduction;
        means.push_back({mesh->job().problem.grid, mesh->mean_state(scheduler, reduction, half)});
      }
      if (!coarser.empty()) {
        const std::vector<double> first = coarser.front().minus(means.front()),
                                  second = coarser.back().minus(means.back());
        const double of_mean = mean_product(first, second),
                     with_spread = (mean_product(first, first) + 2 * of_mean + mean_product(second, second)) / 4;
        field_changes_.push_back(std::sqrt(larger(of_mean, with_spread / 4)));
      }
      coarser = std::move(means);
    }
  }

  void complete(Observable& observable, std::size_t number, std::size_t first_time, double highest_rate) const {
    const Job& job = run_.job();
    std::vector<double> weights;
    for (const Index sample : has_all_points_ ? picks_ : std::vector<Index>())
      weights.push_back(job.design.weight(sample));
    const bool is_sampled = !job.single && !random_groups(job.problem.variables).empty();
    for (std::size_t time = 0; time < observable.mean.size(); ++time) {
      const auto value = [&](const Ensemble& on, Index sample) {
        // A few samples say nothing of a probability's error.
        return observable.is_probability ? std::nan("") : on.observed(sample, first_time + time, number);
      };
      const auto change_of = [&](const auto& of_sample) {
        std::vector<double> values(picks_.size());
        std::transform(picks_.begin(), picks_.end(), values.begin(), of_sample);
        const MeshChange change = MeshChange::of(values, weights);
        return has_all_points_ ? MeshChange{change.mean, 0} : change;
      };
      std::vector<MeshChange> changes;
      for (std::size_t mesh = 1; mesh < meshes_.size(); ++mesh)
        changes.push_back(change_of([&](Index k) { return value(*meshes_[mesh], k) - value(*meshes_[mesh - 1], k); }));
      const Convergence convergence =
          judge_convergence(cells_, changes, highest_rate, round_off_share * std::abs(observable.mean[time]));
      // The run interpolates to a point less closely than these meshes do.
      const auto by_interpolation = [&](Index k) { return value(*meshes_.back(), k) - value(run_, k); };
      const MeshChange correction = change_of([&](Index k) {
        return by_interpolation(k) + convergence.factor * (value(*meshes_.back(), k) - value(*meshes_.rbegin()[1], k));
      });
      const double sampling =
          is_sampled ? std::hypot(observable.upper[time] - observable.mean[time],
                                  confidence_factor(static_cast<double>(picks_.size()) - 1) * correction.standard_error)
                     : 0;
      append_total_error(observable, correction.mean, sampling, convergence);
      observable.discretisation_error =
          std::abs(change_of(by_interpolation).mean + std::copysign(convergence.error, changes.back().mean));
    }
  }

  Ensemble& run_;
  bool has_all_points_;
  std::vector<Ensemble*> meshes_;
  std::vector<double> cells_, field_changes_;
  std::vector<Index> picks_;
};

MeshError::MeshError(const Job& run, int other_jobs, const Machine& machine, bool demanded) : demanded_(demanded) {
  if (!demanded && run.design.count() < usually_repeated) return;
  const Problem& problem = run.problem;
  constexpr int fewest = 8;
  if (most_cells(problem.grid) < fewest || (problem.time.steps < fewest / 2 && problem.time.outputs.back() > 0)) {
    obstacle_ = fmt::format("that needs {} cells along some axis, and {} steps", fewest, fewest / 2);
    return;
  }
  has_all_points_ = needs_all_points(run.design);
  const Design design = has_all_points_ ? run.design : run.design.unweighted();
  solves_own_mesh_ = run.coarse || design.has_weights() != run.design.has_weights() ||
                     std::any_of(problem.observables.begin(), problem.observables.end(),
                                 [](const ObservableFormula& o) { return o.at.has_value(); });
  for (int finer = 1 - meshes_compared; finer < (solves_own_mesh_ ? 1 : 0); ++finer) {
    Problem refined = refined_by(refinement_at(finer), problem);
    refined.output = {false, false, false};
    Job job(refined, design);
    job.single = true;
    job.memory = plan_memory(job, smaller(design.count(), most_repeated), machine);
    ensembles_.emplace_back(other_jobs + static_cast<int>(ensembles_.size()), std::move(job), deaf_);
  }
}

Jobs MeshError::jobs() const {
  Jobs all;
  for (const Ensemble& ensemble : ensembles_) all.push_back(&ensemble.job());
  return all;
}

Index MeshError::samples_to_repeat(const Result& result, const Ensemble& run) const {
  const Job& job = run.job();
  double spent = result.levels.empty() ? static_cast<double>(run.solved()) * job.work_of_one() : 0;
  for (const Level& level : result.levels) spent += static_cast<double>(level.samples) * level.cost;
  double each = solves_own_mesh_ || job.stored_outputs_length() > 0 ? 0 : job.work_of_one();
  for (const Ensemble& ensemble : ensembles_) each += ensemble.job().work_of_one();
  const auto cheap = static_cast<Index>(smaller<double>(affordable * spent / each, most_repeated));
  if (demanded_) return larger(cheap, usually_repeated);
  return cheap < fewest_repeated || has_all_points_ ? 0 : cheap;
}

void MeshError::add_to(Result& result, Ensemble& run, Scheduler& scheduler) {
  try {
    if (ensembles_.empty()) throw InputError(obstacle_);
    if (result.components.empty()) throw InputError("no sample finished");
    const Index count = samples_to_repeat(result, run);
    if (count == 0) return;
    Comparison comparison(*this, run);
    comparison.solve(scheduler, has_all_points_ ? run.counted() : picks_among(run.counted(), run.job().design, count));
    for (const auto list : observable_lists) {
      for (Observable& observable : result.*list) observable.estimate = observable.total_error = {};
    }
    comparison.complete(result);
  } catch (const InputError& reason) {
    // The run's own result is sound, and must not be lost for this.
    if (demanded_) result.warnings.push_back(std::string("the mesh's error was not estimated: ") + reason.what());
  }
}

void add_total_errors(Result& result, const Problem& problem, const std::vector<LevelRecords>& levels) {
  std::vector<double> cells, field_changes;
  for (const Level& level : result.levels) {
    if (!cells.empty()) field_changes.push_back(level.correction);
    cells.push_back(level.cells.front());
  }
  const Convergence fields = judge_fields(cells, field_changes, result.summary.mean_size, problem.grid.order);
  for (const auto list : observable_lists) {
    for (std::size_t k = 0; k < (result.*list).size(); ++k) {
      Observable& observable = (result.*list)[k];
      const std::size_t times = observable.mean.size();
      for (std::size_t time = 0; time < times; ++time) {
        std::vector<MeshChange> changes;
        std::vector<double> differences;
        for (auto level = levels.begin() + 1; level != levels.end(); ++level) {
          const Result &fine = level->fine.result, &coarse = level->coarse.result;
          differences.clear();
          for (std::size_t i = 0, at = time; i < fine.status.size(); ++i, at += times) {
            if (fine.status[i] != Status::failed)
              differences.push_back((fine.*list)[k].values[at] - (coarse.*list)[k].values[at]);
          }
          changes.push_back(observable.is_probability ? MeshChange{std::nan("")} : MeshChange::of(differences));
        }
        const Convergence convergence =
            judge_convergence(cells, changes, highest_rate_of(problem, problem.observables[k], fields),
                              round_off_share * std::abs(observable.mean[time]));
        const double of_last =
            confidence_factor(static_cast<double>(differences.size()) - 1) * changes.back().standard_error;
        append_total_error(observable, convergence.factor * changes.back().mean,
                           observable.upper[time] - observable.mean[time] + convergence.factor * of_last, convergence);
      }
    }
  }
}

}  // namespace mcmhd
