#include "src/statistics/accumulator.hpp"

#include <stdexcept>

#include "kernels/base/backend.hpp"
#include "kernels/base/pack.hpp"

namespace mcmhd {
namespace {

using Word = BinnedSum::Word;
__extension__ using Wide = __int128;

/// A number in base 2^36, whose digit 0 has the unit 1.
template <std::size_t N>
using Digits = std::array<Wide, N>;

/// With every digit at most half of the base in size, so that their products fit and their sum cannot cancel.
template <std::size_t N>
Digits<N> carried(Digits<N> digits) {
  constexpr Wide base = Wide{1} << BinnedSum::bin_bits;
  for (std::size_t k = N - 1; k > 0; --k) {
    const Wide carry = (digits[k] + base / 2) >> BinnedSum::bin_bits;
    digits[k] -= carry * base;
    digits[k - 1] += carry;
  }
  return digits;
}

template <std::size_t Bins>
Digits<1 + Bins> digits_of(const Word* bins, Word whole = 0) {
  Digits<1 + Bins> digits{whole};
  std::copy_n(bins, Bins, digits.begin() + 1);
  return carried(digits);
}

struct TwoDoubles {
  double high = 0, low = 0;
};

template <std::size_t N>
TwoDoubles value_of(const Digits<N>& digits) {
  TwoDoubles value;
  for (std::size_t k = N; k-- > 0;) {
    const double digit = static_cast<double>(static_cast<Word>(digits[k])), rest = value.high * BinnedSum::unit(0);
    value.high = digit + rest;
    value.low = value.low * BinnedSum::unit(0) + (rest - (value.high - digit));
  }
  return value;
}

/// As std::ldexp, which is slow.
double times_power_of_two(double value, int exponent) {
  if (std::abs(exponent) > 1022) return std::ldexp(value, exponent);
  return value * with_bits_of<double>(Word{exponent + 1023} << 52);
}

auto adder(Word* digits, Word times) {
  return [=](int bin, double part) { digits[bin] += times * static_cast<Word>(part / BinnedSum::unit(bin)); };
}

}  // namespace

void TotalWeight::add(double weight) {
  digits_[0] += static_cast<Word>(std::round(weight));
  BinnedSum::split<0, BinnedSum::sum_bins>(weight - std::round(weight), adder(&digits_[1], 1));
}

double TotalWeight::value() const { return value_of(digits_of<BinnedSum::sum_bins>(&digits_[1], digits_[0])).high; }

struct Accumulator::OnDevice {
  DeviceArray<Word*> words;
};

Accumulator::Accumulator(Index entries, bool with_squares)
    : device_(new OnDevice{uninitialised<Word*>("mcmhd::sums", entries * BinnedSum::words(with_squares))}),
      entries_(entries),
      with_squares_(with_squares) {
  clear();
}

Word* Accumulator::address(Index entry) const {
  return device_->words.data() + entry * BinnedSum::words(with_squares_);
}

Accumulator::Words Accumulator::words(Index first, Index count) const {
  return downloaded(address(first), smaller(count, entries_ - first) * BinnedSum::words(with_squares_));
}

void Accumulator::merge(Index first, Words other) {
  const std::size_t each = BinnedSum::words(with_squares_);
  const auto count = static_cast<Index>(other.size() / each);
  if (first + count > entries_ || other.size() % each != 0)
    throw std::runtime_error("the saved sums do not fit this case");
  constexpr Index at_once = 1 << 16;
  for (Index done = 0; done < count; done += at_once) {
    Words own = words(first + done, smaller(count - done, at_once));
    for (std::size_t at = 0; at < own.size(); at += each)
      BinnedSum::merge(&own[at], &other[done * each + at], with_squares_);
    upload(address(first + done), own);
  }
}

void Accumulator::clear() { Kokkos::deep_copy(device_->words, 0); }

template <class Value>
std::vector<double> Accumulator::for_each_entry(const Value& value) const {
  constexpr Index at_once = 1 << 14;
  const Index each = BinnedSum::words(with_squares_);
  std::vector<double> values(entries_);
  for (Index first = 0; first < entries_; first += at_once) {
    const Index count = smaller(at_once, entries_ - first);
    const Words own = on_cpu ? Words() : words(first, count);
    const Word* given = on_cpu ? address(first) : own.data();
    Kokkos::parallel_for(
        "mcmhd::round_sums", Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace>(0, count), [&](Index k) {
          const Word* entry = given + k * each;
          values[first + k] = entry[BinnedSum::top] == BinnedSum::not_finite ? std::nan("") : value(entry);
        });
    Kokkos::DefaultHostExecutionSpace().fence();
  }
  return values;
}

std::vector<double> Accumulator::means(const TotalWeight& weight) const {
  const TwoDoubles total = value_of(digits_of<BinnedSum::sum_bins>(&weight.digits_[1], weight.digits_[0]));
  return for_each_entry([&](const Word* entry) {
    // With the correction, equal samples have exactly their own mean.
    const TwoDoubles sum = value_of(digits_of<BinnedSum::sum_bins>(entry + BinnedSum::sum));
    const double mean = sum.high / total.high,
                 rest = std::fma(-mean, total.high, sum.high) + (sum.low - mean * total.low);
    return times_power_of_two(mean + rest / total.high, BinnedSum::exponent(entry[BinnedSum::top]));
  });
}

std::vector<double> Accumulator::mean_squared_deviations(const TotalWeight& weight) const {
  if (!with_squares_) return std::vector<double>(entries_);
  const auto total = digits_of<BinnedSum::sum_bins>(&weight.digits_[1], weight.digits_[0]);
  const double divisor = square(weight.value());
  return for_each_entry([&](const Word* entry) {
    // The total weight times the sum of squares, less the square of the sum, without rounding
    const auto sum = digits_of<BinnedSum::sum_bins>(entry + BinnedSum::sum);
    const auto squares = digits_of<BinnedSum::square_bins>(entry + BinnedSum::squares);
    Digits<1 + BinnedSum::sum_bins + BinnedSum::square_bins> difference{};
    const auto product = [](Wide a, Wide b) { return Wide{static_cast<Word>(a)} * static_cast<Word>(b); };
    for (std::size_t i = 0; i < sum.size(); ++i) {
      for (std::size_t j = 0; j < squares.size(); ++j) difference[i + j] += product(total[i], squares[j]);
      for (std::size_t j = 0; j < sum.size(); ++j) difference[i + j] -= product(sum[i], sum[j]);
    }
    return times_power_of_two(larger(value_of(carried(difference)).high, 0.0) / divisor,
                              2 * BinnedSum::exponent(entry[BinnedSum::top]));
  });
}

Accumulator::Words Accumulator::words_from(Index samples, Index entries, const double* means,
                                           const double* squared_deviations) {
  const Index each = BinnedSum::words(squared_deviations != nullptr);
  Words all(entries * each);
  for (Index k = 0; k < entries && samples > 0; ++k) {
    Word* entry = &all[k * each];
    const double spread =
        squared_deviations == nullptr ? 0 : std::sqrt(squared_deviations[k] / static_cast<double>(samples));
    entry[BinnedSum::top] = BinnedSum::top_for(std::fabs(means[k]) + spread);
    if (entry[BinnedSum::top] == BinnedSum::not_finite) continue;
    const auto scaled = [&](double value) { return std::ldexp(value, -BinnedSum::exponent(entry[BinnedSum::top])); };
    BinnedSum::split<0, BinnedSum::sum_bins>(scaled(means[k]), adder(entry + BinnedSum::sum, samples));
    if (squared_deviations == nullptr) continue;
    for (const double root : {scaled(means[k]), scaled(spread)})
      BinnedSum::split_product<BinnedSum::square_bins>(root, root, adder(entry + BinnedSum::squares, samples));
  }
  return all;
}

}  // namespace mcmhd
