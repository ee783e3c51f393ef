// The errors E1 and E2, averaged over the repeats.
#pragma once

#include <array>
#include <vector>

#include "kernels/reductions/records.hpp"

namespace mcmhd {

constexpr std::array<const char*, quantities> quantity_names{"rho", "m", "B", "u", "grad_u", "curl_B"};

/// In all of these, `error` is 0 for E1 and 1 for E2.
class ErrorRow {
 public:
  explicit ErrorRow(Index sample_count = 0, double side = 0) : samples(sample_count), h(side) {}

  /// One repeat's distances of the mean and of the deviation.
  void add(const std::vector<QuantityNorms>& distances);

  /// NaN with no repeat.
  double mean(int error, int quantity) const;
  /// NaN with fewer than two.
  double standard_error(int error, int quantity) const;

  Index repeats() const { return repeats_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit(repeats_, means_, squares_);
  }

  Index samples;
  double h;

 private:
  Index repeats_ = 0;
  std::array<QuantityNorms, 2> means_{}, squares_{};
};

struct ErrorTable {
  std::vector<ErrorRow> rows;
  bool over_h = false, bootstrap = false;
  Index repeats = 0, failed = 0, split_steps = 0;

  /// The least-squares r in E = C N^-r, or with `over_h` in E = C h^r. NaN if the rows do not determine it.
  double rate(int error, int quantity) const;

  bool overflows() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit(failed, split_steps, rows);
  }
};

/// The reference samples, drawn with replacement, that stand in for one repeat.
std::vector<Index> bootstrap_picks(std::uint64_t seed, Index repeat, Index count, Index reference_samples);

}  // namespace mcmhd
