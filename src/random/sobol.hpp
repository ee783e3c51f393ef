// Owen-scrambled Sobol points, as values of a case's random variables.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "src/random/random_variable.hpp"

namespace mcmhd {

/// The variable of each dimension. The early ones are the most even: they go to single variables, and then to vectors
/// entry by entry.
std::vector<std::size_t> sobol_order(const std::vector<RandomVariable>& variables);

class SobolDraws {
 public:
  SobolDraws(std::vector<RandomVariable> variables, std::uint64_t seed, int scrambles);

  /// Sample k is point k / scrambles of scramble k % scrambles, so that more samples extend each.
  std::vector<double> operator()(std::int64_t sample) const;

  /// From this number on, each run of `private_length` samples is a scramble of its own.
  static constexpr std::int64_t first_private = std::int64_t{1} << 40, private_length = std::int64_t{1} << 30;

 private:
  using Directions = std::array<std::uint64_t, 40>;

  std::vector<RandomVariable> variables_;
  std::vector<std::optional<Directions>> directions_;  // None beyond the table's dimensions, which get plain draws
  std::uint64_t seed_;
  int scrambles_;
};

/// "100, which breaks ...", unless each scramble gets the same power of two.
std::optional<std::string> imbalance(std::int64_t samples, int scrambles);

}  // namespace mcmhd
