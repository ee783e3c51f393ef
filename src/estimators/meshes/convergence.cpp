#include "src/estimators/meshes/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "kernels/base/small.hpp"

namespace mcmhd {
namespace {

constexpr int most_changes = 3;
/// Changes that fall more slowly than at this rate have not begun to converge.
constexpr double least_rate = 0.3;

/// The changes are numbered from the coarsest. Errors that go as h^p are in units of the finest mesh's.
class MeshSequence {
 public:
  MeshSequence(std::vector<double> cells, std::vector<MeshChange> changes, double highest_rate, double round_off)
      : cells_(std::move(cells)),
        changes_(std::move(changes)),
        last_(static_cast<int>(changes_.size()) - 1),
        highest_rate_(highest_rate),
        round_off_(round_off) {}

  Convergence judge() const {
    double largest = 0;
    for (const MeshChange& change : changes_) {
      if (!is_finite(change.size())) return {false, 0, 0, HUGE_VAL, std::nan("")};
      largest = larger(largest, change.size());
    }
    if (largest <= round_off_) return {true, highest_rate_, 0, largest, largest};
    // A single change shows no rate, so it gets that of a shock.
    const double overall = last_ > 0 ? rate_of_sizes(0, last_) : 1,
                 latest = last_ > 0 ? rate_of_sizes(last_ - 1, last_) : 1;
    constexpr double least_latest_rate = -1;
    if (overall < least_rate || latest < least_latest_rate) return without_rate(largest);
    return by_steady_rate().value_or(by_envelope(overall, latest));
  }

 private:
  double error_at(int mesh, double rate) const { return std::pow(cells_.back() / cells_[mesh], rate); }
  double change_at(int k, double rate) const { return error_at(k, rate) - error_at(k + 1, rate); }
  double size(int k) const { return changes_[k].size() + round_off_; }

  double rate_for(int earlier, int later, double ratio) const {
    double slowest = -4.1, fastest = 12;
    constexpr int halvings = 40;
    for (int k = 0; k < halvings; ++k) {
      const double rate = (slowest + fastest) / 2;
      (change_at(earlier, rate) / change_at(later, rate) < ratio ? slowest : fastest) = rate;
    }
    return slowest;
  }
  double rate_of_sizes(int earlier, int later) const { return rate_for(earlier, later, size(earlier) / size(later)); }
  bool have_one_sign(int earlier, int later) const {
    return changes_[earlier].mean != 0 && changes_[later].mean / changes_[earlier].mean > 0;
  }

  /// Changes that fall far faster than the scheme allows are about to change their sign.
  bool is_too_fast(double rate) const { return rate > highest_rate_ + 3; }

  /// Richardson's extrapolation, if three changes of one sign give two rates that agree.
  std::optional<Convergence> by_steady_rate() const {
    if (last_ + 1 < most_changes || !have_one_sign(0, 1) || !have_one_sign(1, 2)) return std::nullopt;
    const double first = rate_for(0, 1, changes_[0].mean / changes_[1].mean),
                 second = rate_for(1, 2, changes_[1].mean / changes_[2].mean), drift = std::abs(second - first);
    constexpr double agreement = 0.35, doubt = 0.35;
    if (smaller(first, second) < least_rate || is_too_fast(second) || drift > agreement * larger(first, second))
      return std::nullopt;
    // A term of higher order may still lead, but it will not go on leading.
    const double rate = smaller(second, highest_rate_ + 1), lasting = smaller(rate, highest_rate_);
    const double factor = 1 / change_at(2, rate), if_slower = 1 / change_at(2, larger(lasting - drift, lasting / 2));
    const double from_coarser = changes_[1].mean * error_at(2, rate) / change_at(1, rate);
    const double last_move = changes_[2].mean * (1 + factor) - from_coarser;
    return Convergence{true,
                       lasting,
                       factor,
                       larger(((1 + doubt) * if_slower - factor) * size(2), std::abs(last_move)),
                       factor * std::abs(changes_[2].mean),
                       larger(rate, 1.0)};
  }

  /// The changes fall, but by no one rate. The last may be small by chance, so the earlier ones are continued too.
  Convergence by_envelope(double overall, double latest) const {
    constexpr double slowest = 0.5;
    const double rate = clamped(overall, slowest, highest_rate_);
    double bound = size(last_) / change_at(last_, clamped(latest, slowest, rate));
    for (int k = 0; k < last_; ++k) bound = larger(bound, (k + 1 == last_ ? 1 : 0.5) * size(k) / change_at(k, rate));
    const double likely_rate = clamped(larger(overall, latest), 1.0, highest_rate_ + 1),
                 likely = 1 / change_at(last_, likely_rate);
    const double margin = last_ + 1 == most_changes ? 1.5 : 2;
    const bool goes_on = last_ == 0 || (have_one_sign(last_ - 1, last_) && !is_too_fast(latest));
    return {true, rate, goes_on ? likely : 0, margin * bound, likely * std::abs(changes_[last_].mean), likely_rate};
  }

  /// The bound is of use only where the changes are far too small to matter.
  Convergence without_rate(double largest) const {
    bool drifts = !changes_[last_].is_within_noise();
    double before = 0;
    for (int k = 0; k < last_; ++k) {
      drifts = drifts && have_one_sign(k, k + 1);
      before = larger(before, size(k));
    }
    constexpr double for_scatter = 4, for_drift = 30, meshes_of_growth = 8, growth_by_chance = 1.5;
    const double growth = larger(size(last_) / (growth_by_chance * before), 1.0);
    return {false, 0, 0, (drifts ? for_drift : for_scatter) * largest * std::pow(growth, meshes_of_growth),
            std::abs(changes_[last_].mean) / change_at(last_, 0.5)};
  }

  std::vector<double> cells_;
  std::vector<MeshChange> changes_;
  int last_;
  double highest_rate_, round_off_;
};

}  // namespace

MeshChange MeshChange::of(const std::vector<double>& changes, const std::vector<double>& weights) {
  const auto weight = [&](std::size_t k) { return weights.empty() ? 1 : weights[k]; };
  double total = 0, sum = 0, scatter = 0;
  for (std::size_t k = 0; k < changes.size(); ++k) {
    total += weight(k);
    sum += weight(k) * changes[k];
  }
  for (std::size_t k = 0; k < changes.size(); ++k)
    scatter = std::hypot(scatter, weight(k) / total * (changes[k] - sum / total));
  const auto count = static_cast<double>(changes.size());
  return {sum / total, scatter * std::sqrt(count / larger(count - 1, 1.0))};
}

double MeshChange::size() const { return std::hypot(mean, 2 * standard_error); }

bool MeshChange::is_within_noise() const { return std::abs(mean) < 2 * standard_error; }

Convergence judge_convergence(std::vector<double> cells, std::vector<MeshChange> changes, double highest_rate,
                              double round_off) {
  const Index unused = larger<Index>(static_cast<Index>(changes.size()) - most_changes, 0);
  cells.erase(cells.begin(), cells.begin() + unused);
  changes.erase(changes.begin(), changes.begin() + unused);
  Convergence convergence = MeshSequence(cells, changes, highest_rate, round_off).judge();
  // The bound allows for the worst round-off. The likely error does not, as a tiny wave converges below that.
  constexpr double usual_share = 0.01;
  const Convergence sharper = MeshSequence(cells, changes, highest_rate, usual_share * round_off).judge();
  if (sharper.has_begun) convergence.error = sharper.error;
  return convergence;
}

}  // namespace mcmhd
