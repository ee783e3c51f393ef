// A stationary Gaussian field as a Fourier series with independent standard normal coefficients.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

namespace mcmhd {

struct Covariance {
  double correlation_length = 1;
  std::optional<double> smoothness;  ///< Matérn's; none for the Gaussian covariance, which is their limit

  /// Beyond this distance the correlation is below 0.5%.
  double range() const { return correlation_length * (3.5 + (smoothness ? 1.25 / *smoothness : 0)); }
};

/// amplitude * cos(wave . x), or the same with the sine. x counts from the middle of the box.
struct FieldMode {
  std::array<double, 3> wave;
  bool is_sine;
  double amplitude;                          ///< For a field of variance 1
  double variance;                           ///< Its mean over the box
  std::array<double, 3> direction{1, 0, 0};  ///< Of a vector's mode, with length 1
};

struct BoxAxis {
  double length;
  bool periodic;
};

/// So many of the strongest. An axis that is not periodic gets a period that is longer by the covariance's range.
/// Without the uniform mode, the others share its variance.
std::vector<FieldMode> field_modes(const Covariance& covariance, const std::vector<BoxAxis>& box, std::size_t count,
                                   bool has_uniform_mode = true);

/// The waves of a box whose wave numbers lie between two bounds. An axis that is not periodic gets twice its length as
/// a period.
class WaveBand {
 public:
  WaveBand(const std::vector<BoxAxis>& box, double k_min, double k_max);

  /// The least wave number. Shell n has those that lie nearest to n times this.
  double shell_width() const { return shell_width_; }
  bool has_more_modes_than(double count) const;

  /// The waves of each shell share energy(k) equally, where k is the shell's wave number. None if all have none.
  std::vector<FieldMode> modes(const std::function<double(double)>& energy) const;

 private:
  std::vector<BoxAxis> box_;
  double k_min_, k_max_, shell_width_ = HUGE_VAL;
  std::array<double, 3> spacings_{};  // In shell widths
};

/// A vector field's modes, from a scalar's: for each wave one along it, and the others across it, which have the
/// share `solenoidal` of the energy. Those without energy are left out.
std::vector<FieldMode> polarised(const std::vector<FieldMode>& modes, int components, double solenoidal);

}  // namespace mcmhd
