#include "src/estimators/accuracy/event.hpp"

#include "src/model/derived_observables.hpp"

namespace mcmhd {
namespace {

class Event {
 public:
  Event(const MeshLadder& ladder, const SamplingPlan& plan, const Wanted& wanted)
      : ladder_(ladder),
        problem_(ladder.problem()),
        wanted_(wanted),
        condition_(problem_.observables[wanted.observable]),
        operands_(problem_.operands_of(condition_)),
        base_(plan.chain().front()),
        finest_(plan.finest()),
        samples_(plan.samples[base_]),
        time_(problem_.observed_times()[wanted.time]),
        reads_variables_(condition_.formula.expression.reads({0, static_cast<int>(problem_.variables.size())})) {}

  ErrorBudget budget(const std::vector<ErrorBudget>& of_operands, SampleMeans& means) {
    ErrorBudget budget;
    budget.convergence = {true, 1.0 * problem_.grid.order};
    for (const ErrorBudget& operand : of_operands) {
      if (operand.convergence.rate <= budget.convergence.rate) budget.convergence = operand.convergence;
    }
    bound_errors(of_operands);
    const Column weights = means.weights(samples_);
    Column outcomes;
    double all = 0;
    for (Index sample = 0; sample < samples_; ++sample) {
      const int mesh = finest_with(sample);
      const double weight = weights.empty() ? 1 : weights[sample];
      all += weight;
      if (!is_finite(outcomes.emplace_back(value(mesh, sample, wanted_.observable)))) budget.undefined = {mesh, sample};
      if (is_decided(mesh, sample)) continue;
      budget.mesh += weight;
      if (mesh < finest_) budget.undecided.push_back({smaller(mesh + 2, finest_), sample});
    }
    budget.mesh /= all;
    if (const std::vector<Solve> first = solves_at_threshold(outcomes); !first.empty()) {
      budget.undecided = first;
      budget.mesh = 1;
    }
    const SampleMean share = means.of_event(outcomes);
    budget.estimate = share.mean;
    budget.terms = {share.half_width};
    return budget;
  }

 private:
  double value(int mesh, Index sample, int observable) const {
    return ladder_[mesh].observed(sample, wanted_.time, observable);
  }
  bool has(int mesh, Index sample) const { return ladder_[mesh].table().has(sample); }

  int finest_with(Index sample) const {
    int mesh = finest_;
    while (mesh > base_ && !has(mesh, sample)) --mesh;
    return mesh;
  }

  double largest_change(int coarser, int operand) const {
    double largest = 0;
    for (Index sample = 0; sample < ladder_[finest_].table().extent(); ++sample) {
      if (!has(finest_, sample) || !has(coarser, sample)) continue;
      const double change = std::abs(value(finest_, sample, operand) - value(coarser, sample, operand));
      if (is_finite(change)) largest = larger(largest, change);
    }
    return largest;
  }

  /// Of any sample's operands on each mesh, from the samples that the finest mesh has too.
  void bound_errors(const std::vector<ErrorBudget>& of_operands) {
    constexpr double margin = 1.5;
    errors_.assign(finest_ + 1, {});
    for (std::size_t k = 0; k < operands_.size(); ++k) {
      const Convergence& own = of_operands[k].convergence;
      const double last = largest_change(finest_ - 1, operands_[k]);
      // The mean's bound is scaled up to the sample that changes most.
      const double of_mean = own.error + own.bound, by_rate = last / (std::pow(4.0 / 3, larger(own.rate, 0.5)) - 1);
      const double on_finest = is_finite(of_mean) ? larger(of_mean, margin * by_rate) : HUGE_VAL;
      for (int mesh = base_; mesh <= finest_; ++mesh)
        errors_[mesh].push_back(margin * largest_change(mesh, operands_[k]) + on_finest);
    }
  }

  /// The condition has the same outcome wherever the operands lie within their errors, as far as the corners tell.
  bool is_decided(int mesh, Index sample) const {
    std::vector<double> parameters =
        reads_variables_ ? ladder_.design().values(sample) : Column(problem_.variables.size());
    parameters.push_back(time_);
    const std::size_t first = parameters.size();
    parameters.resize(first + problem_.observables.size());
    constexpr std::size_t most_signs = 6;
    for (std::size_t corner = 0; corner < std::size_t{1} << smaller(operands_.size(), most_signs); ++corner) {
      for (std::size_t k = 0; k < operands_.size(); ++k) {
        const double sign = (corner >> k % most_signs) % 2 == 0 ? 1 : -1;
        parameters[first + operands_[k]] = value(mesh, sample, operands_[k]) + sign * errors_[mesh][k];
      }
      if (derived_value(condition_, parameters) != value(mesh, sample, wanted_.observable)) return false;
    }
    return true;
  }

  /// The leading samples may lie far from the threshold, and have smaller errors. So the finest meshes first get the
  /// samples with the extremes of each operand, among those of the rarer outcome or else among all. None if they have
  /// them.
  std::vector<Solve> solves_at_threshold(const Column& outcomes) const {
    const auto hits = std::count(outcomes.begin(), outcomes.end(), 1.0);
    const bool are_alike = hits == 0 || hits == samples_;
    const double rarer = 2 * hits < samples_ ? 1 : 0;
    std::vector<Index> candidates;
    for (Index sample = 0; sample < samples_; ++sample) {
      if (are_alike || outcomes[sample] == rarer) candidates.push_back(sample);
    }
    const auto is_known = [&](Index sample) { return has(finest_, sample) && has(finest_ - 1, sample); };
    std::vector<Solve> solves;
    if (candidates.empty() || (!are_alike && std::count_if(candidates.begin(), candidates.end(), is_known) >= 2))
      return solves;
    for (const int operand : operands_) {
      const auto [least, most] = std::minmax_element(candidates.begin(), candidates.end(), [&](Index a, Index b) {
        return value(base_, a, operand) < value(base_, b, operand);
      });
      for (const Index sample : {*least, *most}) {
        if (!is_known(sample)) solves.insert(solves.end(), {{finest_ - 1, sample}, {finest_, sample}});
      }
    }
    return solves;
  }

  const MeshLadder& ladder_;
  const Problem& problem_;
  Wanted wanted_;
  const ObservableFormula& condition_;
  std::vector<int> operands_;
  int base_, finest_;
  Index samples_;
  double time_;
  bool reads_variables_;
  std::vector<std::vector<double>> errors_;  // [mesh][operand]
};

}  // namespace

ErrorBudget budget_of_event(const MeshLadder& ladder, const SamplingPlan& plan, const Wanted& wanted,
                            const std::vector<ErrorBudget>& of_operands, SampleMeans& means) {
  return Event(ladder, plan, wanted).budget(of_operands, means);
}

}  // namespace mcmhd
