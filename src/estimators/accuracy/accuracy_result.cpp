#include "src/estimators/accuracy/accuracy_result.hpp"

#include <fmt/format.h>

#include "src/estimators/accuracy/targets.hpp"

namespace mcmhd {
namespace {

/// Without convergence the bound is a mere guess, which counts only if it is small.
bool is_known(const ErrorBudget& budget, double small) {
  return !budget.undefined && is_finite(budget.total()) &&
         (budget.convergence.has_begun || budget.mesh <= larger(small, budget.sampling()));
}

void add_estimates(Result& result, const Assessment& assessment, const Accuracy& accuracy) {
  std::size_t first_time = 0;
  for (std::vector<Observable>* list : {&result.observables, &result.series}) {
    for (std::size_t k = 0; k < list->size(); ++k) {
      Observable& observable = (*list)[k];
      for (std::size_t time = 0; time < observable.mean.size(); ++time) {
        const Wanted wanted{static_cast<int>(k), first_time + time};
        const ErrorBudget budget = assessment.of(wanted);
        const double size =
            larger(std::abs(budget.estimate), larger(std::abs(observable.mean.back()), assessment.scale(wanted)));
        const bool known =
            is_known(budget, larger(accuracy.relative.value_or(0) * size, accuracy.absolute.value_or(0)));
        observable.estimate.push_back(known ? budget.estimate : std::nan(""));
        observable.total_error.push_back(known ? budget.total() : std::nan(""));
        observable.discretisation_error = std::abs(observable.estimate.back() - observable.mean[time]);
      }
    }
    first_time += result.times.size();
  }
}

std::string choice_of_method(const Problem& problem, const std::vector<Target>& targets, const std::string& name) {
  if (pilot_samples(problem) == 1) return "one sample on each mesh, as nothing is random";
  if (problem.accuracy->has_method) return fmt::format("the method {}, as the case asks", name);
  const bool is_fitted =
      std::any_of(targets.begin(), targets.end(), [](const Target& t) { return t.budget.is_fitted; });
  return is_fitted ? "Sobol points, and a polynomial fit in the inputs that lowers the error, as the response is smooth"
                   : "Sobol points, which are spread more evenly than plain ones";
}

std::vector<std::string> choices_of(const FinishedSearch& search, const std::vector<Target>& targets,
                                    const std::string& method) {
  const MeshLadder& ladder = search.ladder;
  const Problem& problem = ladder.problem(search.start);
  std::vector<std::string> choices = choices_of_scheme(ladder, search.start);
  choices.push_back(choice_of_method(problem, targets, method));
  const Target& hardest = *std::max_element(targets.begin(), targets.end(), [](const Target& a, const Target& b) {
    return a.budget.total() * b.allowed < b.budget.total() * a.allowed;
  });
  if (is_known(hardest.budget, hardest.allowed))
    choices.push_back(fmt::format("meshes up to {} cells: the mesh's error of {} is then {}, and the sampling error {}",
                                  ladder.name(search.plan.finest()), hardest.name,
                                  hardest.in_words(hardest.budget.mesh), hardest.in_words(hardest.budget.sampling())));
  return choices;
}

void warn_of_limits(Result& result, const FinishedSearch& search, const std::vector<Target>& targets) {
  const Problem& problem = search.ladder.problem();
  // The fields' root mean square error falls at the rate 1/2 at a shock, and at 3/2 at a kink.
  const bool has_shock = search.assessment.convergence_of_fields().rate < 0.8;
  for (const Target& target : targets) {
    const int number = target.wanted.observable;
    if (number == Wanted::fields || target.wanted.time + 1 < result.times.size()) continue;
    if (has_shock && problem.grid.order > 1 && reads_extreme(problem, problem.observables[number])) {
      result.warnings.push_back(
          fmt::format("{} reads an extreme, and the flow seems to have a shock. The scheme overshoots a shock by up to "
                      "a few percent of "
                      "its jump on every mesh, which the total error cannot show",
                      target.name));
    }
  }
}

}  // namespace

std::vector<std::string> choices_of_scheme(const MeshLadder& ladder, int start) {
  const Problem& problem = ladder.problem(start);
  const Accuracy& accuracy = *problem.accuracy;
  return {fmt::format("order {}, {}", problem.grid.order,
                      accuracy.has_order ? "as the case asks" : "which reaches an error soonest"),
          fmt::format("steps with a Courant number of {:.2g}, {}", problem.courant_number(),
                      ladder.has_longer_steps() ? "as shorter ones changed nothing"
                      : accuracy.has_step       ? "about the case's own"
                                                : "to follow the waves")};
}

void add_accuracy(Result& result, const FinishedSearch& search) {
  const MeshLadder& ladder = search.ladder;
  const Problem& problem = ladder.problem();
  add_estimates(result, search.assessment, *problem.accuracy);
  const std::vector<Target> targets = targets_of(problem, search.assessment, true);
  AccuracyReached& reached = result.accuracy.emplace();
  reached.is_met = search.decision.is_met;
  reached.relative = problem.accuracy->relative.value_or(0);
  reached.absolute = problem.accuracy->absolute.value_or(0);
  reached.choices = choices_of(search, targets, result.summary.method);
  reached.shortfalls = search.decision.shortfalls;
  for (const std::string& shortfall : reached.shortfalls)
    result.warnings.push_back("the accuracy is not met: " + shortfall);
  for (int mesh = 0; mesh <= search.plan.finest(); ++mesh) {
    const Problem& own = ladder.problem(mesh);
    reached.meshes.push_back({own.cells(), own.time.steps, ladder[mesh].solved(),
                              static_cast<double>(ladder[mesh].solved()) * ladder.cost(mesh) / ladder.work()});
  }
  reached.base = search.plan.base;

  const ErrorBudget fields = search.assessment.of({});
  Summary& summary = result.summary;
  summary.mesh_error_samples = pilot_samples(problem);
  summary.fields_converge = fields.convergence.has_begun;
  summary.discretisation_error = fields.mesh - fields.convergence.bound;
  reached.error_of_fields = is_known(fields, 0) ? fields.total() : std::nan("");
  warn_of_limits(result, search, targets);
}

}  // namespace mcmhd
