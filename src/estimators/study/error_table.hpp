// The errors E1 and E2, averaged over the repeats.
#pragma once

#include "kernels/reductions/records.hpp"
#include "mcmhd/result.hpp"
#include "src/util/stored_array.hpp"

namespace mcmhd {

struct ErrorRow {
  /// One repeat's distances of the mean and of the deviation.
  void add(const std::vector<QuantityNorms>& distances);

  template <class Visit>
  void fields(Visit& visit) {
    visit(repeats, first_entries<6>(means[0]), first_entries<6>(means[1]), first_entries<6>(squares[0]),
          first_entries<6>(squares[1]), entries_beyond<6>(means[0]), entries_beyond<6>(means[1]),
          entries_beyond<6>(squares[0]), entries_beyond<6>(squares[1]));
  }

  Index samples = 0;
  double h = 0;
  Index repeats = 0;
  std::array<std::array<double, quantities>, 2> means{}, squares{};
};

struct ErrorTable {
  /// Its rates are in h if `over_h`, and else in 1/N.
  StudyErrors errors(bool over_h, bool bootstrap, Index repeats, FieldLayout layout) const;

  template <class Visit>
  void fields(Visit& visit) {
    visit(failed, split_steps, rows);
  }

  std::vector<ErrorRow> rows;
  Index failed = 0, split_steps = 0;
};

bool overflows(const StudyErrors& errors);

/// The reference samples, drawn with replacement, that stand in for one repeat.
std::vector<Index> bootstrap_picks(std::uint64_t seed, Index repeat, Index count, Index reference_samples);

}  // namespace mcmhd
