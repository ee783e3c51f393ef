// What a number's changes from mesh to mesh say of its error on the finest: see docs/total-error.md.
#pragma once

#include <vector>

namespace mcmhd {

/// How a mean changes from one mesh to the next finer one, over the same samples.
struct MeshChange {
  double mean = 0, standard_error = 0;

  /// With equal weights if there are none.
  static MeshChange of(const std::vector<double>& changes, const std::vector<double>& weights = {});

  /// It does not vanish where the samples' changes happen to cancel.
  double size() const;
  bool is_within_noise() const;
};

struct Convergence {
  bool has_begun = false;
  double rate = 0;
  /// The exact value is the finest mesh's plus this multiple of the last change, within the `bound`.
  double factor = 0, bound = 0;
  double error = 0;        ///< The likely size of the finest mesh's own error
  double likely_rate = 1;  ///< For forecasts. The other errs on the slow side
};

/// `cells` rise, and have one entry more than the changes, of which the last three count. The error is taken to fall no
/// faster than at the `highest_rate`. Changes below `round_off` are none.
Convergence judge_convergence(std::vector<double> cells, std::vector<MeshChange> changes, double highest_rate,
                              double round_off);

}  // namespace mcmhd
