#include "kernels/reductions/surrogate.hpp"

#include <numeric>

#include "kernels/base/dense.hpp"

namespace mcmhd {
namespace {

/// The entries that a CPU keeps in its vector registers. Their coefficients lie side by side.
constexpr int surrogate_lanes = on_cpu ? 32 : 1, surrogate_block = 32;
using SurrogateCoefficients = DeviceArray<double** [surrogate_block]>;

/// Averages the expansion's moments over the points, or with no kinds of moment its value itself.
template <int Kinds>
struct AverageOverPoints {
  static constexpr int sums_count = larger(Kinds, 1);

  SurrogateCoefficients coefficients;
  DeviceArray<double*> basis, over_spreads, weights;
  double total_weight;
  DeviceArray<double**> means;

  MCMHD_INLINE void operator()(Index item) const {
    const Index first = item * surrogate_lanes, terms = coefficients.extent(1);
    const double* own =
        coefficients.data() + first / surrogate_block * terms * surrogate_block + first % surrogate_block;
    Array<Array<double, surrogate_lanes>, sums_count> sums{};
    for (Index point = 0; point < static_cast<Index>(weights.size()); ++point) {
      const double weight = weights(point);
      if (weight == 0) continue;
      const Array<double, surrogate_lanes> values =
          combine_rows<surrogate_lanes>(basis.data() + point * terms, own, static_cast<int>(terms), surrogate_block);
      MCMHD_UNROLL
      for (int kind = 0; kind < sums_count; ++kind) {
        for (int k = 0; k < surrogate_lanes; ++k)
          sums[kind][k] +=
              weight *
              (Kinds == 0 ? values[k] : CentralMoment::of(kind, values[k], Kinds > 1 ? over_spreads(first + k) : 0));
      }
    }
    MCMHD_UNROLL
    for (int kind = 0; kind < sums_count; ++kind) {
      for (int k = 0; k < surrogate_lanes; ++k) means(kind, first + k) = sums[kind][k] / total_weight;
    }
  }
};

}  // namespace

struct Surrogate::OnDevice {
  SurrogateCoefficients coefficients;
  Index entries;

  template <int Kinds>
  std::vector<std::vector<double>> averages(const std::vector<double>& basis, const std::vector<double>& weights,
                                            std::vector<double> over_spreads) const {
    const Index padded = round_up<Index>(entries, surrogate_block);
    over_spreads.resize(Kinds > 1 ? padded : 0);
    const auto means = uninitialised<double**>("mcmhd::surrogate_means", larger(Kinds, 1), padded);
    Kokkos::parallel_for(
        "mcmhd::average_surrogate", RangePolicy(Space(), 0, padded / surrogate_lanes),
        AverageOverPoints<Kinds>{coefficients, uploaded("mcmhd::basis", basis),
                                 uploaded("mcmhd::over_spreads", over_spreads), uploaded("mcmhd::weights", weights),
                                 std::accumulate(weights.begin(), weights.end(), 0.0), means});
    std::vector<std::vector<double>> all(larger(Kinds, 1));
    for (int kind = 0; kind < larger(Kinds, 1); ++kind) all[kind] = downloaded(means.data() + kind * padded, entries);
    return all;
  }
};

Surrogate::Surrogate(const double* coefficients, int terms, Index entries, Index stride) {
  const Index blocks = divide_up<Index>(entries, surrogate_block), at_once = 1024,
              length = Index{terms} * surrogate_block;
  const auto device = uninitialised<SurrogateCoefficients::data_type>("mcmhd::surrogate", blocks, terms);
  for (Index first = 0; first < blocks && terms > 0; first += at_once) {
    std::vector<double> piece(smaller(at_once, blocks - first) * length);
    for (Index run = 0; run < static_cast<Index>(piece.size()) / surrogate_block; ++run) {
      const Index entry = (first + run / terms) * surrogate_block;
      std::copy_n(coefficients + run % terms * stride + entry, smaller<Index>(surrogate_block, entries - entry),
                  &piece[run * surrogate_block]);
    }
    upload(device.data() + first * length, piece);
  }
  device_ = std::make_shared<const OnDevice>(OnDevice{device, entries});
}

std::vector<double> Surrogate::value(const std::vector<double>& basis) const {
  return std::move(device_->averages<0>(basis, {1}, {}).front());
}

std::vector<std::vector<double>> Surrogate::moments(const std::vector<double>& basis,
                                                    const std::vector<double>& weights,
                                                    const std::vector<double>& over_spreads) const {
  return over_spreads.empty() ? device_->averages<1>(basis, weights, {})
                              : device_->averages<CentralMoment::kinds>(basis, weights, over_spreads);
}

}  // namespace mcmhd
