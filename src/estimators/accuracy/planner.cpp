#include "src/estimators/accuracy/planner.hpp"

#include <fmt/format.h>

#include "src/estimators/accuracy/targets.hpp"

namespace mcmhd {
namespace {

/// A mesh whose bound takes more than this share of the allowed error leaves too little to the samples.
constexpr double most_for_mesh = 0.9;

/// A round that could be next, with what it is expected to take off one target's error.
struct Option {
  SamplingPlan plan;
  double gain;
  std::string reason;
};

class Planner {
 public:
  Planner(const MeshLadder& ladder, SamplingPlan plan, const Assessment& assessment, int start)
      : ladder_(ladder),
        plan_(std::move(plan)),
        assessment_(assessment),
        problem_(ladder.problem()),
        start_(start),
        finest_(plan_.finest()),
        chain_(plan_.chain()),
        targets_(targets_of(problem_, assessment, plan_.base >= 0)) {
    plan_.singles.clear();
    std::stable_sort(targets_.begin(), targets_.end(),
                     [](const Target& a, const Target& b) { return a.excess() > b.excess(); });
  }

  Decision decide() const {
    for (const Target& target : targets_) {
      const std::optional<Option> option = plan_.base < 0 ? before_sampling(target) : best_for(target);
      if (option) return {option->plan, option->reason, larger(forecast(target), ladder_.work_left(option->plan))};
    }
    if (plan_.base < 0) {
      const Option option = first_base();
      return {option.plan, option.reason, ladder_.work_left(option.plan)};
    }
    // With nothing random, the result may as well be the finest solution.
    if (pilot_samples(problem_) == 1 && plan_.base < finest_) return {with_base(finest_), "", ladder_.cost(finest_)};
    Decision end;
    std::set<int> named;
    for (const Target& target : targets_) {
      if (!target.is_met() && named.insert(target.wanted.observable).second)
        end.shortfalls.push_back(describe_shortfall(target, ladder_, plan_, why_not_finer(target)));
    }
    end.is_met = end.shortfalls.empty();
    return end;
  }

 private:
  /// Empty if there may be a finer mesh.
  std::string why_not_finer(const Target& target) const {
    if (finest_ + 1 == ladder_.size())
      return problem_.accuracy->max_cells ? "accuracy.max_cells allows no finer mesh" : "there is no finer mesh";
    if (ladder_[finest_ + 1].job().memory.batch == 0) return "the memory holds no finer mesh";
    // Without a cap, a flow that never converges would run until the memory is full.
    constexpr double patience = 400, some_seconds = 2e8;
    const bool gives_up = !target.budget.convergence.has_begun && !problem_.accuracy->max_cells &&
                          ladder_.cost(finest_) > larger(patience * ladder_.cost(start_), some_seconds);
    return gives_up ? "the search goes on to finer meshes only if accuracy.max_cells is set" : "";
  }

  Option finer_mesh(const Target& target) const {
    const ErrorBudget& budget = target.budget;
    SamplingPlan next = plan_;
    next.samples.push_back(pilot_samples(problem_));
    const std::vector<double> cells = ladder_.resolutions(finest_ + 1);
    const double left = std::pow(cells[finest_] / cells.back(), budget.convergence.likely_rate);
    ErrorBudget finer = budget;
    finer.mesh *= left;
    finer.of_extrapolation *= left;
    return {next, is_finite(budget.mesh) ? budget.total() - finer.total() : HUGE_VAL,
            budget.convergence.has_begun
                ? fmt::format("on {} cells the mesh's error of {} is up to {}", ladder_.name(finest_), target.name,
                              target.in_words(budget.mesh))
                : fmt::format("up to {} cells, {} has not begun to converge", ladder_.name(finest_), target.name)};
  }

  /// The meshes come first, as they decide where the samples are best spent.
  std::optional<Option> before_sampling(const Target& target) const {
    const ErrorBudget& budget = target.budget;
    const bool is_fine_enough =
        target.is_event ? is_finite(budget.convergence.bound) : budget.mesh <= most_for_mesh * target.allowed;
    if (is_fine_enough || budget.is_within_noise || target.is_zero() || is_undefined_on_finest(target) ||
        !why_not_finer(target).empty())
      return std::nullopt;
    return finer_mesh(target);
  }

  bool is_undefined_on_finest(const Target& target) const {
    const std::optional<Solve>& undefined = target.budget.undefined;
    // The case's own mesh may be too coarse to have a value, so a few finer ones are tried.
    return undefined && undefined->mesh == finest_ && finest_ > start_ + 1;
  }

  Index least_samples() const {
    if (pilot_samples(problem_) == 1) return 1;
    const bool may_hide =
        std::any_of(targets_.begin(), targets_.end(), [](const Target& t) { return t.may_hide_events; });
    constexpr Index for_smooth_response = 32;
    const Index least =
        problem_.sampling.min_samples.value_or(may_hide ? +Sampling::default_min_samples : for_smooth_response);
    Index count = larger<Index>(ladder_.design().scrambles(), 2 * pilot_samples(problem_));
    while (count < least) count *= 2;
    return smaller(count, cap());
  }
  Index cap() const { return ladder_.design().count(); }

  SamplingPlan with_base(int mesh) const {
    SamplingPlan next = plan_;
    next.base = mesh;
    next.raise(mesh, plan_.base < 0 ? least_samples() : plan_.samples[plan_.base]);
    return next;
  }

  /// The result's fields and spreads are the base's. So it has at least half the case's cells and a quarter of the
  /// finest's, and it must not distort the targets' distributions.
  Option first_base() const {
    int base = least_samples() <= plan_.samples.back() ? finest_ : larger(larger(start_ - 2, finest_ - 4), 0);
    for (const Target& target : targets_) {
      if (target.wanted.observable == Wanted::fields) base = larger(base, mesh_for_fields(target));
    }
    const auto distorts = [&](const Target& target) {
      return target.wanted.observable != Wanted::fields && !target.budget.undefined &&
             assessment_.distorts(target.wanted, base, target.allowed);
    };
    while (base + 1 < finest_ && std::any_of(targets_.begin(), targets_.end(), distorts)) ++base;
    return {with_base(base), 0, "the sampling begins"};
  }

  int mesh_for_fields(const Target& target) const {
    int mesh = finest_;
    while (mesh > 0 && assessment_.error_of_fields_on(mesh - 1) <= most_for_mesh * target.allowed) --mesh;
    return mesh;
  }

  /// A sample that has no value on a coarse mesh may have one on the finest. Then that mesh is given up.
  std::optional<Option> for_undefined(const Target& target) const {
    const auto [mesh, sample] = target.budget.undefined.value_or(Solve{});
    const std::string reason = fmt::format("sample {} has no {} on {} cells", sample, target.name, ladder_.name(mesh));
    const Ensemble& finest = ladder_[finest_];
    SamplingPlan next = plan_;
    if (!finest.table().has(sample)) {
      next.add_single(finest_, sample);
      return Option{next, 0, reason};
    }
    const Wanted& wanted = target.wanted;
    if (mesh == finest_ || !finest.counts(sample) ||
        (wanted.observable != Wanted::fields && !is_finite(finest.observed(sample, wanted.time, wanted.observable))))
      return std::nullopt;
    next.raise(mesh + 1, plan_.samples[mesh]);
    return Option{next, 0, reason};
  }

  std::optional<Option> best_for(const Target& target) const {
    const ErrorBudget& budget = target.budget;
    if (budget.undefined) return for_undefined(target);
    // Some tails never settle, and some cases never vary. Then a warning must do.
    constexpr Index patience = 16;
    const Index on_base = plan_.samples[plan_.base];
    if (on_base < least_samples() || (budget.is_doubtful && 2 * on_base <= smaller(patience * least_samples(), cap())))
      return more_samples(target, plan_.base, smaller(2 * on_base, cap()), 0);
    if (target.is_met() || target.is_zero()) return std::nullopt;

    std::vector<Option> options = for_mesh(target);
    const bool mesh_comes_first = !options.empty() && budget.mesh > most_for_mesh * target.allowed &&
                                  (!target.is_event || budget.mesh > budget.sampling());
    // Where a cap leaves too much of one error, the other is lowered only until it hardly adds to that.
    const double fixed = std::hypot(options.empty() ? budget.mesh : 0, 2 * on_base > cap() ? budget.terms.front() : 0);
    constexpr double hardly_more = 1.1;
    const double goal = fixed >= target.allowed ? hardly_more * fixed : target.allowed;
    if (!(budget.total() > goal) && !mesh_comes_first) return std::nullopt;
    if (!mesh_comes_first) add_sampling_options(target, options);
    const auto merit = [&](const Option& option) {
      return smaller(option.gain, larger(budget.total() - goal, 0.0)) / ladder_.work_left(option.plan);
    };
    if (options.empty()) return std::nullopt;
    return *std::max_element(options.begin(), options.end(),
                             [&](const Option& a, const Option& b) { return merit(a) < merit(b); });
  }

  /// The one way to lower the mesh's part, if there is one.
  std::vector<Option> for_mesh(const Target& target) const {
    const ErrorBudget& budget = target.budget;
    if (!(budget.mesh > 0)) return {};
    if (!budget.undecided.empty()) {
      SamplingPlan next = plan_;
      for (const auto& [mesh, sample] : budget.undecided) next.add_single(mesh, sample);
      return {{next, budget.mesh / 2, fmt::format("some samples lie near the threshold of {}", target.name)}};
    }
    if (target.wanted.observable == Wanted::fields && plan_.base < finest_) {
      const int base = larger(plan_.base + 1, mesh_for_fields(target));
      return {{with_base(base), budget.mesh - assessment_.error_of_fields_on(base),
               fmt::format("on {} cells the fields err by up to {}", ladder_.name(plan_.base),
                           target.in_words(budget.mesh))}};
    }
    if (budget.is_within_noise && 2 * plan_.compared_samples() <= cap())
      return {more_compared_samples(target, budget.mesh / 4)};
    if (why_not_finer(target).empty()) return {finer_mesh(target)};
    return {};
  }

  Option more_compared_samples(const Target& target, double gain) const {
    SamplingPlan next = plan_;
    for (int mesh = larger(finest_ + 1 - meshes_compared, 0); mesh <= finest_; ++mesh)
      next.raise(mesh, 2 * plan_.compared_samples());
    return {next, gain, fmt::format("the change of {} from mesh to mesh differs between the samples", target.name)};
  }

  Option more_samples(const Target& target, int mesh, Index count, double gain) const {
    SamplingPlan next = plan_;
    next.raise(mesh, count);
    return {next, gain,
            fmt::format("the sampling error of {} is {}", target.name, target.in_words(target.budget.sampling()))};
  }

  void add_sampling_options(const Target& target, std::vector<Option>& options) const {
    const ErrorBudget& budget = target.budget;
    const auto gain_with = [&](const auto& change) {
      ErrorBudget changed = budget;
      change(changed);
      return budget.total() - changed.total();
    };
    // Twice the samples also narrow Student's factor, and often let a polynomial fit better.
    constexpr double left_by_doubling = 0.6;
    for (std::size_t k = 0; k < budget.terms.size(); ++k) {
      const int mesh = chain_[k];
      const Index count = plan_.samples[mesh];
      if (!(budget.terms[k] > 0) || 2 * count > cap()) continue;
      const auto add_option = [&](int on, Index samples, double left) {
        options.push_back(more_samples(target, on, samples, gain_with([&](ErrorBudget& b) { b.terms[k] *= left; })));
      };
      add_option(mesh, 2 * count, left_by_doubling);
      // A mesh in between may take most of a difference's spread, for less.
      for (int between = k > 0 ? chain_[k - 1] + 1 : mesh; between < mesh; ++between) {
        const int coarser = chain_[k - 1];
        const auto spread = [&](int a, int b) {
          return assessment_.spread(target.wanted, a, b, pilot_samples(problem_));
        };
        double left = left_by_doubling;
        for (Index more = 2 * count; more <= plan_.samples[coarser]; more *= 2, left *= left_by_doubling) {
          const double share = (spread(between, mesh) + left * spread(coarser, between)) / spread(coarser, mesh);
          if (share < 1) add_option(between, more, share);
        }
      }
    }
    if (budget.of_extrapolation > 0 && 2 * plan_.compared_samples() <= cap()) {
      options.push_back(more_compared_samples(target, gain_with([&](ErrorBudget& b) {
                                                b.of_extrapolation *= left_by_doubling;
                                                if (plan_.samples.back() == plan_.compared_samples())
                                                  b.terms.back() *= left_by_doubling;
                                              })));
    }
  }

  /// The work until the target is met, if the errors go on falling as they do.
  double forecast(const Target& target) const {
    const Needs needs = needs_of(target, ladder_, plan_);
    double work = 0;
    const std::vector<double> cells = ladder_.resolutions(ladder_.size() - 1);
    for (int mesh = finest_ + 1; mesh < ladder_.size() && cells[mesh - 1] < needs.refinement * cells[finest_]; ++mesh)
      work += static_cast<double>(pilot_samples(problem_)) * ladder_.cost(mesh);
    if (plan_.base < 0) return work + static_cast<double>(least_samples()) * ladder_.cost(larger(finest_ - 3, 0));
    for (std::size_t k = 0; k < target.budget.terms.size(); ++k) {
      const auto count = static_cast<double>(plan_.samples[chain_[k]]);
      const double more = smaller(count * needs.samples_times[k], static_cast<double>(cap())) - count;
      work += larger(more, 0.0) * ladder_.cost(chain_[k]);
    }
    return work;
  }

  const MeshLadder& ladder_;
  SamplingPlan plan_;
  const Assessment& assessment_;
  const Problem& problem_;
  int start_, finest_;
  std::vector<int> chain_;
  std::vector<Target> targets_;  // From the worst
};

}  // namespace

Decision decide(const MeshLadder& ladder, const SamplingPlan& plan, const Assessment& assessment, int start) {
  return Planner(ladder, plan, assessment, start).decide();
}

}  // namespace mcmhd
