#include "kernels/reductions/sums.hpp"

#include "kernels/base/pack.hpp"

namespace mcmhd {
namespace {

/// One work item is a few neighbouring entries, which a CPU takes side by side in its vector registers.
template <bool Squares, bool Weighted>
struct AddTerms {
  static constexpr int together = on_cpu ? 64 : 1, words = BinnedSum::words(Squares);
  using Lanes = Array<double, together>;

  BinnedSum::Word* sums;
  Terms terms;

  MCMHD_INLINE void operator()(Index item) const {
    const Index first = item * together;
    const int count = static_cast<int>(smaller<Index>(terms.entries - first, +together));
    Lanes values{}, largest{}, undefined{}, scales{};
    for (Index row = 0; row < terms.rows; ++row) {
      load(row, first, count, values);
      for (int k = 0; k < together; ++k) {
        largest[k] = larger(largest[k], std::fabs(values[k]));
        undefined[k] += values[k] - values[k];
      }
    }
    for (int k = 0; k < count; ++k) scales[k] = make_room(sums + (first + k) * words, largest[k] + undefined[k]);

    // The parts of a bin are multiples of its unit, so doubles add them exactly.
    Array<Lanes, words> parts{};
    for (Index row = 0; row < terms.rows; ++row) {
      load(row, first, count, values);
      const double weight = Weighted ? terms.weights[row] : 1;
      for (int k = 0; k < together; ++k) add(values[k] * scales[k], weight, parts, k);
    }
    for (int k = 0; k < count; ++k) {
      BinnedSum::Word* entry = sums + (first + k) * words;
      MCMHD_UNROLL
      for (int word = BinnedSum::sum; word < words; ++word) {
        const double over_unit =
            1 / BinnedSum::unit(word - (word < BinnedSum::squares ? +BinnedSum::sum : +BinnedSum::squares));
        entry[word] = scales[k] == 0 ? 0 : entry[word] + static_cast<BinnedSum::Word>(parts[word][k] * over_unit);
      }
    }
  }

  MCMHD_INLINE void load(Index row, Index first, int count, Lanes& values) const {
    const double* from = terms.values + row * terms.stride + first;
    if (terms.centres == nullptr) {
      for (int k = 0; k < count; ++k) values[k] = from[k];
    } else {
      for (int k = 0; k < count; ++k) values[k] = std::fabs(from[k] - terms.centres[first + k]);
    }
  }

  /// Returns the factor that scales the entry's terms, or zero if it is not finite.
  MCMHD_INLINE static double make_room(BinnedSum::Word* entry, double size) {
    // The exponent of a power of two is written straight into its bits.
    const auto scale = [&] {
      return with_bits_of<double>(BinnedSum::Word{1023 - BinnedSum::exponent(entry[BinnedSum::top])} << 52);
    };
    if (entry[BinnedSum::top] < BinnedSum::not_finite && size * scale() < 0.5) return scale();
    BinnedSum::raise(entry, Squares, BinnedSum::top_for(size));
    return entry[BinnedSum::top] < BinnedSum::not_finite ? scale() : 0;
  }

  MCMHD_INLINE static void add(double value, double weight, Array<Lanes, words>& parts, int k) {
    const auto to_sum = [&](int bin, double part) MCMHD_INLINED { parts[BinnedSum::sum + bin][k] += part; };
    [[maybe_unused]] const auto to_squares = [&](int bin, double part) MCMHD_INLINED {
      parts[(BinnedSum::squares + bin) % words][k] += part;
    };
    if constexpr (!Weighted) {
      BinnedSum::split<0, BinnedSum::sum_bins>(value, to_sum);
      if constexpr (Squares) BinnedSum::split_product<BinnedSum::square_bins>(value, value, to_squares);
    } else {
      BinnedSum::split_product<BinnedSum::sum_bins>(value, weight, to_sum);
      if constexpr (Squares) {
        const double rounded = std::fma(value, weight, 0.0);
        BinnedSum::split_product<BinnedSum::square_bins>(rounded, value, to_squares);
        BinnedSum::split_product<BinnedSum::square_bins>(std::fma(value, weight, -rounded), value, to_squares);
      }
    }
  }
};

template <bool Squares, bool Weighted>
void launch_add_terms(const Space& space, BinnedSum::Word* sums, const Terms& terms) {
  using Kernel = AddTerms<Squares, Weighted>;
  Kokkos::parallel_for("mcmhd::add_to_sums", RangePolicy(space, 0, divide_up<Index>(terms.entries, +Kernel::together)),
                       Kernel{sums, terms});
}

}  // namespace

void add_to_sums(const Space& space, BinnedSum::Word* sums, bool with_squares, Terms terms) {
  // A double holds the digits of so many rows.
  constexpr Index most_rows = Index{1} << (50 - BinnedSum::bin_bits);
  const bool weighted = terms.weights != nullptr;
  for (Index left = terms.rows; left > 0; left -= most_rows) {
    terms.rows = smaller(left, most_rows);
    (with_squares ? (weighted ? launch_add_terms<true, true> : launch_add_terms<true, false>)
                  : (weighted ? launch_add_terms<false, true> : launch_add_terms<false, false>))(space, sums, terms);
    terms.values += terms.rows * terms.stride;
    if (weighted) terms.weights += terms.rows;
  }
}

}  // namespace mcmhd
