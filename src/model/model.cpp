#include "mcmhd/model.hpp"

#include <numeric>

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"
#include "src/model/batch_evaluator.hpp"
#include "src/model/data_check.hpp"
#include "src/problem/components.hpp"

namespace mcmhd {

namespace {

Job without_statistics(const Problem& problem) {
  Job job(problem, Design::median(problem.variables));
  job.history = false;
  job.problem.output = {false, false, false};
  job.single = true;
  return job;
}

std::vector<std::vector<Index>> batches_of(const Design& design, const BatchEvaluator& evaluator) {
  std::vector<std::vector<Index>> batches;
  for (Index first = 0; first < design.count(); first += evaluator.capacity()) {
    std::vector<Index>& samples = batches.emplace_back(smaller<Index>(evaluator.capacity(), design.count() - first));
    std::iota(samples.begin(), samples.end(), first);
  }
  return batches;
}

Evaluation solve_in_batches(BatchEvaluator& evaluator, const Job& job, const Design& design, bool with_fields,
                            const std::function<void(double)>& progress) {
  const Problem& problem = job.problem;
  Evaluation evaluation;
  for (const std::vector<Index>& samples : batches_of(design, evaluator)) {
    for (evaluator.start({problem, design, samples}); !evaluator.is_done();) {
      evaluator.advance(progress ? job.seconds_between_pauses : HUGE_VAL);
      const double done =
          static_cast<double>(samples.front()) + evaluator.fraction_done() * static_cast<double>(samples.size());
      if (progress) progress(done / static_cast<double>(design.count()));
    }
    const Solved solved = evaluator.finish();
    for (std::size_t k = 0; k < samples.size(); ++k) {
      evaluation.status.push_back(Ending::of(solved.outcomes[k]).status);
      if (evaluation.status.back() == Status::failed)
        evaluation.warnings.push_back(describe_failure(problem, design, samples[k], solved.outcomes[k]));
    }
    const auto at_outputs = static_cast<Index>(problem.time.outputs.size() * problem.observables.size());
    for (auto first = solved.observed.begin(); first != solved.observed.end();) {
      const auto end = first + static_cast<Index>(solved.observed.size() / samples.size());
      evaluation.observables.insert(evaluation.observables.end(), first, first + at_outputs);
      evaluation.series.insert(evaluation.series.end(), first + at_outputs, end);
      first = end;
    }
    if (!with_fields) continue;
    const std::vector<double> fields = kept_fields(problem, evaluator.snapshots(), endings_of(solved));
    evaluation.fields.insert(evaluation.fields.end(), fields.begin(), fields.end());
  }
  return evaluation;
}

}  // namespace

struct Model::State final : Observer {
  explicit State(const Problem& problem) : job(without_statistics(problem)) {
    // The caller's points may lie as close together as it likes.
    job.problem.has_auto_tolerance = false;
  }

  void warning(const std::string& message) override { warnings.push_back(message); }

  /// With the values of the fixed variables.
  Design design_of(const std::vector<std::vector<double>>& points, std::size_t inputs) const {
    std::vector<std::vector<double>> values;
    for (const std::vector<double>& point : points) {
      const std::string name = "point " + std::to_string(values.size());
      if (point.size() != inputs)
        throw InputError(name + " has " + std::to_string(point.size()) + " values, but the model has " +
                         std::to_string(inputs) + " inputs");
      if (!std::all_of(point.begin(), point.end(), [](double value) { return is_finite(value); }))
        throw InputError(name + " is not finite");
      values.emplace_back();
      auto next = point.begin();
      for (const RandomVariable& v : job.problem.variables)
        values.back().push_back(v.distribution == Distribution::fixed ? v.location : *next++);
    }
    return Design::given(std::move(values));
  }

  BatchEvaluator& evaluator_for(Index points) {
    if (evaluator && (evaluator->capacity() >= points || is_full_size)) return *evaluator;
    evaluator.reset();
    job.memory = plan_memory(job, points, Machine::this_one());
    is_full_size = job.memory.batch < points;
    return evaluator.emplace(job, 0, job.memory.batch);
  }

  Job job;
  std::optional<BatchEvaluator> evaluator;
  bool is_full_size = false;
  std::vector<std::string> warnings;
};

Model::Model(const Case& mhd_case) : state_(std::make_unique<State>(mhd_case.problem())) {}
Model::Model(Model&&) noexcept = default;
Model& Model::operator=(Model&&) noexcept = default;
Model::~Model() = default;

std::vector<std::string> Model::inputs() const {
  std::vector<std::string> names;
  for (const RandomVariable& variable : state_->job.problem.variables) {
    if (variable.distribution != Distribution::fixed) names.push_back(variable.name);
  }
  return names;
}

std::vector<std::string> Model::outputs() const {
  std::vector<std::string> names;
  for (const ObservableFormula& observable : state_->job.problem.observables) names.push_back(observable.name);
  return names;
}

std::vector<double> Model::times() const { return state_->job.problem.time.output_times(); }

std::vector<double> Model::series_times() const { return state_->job.problem.series_times; }

std::vector<std::string> Model::field_names() const { return state_field_names(state_->job.problem.grid); }

std::vector<std::vector<double>> Model::cell_centres() const {
  const Grid& grid = state_->job.problem.grid;
  std::vector<std::vector<double>> centres(grid.dim);
  for (int axis = 0; axis < grid.dim; ++axis) centres[axis] = centres_along(grid, axis);
  return centres;
}

Evaluation Model::evaluate(const std::vector<std::vector<double>>& points, bool with_fields) {
  return evaluate(points, with_fields, {});
}

Evaluation Model::evaluate(const std::vector<std::vector<double>>& points, bool with_fields,
                           const std::function<void(double)>& progress) {
  require_kokkos();
  if (points.empty()) return {};
  const Design design = state_->design_of(points, inputs().size());
  const CompiledProblem& problem = state_->job.problem;
  BatchEvaluator& evaluator = state_->evaluator_for(design.count());
  state_->warnings.clear();
  const MeshSamples of{problem, design};
  BoundaryCheck boundaries(of);
  DataCheck check;
  for (const std::vector<Index>& samples : batches_of(design, evaluator)) {
    check.add(of, samples, evaluator.survey({problem, design, samples}), boundaries, *state_);
    if (progress) progress(0);
  }
  check.judge_worst(of, *state_);

  Evaluation evaluation = solve_in_batches(evaluator, state_->job, design, with_fields, progress);
  evaluation.warnings.insert(evaluation.warnings.begin(), state_->warnings.begin(), state_->warnings.end());
  return evaluation;
}

}  // namespace mcmhd
