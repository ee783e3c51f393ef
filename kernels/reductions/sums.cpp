#include "kernels/reductions/sums.hpp"

#include "kernels/base/loops.hpp"

namespace mcmhd {
namespace {

/// A CPU's work item is a few neighbouring entries, side by side in its vector registers. A GPU's team has a thread for
/// each of some entries and each of some groups of rows, as a small mesh has far too few entries to fill the device.
template <bool Squares, bool Weighted>
struct AddTerms {
  static constexpr int together = on_cpu ? 64 : 1, words = BinnedSum::words(Squares);
  static constexpr int scratch_bytes = sizeof(double) * largest_team * words;
  using Lanes = Array<double, together>;
  using Parts = Array<Lanes, words>;

  BinnedSum::Word* sums;
  Terms terms;
  int groups;

  MCMHD_INLINE void operator()(Index item) const {
    const Index first = item * together;
    const int count = static_cast<int>(smaller<Index>(terms.entries - first, +together));
    const Lanes sizes = largest_terms(first, count, 0);
    Lanes scales{};
    for (int k = 0; k < count; ++k) scales[k] = make_room(sums + (first + k) * words, sizes[k]);
    commit(first, count, scales, parts_of_terms(first, count, 0, scales));
  }

  MCMHD_INLINE void operator()(const Team& team) const {
    const Worker worker(team, scratch_bytes);
    const int across = largest_team / groups, own = worker.rank() % across, group = worker.rank() / across;
    const Index entry = Index{team.league_rank()} * across + own;
    const bool exists = entry < terms.entries, leads = exists && group == 0;
    const auto shared = [&](int word, int of_group) -> double& {
      return worker.scratch<double>()[word * largest_team + of_group * across + own];
    };
    if (exists) shared(BinnedSum::top, group) = largest_terms(entry, 1, group)[0];
    worker.barrier();
    if (leads) {
      double size = 0;
      for (int k = 0; k < groups; ++k) size = larger(size, shared(BinnedSum::top, k)) + 0 * shared(BinnedSum::top, k);
      shared(BinnedSum::top, 0) = make_room(sums + entry * words, size);
    }
    worker.barrier();
    const Lanes scale{{exists ? shared(BinnedSum::top, 0) : 0}};
    Parts parts = exists ? parts_of_terms(entry, 1, group, scale) : Parts{};
    MCMHD_UNROLL
    for (int word = BinnedSum::sum; word < words; ++word) shared(word, group) = parts[word][0];
    worker.barrier();
    if (!leads) return;
    for (int k = 1; k < groups; ++k) {
      MCMHD_UNROLL
      for (int word = BinnedSum::sum; word < words; ++word) parts[word][0] += shared(word, k);
    }
    commit(entry, 1, scale, parts);
  }

  /// The size of each entry's largest term; NaN if one is not finite.
  MCMHD_INLINE Lanes largest_terms(Index first, int count, int group) const {
    Lanes values{}, largest{}, undefined{};
    for (Index row = group; row < terms.rows; row += groups) {
      load(row, first, count, values);
      for (int k = 0; k < together; ++k) {
        largest[k] = larger(largest[k], std::fabs(values[k]));
        undefined[k] += values[k] - values[k];
      }
    }
    for (int k = 0; k < together; ++k) largest[k] += undefined[k];
    return largest;
  }

  /// The parts of a bin are multiples of its unit, so doubles add them exactly.
  MCMHD_INLINE Parts parts_of_terms(Index first, int count, int group, const Lanes& scales) const {
    Lanes values{};
    Parts parts{};
    for (Index row = group; row < terms.rows; row += groups) {
      load(row, first, count, values);
      const double weight = Weighted ? terms.weights[row] : 1;
      for (int k = 0; k < together; ++k) add(values[k] * scales[k], weight, parts, k);
    }
    return parts;
  }

  MCMHD_INLINE void commit(Index first, int count, const Lanes& scales, const Parts& parts) const {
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

  MCMHD_INLINE static void add(double value, double weight, Parts& parts, int k) {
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
  if constexpr (on_cpu) {
    Kokkos::parallel_for("mcmhd::add_to_sums",
                         RangePolicy(space, 0, divide_up<Index>(terms.entries, +Kernel::together)),
                         Kernel{sums, terms, 1});
  } else {
    // The entries of a group still fill a cache line.
    constexpr int most_groups = 16;
    int groups = 1;
    while (groups < most_groups && Index{2} * groups <= terms.rows) groups *= 2;
    const Index teams = divide_up<Index>(terms.entries, largest_team / groups);
    Kokkos::parallel_for("mcmhd::add_to_sums", worker_policy(space, teams, {largest_team, Kernel::scratch_bytes}),
                         Kernel{sums, terms, groups});
  }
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
