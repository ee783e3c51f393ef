#include "src/estimators/mesh_error.hpp"

#include <fmt/format.h>

#include "kernels/scheme/stencil_weights.hpp"
#include "mcmhd/error.hpp"
#include "src/model/evaluation.hpp"
#include "src/problem/interpolation.hpp"
#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

constexpr Index most_repeated = 8;
/// Through so many cells, it errs less than any of the schemes.
constexpr int fine_interpolation = 6;
/// The coarser meshes' steps over the run's. Halving twice would often leave the range in which errors follow a power.
constexpr std::array coarsenings{4.0 / 3, 2.0};
using PerCoarsening = std::array<double, coarsenings.size()>;

bool ends_on_step(const TimeSteps& time) { return time.outputs.back() == std::floor(time.outputs.back()); }

/// It ends at its last output, and has no other. Its step is shortened a little if that lies between two.
Problem up_to_last_output(Problem problem) {
  TimeSteps& time = problem.time;
  const double last = time.output_times().back();
  const bool lies_on_step = ends_on_step(time);
  time.end = last > 0 ? last : time.dt;
  time.steps = larger(static_cast<int>(std::ceil(time.outputs.back())), 1);
  if (!lies_on_step) time.dt = time.end / time.steps;
  time.set_outputs({last});
  return problem;
}

/// The error of interpolating to a point jumps about from mesh to mesh. So each observable is followed by a smooth
/// twin.
Problem with_smooth_twins(Problem problem) {
  std::vector<ObservableFormula> both;
  for (ObservableFormula observable : problem.observables) {
    // A few samples say nothing of a probability's error.
    if (observable.is_probability()) observable.formula.expression = Expression(std::nan(""));
    both.push_back(observable);
    observable.cells_about = fine_interpolation;
    both.push_back(observable);
  }
  problem.observables = both;
  return problem;
}

/// With cells, steps and artificial diffusion all as on a mesh that is so much coarser, however the case sets them.
Problem coarser_by(double ratio, const Problem& fine) {
  const auto fewer = [&](int count) { return larger(static_cast<int>(std::lround(count / ratio)), 1); };
  Problem coarse = fine;
  Grid& grid = coarse.grid;
  grid.width = larger(fewer(grid.width), fewest_cells(grid, 0));
  grid.layers = larger(fewer(grid.layers), fewest_cells(grid, grid.layer_axis()));
  if (grid.dim == 3) grid.lines = larger(fewer(grid.lines), fewest_cells(grid, 1));
  set_sides(grid, coarse.extents);
  coarse.length *= grid.h / (ratio * fine.grid.h);
  coarse.time.steps = fewer(fine.time.steps);
  coarse.time.dt = coarse.time.end / coarse.time.steps;
  coarse.time.set_outputs(fine.time.output_times());
  return coarse;
}

/// Fields [field][cell] at the centres of another mesh.
std::vector<double> at_centres_of(const Grid& to, const Grid& from, std::vector<double> values) {
  Index inner = 1;
  for (int axis = 0; axis < from.dim; inner *= to.cells_along(axis++)) {
    const Index before = from.cells_along(axis), after = to.cells_along(axis),
                rows = static_cast<Index>(values.size()) / (before * inner);
    std::vector<double> moved(rows * after * inner);
    for (int cell = 0; cell < after; ++cell) {
      const Interpolation interpolation(from, axis, to.metric(axis).centre(cell), fine_interpolation);
      for (Index i = 0; i < rows * inner; ++i) {
        for (std::size_t k = 0; k < interpolation.cells.size(); ++k)
          moved[(i / inner * after + cell) * inner + i % inner] +=
              interpolation.weights[k] * values[(i / inner * before + interpolation.cells[k]) * inner + i % inner];
      }
    }
    values = std::move(moved);
  }
  return values;
}

/// Of the samples on a coarser mesh from the same ones on the run's.
class SampleDifferences {
 public:
  void add(const double* coarse, const std::vector<double>& fine, double weight) {
    sums_.resize(fine.size());
    for (std::size_t i = 0; i < fine.size(); ++i) {
      sums_[i] += weight * (coarse[i] - fine[i]);
      squares_ += weight * square(coarse[i] - fine[i]);
    }
    total_weight_ += weight;
  }

  double mean(std::size_t entry) const { return sums_[entry] / total_weight_; }

  /// Of the mean over all samples. If these are only a few of them, each weighted by how often it was picked, their
  /// spread adds to their own mean's, so most of that is taken off.
  double size_of_mean(bool are_all) const {
    double own = 0;
    for (const double sum : sums_) own += square(sum / total_weight_);
    const double spread = !are_all && total_weight_ > 1 ? (squares_ / total_weight_ - own) / (total_weight_ - 1) : 0;
    return std::sqrt(larger(own - spread, own / 4) / static_cast<double>(sums_.size()));
  }

 private:
  std::vector<double> sums_;
  double squares_ = 0, total_weight_ = 0;
};

/// The samples that are solved again on coarser meshes.
struct Repeats {
  std::vector<Index> samples;
  std::vector<double> weights;
  bool are_all = false;  ///< Of a quadrature rule, with their own weights

  Repeats(const Design& design, Index solved) {
    double total = 0;
    bool has_negative = false;
    for (Index sample = 0; sample < solved; ++sample) {
      total += std::abs(design.weight(sample));
      has_negative = has_negative || design.weight(sample) < 0;
    }
    // Weights of both signs cancel, which no few of the points can stand for.
    are_all = design.is_quadrature_rule() && (solved <= most_repeated || has_negative);
    const bool takes_leading =
        solved <= most_repeated ? !design.has_weights() : design.is_drawn() && !design.has_weights();
    if (are_all || takes_leading) {
      for (Index sample = 0; sample < (are_all ? solved : smaller(solved, most_repeated)); ++sample) {
        samples.push_back(sample);
        weights.push_back(design.weight(sample));
      }
      return;
    }
    // Given points may be sorted, so the picks are spread evenly over the sum of the weights.
    const auto picks_below = [&](double weight) { return std::round(most_repeated * weight / total); };
    double below = 0;
    for (Index sample = 0; sample < solved; below += design.weight(sample++)) {
      const double picks = picks_below(below + design.weight(sample)) - picks_below(below);
      if (picks == 0) continue;
      samples.push_back(sample);
      weights.push_back(picks);
    }
  }
};

/// The error C h^p, where a mesh r times as coarse differs by C h^p (r^p - 1).
double extrapolated_error(const PerCoarsening& differences, const PerCoarsening& ratios, int order) {
  const auto growth = [&](int k, double rate) { return std::pow(ratios.at(k), rate) - 1; };
  // At a shock no scheme converges faster than h^(1/2). Artificial diffusion falls faster than the scheme's order.
  double slowest = 0.5, fastest = order + 1;
  constexpr int halvings = 20;
  for (int k = 0; k < halvings; ++k) {
    const double rate = (slowest + fastest) / 2;
    (growth(1, rate) / growth(0, rate) < differences[1] / differences[0] ? slowest : fastest) = rate;
  }
  // The nearer mesh tells more, unless its difference happens to vanish.
  const double nearer = differences[0] / growth(0, slowest), further = differences[1] / growth(1, slowest) / 3;
  return std::abs(nearer) > std::abs(further) ? nearer : further;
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

class MeshComparison {
 public:
  explicit MeshComparison(const Problem& problem) : fine_(with_smooth_twins(up_to_last_output(problem))) {
    const std::vector<int> cells = problem.cells();
    const auto longest = static_cast<int>(std::max_element(cells.begin(), cells.end()) - cells.begin());
    constexpr int fewest = 8;
    if (cells[longest] < fewest || (fine_.time.steps < fewest / 2 && fine_.time.outputs.back() > 0))
      throw InputError(
          fmt::format("that needs {} cells along some axis, and {} steps to the last output", fewest, fewest / 2));
    for (std::size_t k = 0; k < coarsenings.size(); ++k) {
      ratios_.at(k) = cells[longest] / std::round(cells[longest] / coarsenings.at(k));
      coarse_.push_back(coarser_by(ratios_.at(k), fine_));
    }
  }

  const Problem& fine() const { return fine_; }
  Index samples() const { return samples_; }

  /// A sample counts if it fails on no mesh.
  void add(const Design& points, const double* weights, const Evaluation& fine, const std::function<void()>& pause) {
    std::vector<Evaluation> coarse;
    for (const Problem& problem : coarse_) coarse.push_back(evaluate_points(problem, points, pause));
    for (Index sample = 0; sample < points.count(); ++sample) {
      const auto failed = [&](const Evaluation& of) { return of.status[sample] == Status::failed; };
      if (failed(fine) || std::any_of(coarse.begin(), coarse.end(), failed)) continue;
      const auto part_of = [&](const std::vector<double>& all) {
        const Index size = static_cast<Index>(all.size()) / points.count();
        return std::vector<double>(all.begin() + sample * size, all.begin() + (sample + 1) * size);
      };
      for (std::size_t k = 0; k < coarse.size(); ++k) {
        of_fields_.at(k).add(part_of(coarse[k].fields).data(),
                             at_centres_of(coarse_[k].grid, fine_.grid, part_of(fine.fields)), weights[sample]);
        of_observables_.at(k).add(part_of(coarse[k].observables).data(), part_of(fine.observables), weights[sample]);
      }
      const std::vector<double> observed = part_of(fine.observables);
      of_interpolation_.resize(observed.size() / 2);
      for (std::size_t k = 0; k < of_interpolation_.size(); ++k)
        of_interpolation_[k] += weights[sample] * (observed[2 * k] - observed[2 * k + 1]);
      total_weight_ += weights[sample];
      ++samples_;
    }
  }

  double error_of_fields(bool has_all_samples) const {
    return extrapolated_error(
        {of_fields_[0].size_of_mean(has_all_samples), of_fields_[1].size_of_mean(has_all_samples)}, ratios_,
        fine_.grid.order);
  }

  double error_of_observable(std::size_t k) const {
    const PerCoarsening differences{of_observables_[0].mean(2 * k + 1), of_observables_[1].mean(2 * k + 1)};
    return std::abs(extrapolated_error(differences, ratios_, fine_.grid.order) + of_interpolation_[k] / total_weight_);
  }

 private:
  Problem fine_;
  std::vector<Problem> coarse_;
  PerCoarsening ratios_{};
  std::array<SampleDifferences, coarsenings.size()> of_fields_, of_observables_;
  std::vector<double> of_interpolation_;
  Index samples_ = 0;
  double total_weight_ = 0;
};

/// The statistics of one sample are its values.
Evaluation evaluation_of_only_sample(const Result& result, const Grid& grid) {
  Evaluation evaluation;
  evaluation.status = result.status;
  for (int field = 0; field < grid.fields(); ++field) {
    const std::vector<double>& mean = result.components.at(field).mean;
    evaluation.fields.insert(evaluation.fields.end(), mean.end() - grid.cells(), mean.end());
  }
  for (const Observable& observable : result.observables)
    evaluation.observables.insert(evaluation.observables.end(), 2, observable.values.back());
  return evaluation;
}

void estimate_mesh_error(Result& result, const Job& job, const std::function<void()>& pause) {
  if (result.components.empty()) throw InputError("no sample finished");
  MeshComparison comparison(job.problem);
  // Fields wait on the host for their comparison.
  constexpr Index most_values = 32'000'000;
  const Repeats repeats(job.design, smaller(job.design.count(), result.summary.samples));
  const Index count = static_cast<Index>(repeats.samples.size()),
              at_once = larger<Index>(most_values / job.problem.grid.unknowns(), 1);
  const std::vector<ObservableFormula>& observables = job.problem.observables;
  const bool has_values =
      result.summary.samples == 1 && ends_on_step(job.problem.time) &&
      std::none_of(observables.begin(), observables.end(), [](const ObservableFormula& o) { return o.at.has_value(); });
  for (Index first = 0; first < count; first += at_once) {
    std::vector<std::vector<double>> values;
    for (Index k = first; k < smaller(first + at_once, count); ++k)
      values.push_back(job.design.values(repeats.samples[k]));
    const Design points = Design::given(std::move(values));
    comparison.add(points, &repeats.weights[first],
                   has_values ? evaluation_of_only_sample(result, job.problem.grid)
                              : evaluate_points(comparison.fine(), points, pause),
                   pause);
  }
  if (comparison.samples() == 0) throw InputError("the samples that were repeated failed");
  Summary& summary = result.summary;
  summary.mesh_error_samples = comparison.samples();
  summary.discretisation_error = comparison.error_of_fields(repeats.are_all);
  summary.advice = advice_on(summary, job.problem.grid.order);
  for (std::size_t k = 0; k < result.observables.size(); ++k)
    result.observables[k].discretisation_error = comparison.error_of_observable(k);
}

}  // namespace

void add_mesh_error(Result& result, const Job& job, const std::function<void()>& pause) {
  try {
    estimate_mesh_error(result, job, pause);
  } catch (const InputError& reason) {
    // The run's own result is sound, and must not be lost for this.
    result.warnings.push_back(std::string("the mesh's error was not estimated: ") + reason.what());
  }
}

}  // namespace mcmhd
