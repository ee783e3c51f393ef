// Sums over samples that can be added to, merged and saved, with the same bits in any order. They live on the device.
// Free of Kokkos, for host-only code.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "kernels/reductions/binned_sum.hpp"

namespace mcmhd {

/// The exact sum of the samples' weights.
class TotalWeight {
 public:
  explicit TotalWeight(Index samples = 0) : digits_{samples} {}

  /// At most 1 in size.
  void add(double weight);
  double value() const;

 private:
  friend class Accumulator;
  std::array<BinnedSum::Word, 1 + BinnedSum::sum_bins> digits_;
};

class Accumulator {
 public:
  using Words = std::vector<BinnedSum::Word>;

  Accumulator(Index entries, bool with_squares);

  Index entries() const { return entries_; }
  bool has_squares() const { return with_squares_; }
  /// Of an entry, on the device.
  BinnedSum::Word* address(Index entry) const;

  /// Of so many entries, as far as there are any.
  Words words(Index first, Index count) const;
  void merge(Index first, Words other);
  void clear();

  /// The weighted mean of each entry; NaN where a term was not finite.
  std::vector<double> means(const TotalWeight& weight) const;
  /// The weighted mean of the squared distances from that. Zeros without squares.
  std::vector<double> mean_squared_deviations(const TotalWeight& weight) const;

  /// The words of so many samples with these means, and with these sums of squared deviations unless that is null.
  static Words words_from(Index samples, Index entries, const double* means, const double* squared_deviations);

 private:
  template <class Value>
  std::vector<double> for_each_entry(const Value& value) const;

  struct OnDevice;
  std::shared_ptr<OnDevice> device_;
  Index entries_;
  bool with_squares_;
};

using Sums = std::vector<Accumulator>;

}  // namespace mcmhd
