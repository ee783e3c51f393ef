// Which points to solve at, and their weights.
#pragma once

#include <functional>

#include "kernels/base/small.hpp"
#include "src/random/wide_draws.hpp"

namespace mcmhd {

/// Divides the weights by a power of two, which rounds nothing, and returns that.
double scale_to_below_one(std::vector<double>& weights);

/// Its samples count from 0. Their numbers, which draws and messages use, may start elsewhere.
class Design {
 public:
  /// The draws with the numbers from `first` on: independent with one scramble, and else Sobol points. So many levels
  /// take the numbers in turn, and each has scrambles of its own.
  static Design drawn(const std::vector<RandomVariable>& variables, std::uint64_t seed, int scrambles, Index first,
                      Index count, int levels = 1);
  /// The same numbers of such draws, with their weights.
  static Design wide(WideDraws draws, Index first, Index count);
  /// Every variable at its median.
  static Design median(const std::vector<RandomVariable>& variables);
  /// values[sample][variable], perhaps with a weight for each sample.
  static Design given(std::vector<std::vector<double>> values, std::vector<double> weights = {});
  /// Messages name a given sample's place, as origin(number) tells it.
  Design with_origins(std::function<std::string(Index)> origin) const;
  Design unweighted() const;
  /// Of weighted or given samples, the one with that number, unweighted.
  Design only(Index number) const;

  /// So many runs of as many samples as it has, which start `stride` numbers apart.
  Design repeated(Index runs, Index stride) const;
  /// The first `most` of them.
  Design leading(Index most) const;

  Index count() const { return count_; }
  /// -1 for the median.
  Index number(Index sample) const { return first_ + sample / length_ * stride_ + sample % length_; }
  std::vector<double> values(Index sample) const { return values_(number(sample)); }

  /// Empty if it has none.
  std::string origin(Index sample) const { return origin_ ? origin_(number(sample)) : ""; }

  bool is_drawn() const { return drawn_; }
  /// The independent groups into which the samples fall in turn; one if all are independent.
  int scrambles() const { return scrambles_; }
  int scramble_of_number(Index number) const { return static_cast<int>(number / levels_ % scrambles_); }
  bool has_weights() const { return weight_ != nullptr; }
  /// Its points were given with weights, so its statistics have no sampling error.
  bool is_quadrature_rule() const { return has_weights() && !drawn_; }
  /// At most 1 in size.
  double weight(Index sample) const { return has_weights() ? weight_(number(sample)) : 1; }

 private:
  /// From a sample's number.
  using Values = std::function<std::vector<double>(Index)>;

  Design(Index first, Index count, Values values)
      : first_(first), count_(count), length_(count), values_(std::move(values)) {}

  Index first_, count_, length_, stride_ = 0;
  Values values_;
  std::function<double(Index)> weight_;
  std::function<std::string(Index)> origin_;
  int scrambles_ = 1, levels_ = 1;
  bool drawn_ = false;
};

}  // namespace mcmhd
