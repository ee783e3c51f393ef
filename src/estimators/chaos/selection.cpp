#include "src/estimators/chaos/selection.hpp"

#include <algorithm>
#include <set>

#include "src/estimators/chaos/least_squares.hpp"

namespace mcmhd {
namespace {

Term lowered(Term term, int input) {
  if (--term[input] == 0) term.erase(input);
  return term;
}

struct Choice {
  std::vector<Term> terms;
  double criterion;
};

/// Forward selection. The candidates grow out of the chosen terms, so they follow the inputs that matter.
class Selection {
 public:
  Selection(const BasisValues& basis, const std::vector<Index>& rows, const std::vector<Response>& responses,
            bool skips)
      : basis_(basis), rows_(rows), points_(static_cast<double>(rows.size())), skips_(skips) {
    for (const Response& response : responses) {
      const auto first = static_cast<int>(residuals_.size());
      for (const Column& column : response) residuals_.push_back(at_rows(column, rows));
      groups_.push_back({first, static_cast<int>(residuals_.size())});
    }
    accept({}, values_of({}));
    const int leading = smaller(basis.inputs(), +leading_inputs);
    for (int input = 0; input < basis.inputs(); ++input) offer({{input, 1}});
    for (int input = 0; input < basis.inputs(); ++input) offer({{input, 2}});
    for (int input = 0; input < leading; ++input) {
      for (int degree = 3; degree <= 4; ++degree) offer({{input, degree}});
      for (int other = 0; other < input; ++other) offer({{other, 1}, {input, 1}});
    }
  }

  Choice run(std::size_t most_terms) {
    std::size_t best = 1;
    double least = criterion(), charges = 0;
    // A term may pay only together with the next few.
    while (chosen_.size() < smaller(most_terms, best + best / 4 + 6)) {
      const std::vector<double> charge = charges_by_degree();
      const auto next = best_candidate(charge);
      if (next == candidates_.end()) break;
      Candidate taken = std::move(*next);
      candidates_.erase(next);
      // Without skipping, a term has fewer rivals.
      charges += charge[taken.degree] / (skips_ ? 1 : 2);
      accept(taken.term, std::move(taken.values));
      offer_neighbours(taken.term);
      if (const double own = criterion() + charges; own < least) {
        least = own;
        best = chosen_.size();
      }
    }
    chosen_.resize(best);
    return {chosen_, least};
  }

 private:
  /// Their products are candidates from the start.
  static constexpr int leading_inputs = 8;
  static constexpr std::size_t most_candidates = 6000;
  /// Of a response's mean square: errors below it are round-off.
  static constexpr double exact = 1e-26;

  struct Candidate {
    Term term;
    int degree;
    Column values;
    double squares, squares_left;      // The second is of its part that the chosen terms lack
    std::vector<double> correlations;  // With each residual
    int missing;                       // Of the terms just below it, those that are not chosen
  };

  Column values_of(const Term& term) const { return at_rows(basis_.weighted(basis_.of(term)), rows_); }

  void offer(const Term& term) {
    if (candidates_.size() >= most_candidates || !offered_.insert(term).second) return;
    Candidate candidate{term, total_degree(term), values_of(term), 0, 0, {}, 0};
    for (const auto& [input, degree] : term)
      candidate.missing += std::count(chosen_.begin(), chosen_.end(), lowered(term, input)) == 0 ? 1 : 0;
    candidate.squares_left = candidate.squares = dot(candidate.values, candidate.values);
    for (const Column& other : fit_.orthonormal()) candidate.squares_left -= square(dot(other, candidate.values));
    for (const Column& residual : residuals_) candidate.correlations.push_back(dot(residual, candidate.values));
    candidates_.push_back(std::move(candidate));
  }

  /// A response that is even or odd in an input has every other degree.
  void offer_neighbours(const Term& term) {
    for (const auto& [input, degree] : term) {
      active_.insert(input);
      offer(lowered(term, input));
    }
    for (int input = 0; input < basis_.inputs(); ++input) {
      if (input >= leading_inputs && active_.count(input) == 0) continue;
      Term higher = term;
      for (int step = 0; step < 2 && higher[input]++ < ChaosInput::highest_degree; ++step) offer(higher);
    }
  }

  void accept(const Term& term, Column values) {
    offered_.insert(term);
    chosen_.push_back(term);
    fit_.add(std::move(values));
    const Column& direction = fit_.orthonormal().back();
    std::vector<double> taken_off;
    for (Column& residual : residuals_)
      add_multiple(residual, -taken_off.emplace_back(dot(direction, residual)), direction);
    for (Candidate& candidate : candidates_) {
      const double along = dot(direction, candidate.values);
      candidate.squares_left -= square(along);
      add_multiple(candidate.correlations, -along, taken_off);
      if (skips_ || candidate.degree != total_degree(term) + 1) continue;
      for (const auto& [input, degree] : candidate.term)
        candidate.missing -= lowered(candidate.term, input) == term ? 1 : 0;
    }
  }

  /// The best of n useless candidates lowers the error's logarithm by about 2 log(n) / points. A term must beat that,
  /// among those of no higher degree.
  std::vector<double> charges_by_degree() const {
    std::vector<double> counts;
    for (const Candidate& candidate : candidates_) {
      counts.resize(larger<std::size_t>(counts.size(), candidate.degree + 1));
      ++counts[candidate.degree];
    }
    double rivals = 0;
    for (double& count : counts) count = 2 * std::log(larger(rivals += count, 1.0)) / points_;
    return counts;
  }

  std::vector<Candidate>::iterator best_candidate(const std::vector<double>& charges) {
    constexpr double independent = 1e-9;
    std::vector<double> errors;
    for (const Range group : groups_) {
      double& error = errors.emplace_back(exact * points_);
      for (int k = group.begin; k < group.end; ++k) error += dot(residuals_[k], residuals_[k]);
    }
    const double noise = 1 + fit_.noise_gain();
    auto best = candidates_.end();
    double least = HUGE_VAL;
    for (auto candidate = candidates_.begin(); candidate != candidates_.end(); ++candidate) {
      if (!(candidate->squares_left > independent * candidate->squares) || (candidate->missing > 0 && !skips_))
        continue;
      double change = charges[candidate->degree] + std::log1p(1 / (candidate->squares_left * noise));
      for (std::size_t g = 0; g < groups_.size(); ++g) {
        double gain = 0;
        for (int k = groups_[g].begin; k < groups_[g].end; ++k) gain += square(candidate->correlations[k]);
        const double left = 1 - gain / (candidate->squares_left * errors[g]);
        change += std::log(larger(left, machine_epsilon)) / static_cast<double>(groups_.size());
      }
      if (change < least) best = candidate;
      least = smaller(least, change);
    }
    return best;
  }

  /// The mean logarithm of the responses' leave-one-out errors, so that one which is mere noise holds no other back.
  /// Its factor, after Chapelle, Vapnik and Bengio, counts against fits that swing far where there are no points.
  double criterion() const {
    double sum = 0;
    for (const Range group : groups_) {
      double error = exact * points_;
      for (int k = group.begin; k < group.end; ++k) {
        for (std::size_t i = 0; i < rows_.size(); ++i) error += square(residuals_[k][i] * fit_.left_out_factor(i));
      }
      sum += std::log(error);
    }
    return sum / static_cast<double>(groups_.size()) + std::log1p(fit_.noise_gain());
  }

  const BasisValues& basis_;
  const std::vector<Index>& rows_;
  double points_;
  bool skips_;
  std::vector<Column> residuals_;
  std::vector<Range> groups_;  // Of the residuals, by response
  LeastSquares fit_;
  std::vector<Term> chosen_;
  std::vector<Candidate> candidates_;
  std::set<Term> offered_;
  std::set<int> active_;
};

}  // namespace

std::vector<Term> select_terms(const BasisValues& basis, const std::vector<Index>& rows,
                               const std::vector<Response>& responses, std::size_t most_terms) {
  if (responses.empty()) return {Term{}};
  // Skipping terms suits a sparse response. With few points it may take a high term for a low one that looks alike.
  const Choice closed = Selection(basis, rows, responses, false).run(most_terms),
               sparse = Selection(basis, rows, responses, true).run(most_terms);
  return sparse.criterion < closed.criterion ? sparse.terms : closed.terms;
}

}  // namespace mcmhd
