#include "src/random/gaussian_field.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <map>
#include <tuple>

#include "kernels/base/small.hpp"

namespace mcmhd {
namespace {

/// The distribution of the variance over the wave vectors, in units of one over the correlation length.
struct SpectralDensity {
  std::optional<double> smoothness;
  double half_dim;

  double at(double squared) const {
    if (!smoothness) return std::exp(-squared / 2) / std::pow(2 * M_PI, half_dim);
    const double nu = *smoothness;
    return std::pow(1 + squared / (2 * nu), -nu - half_dim) / std::pow(2 * M_PI * nu, half_dim) /
           boost::math::tgamma_delta_ratio(nu, half_dim);
  }

  double share_beyond(double squared) const {
    if (!smoothness) return boost::math::gamma_q(half_dim, squared / 2);
    return boost::math::ibeta(*smoothness, half_dim, 1 / (1 + squared / (2 * *smoothness)));
  }
};

struct LatticeWave {
  double squared;
  std::array<int, 3> numbers;

  bool operator<(const LatticeWave& other) const {
    return std::tie(squared, numbers) < std::tie(other.squared, other.numbers);
  }
};

/// One of each two opposite ones. A spacing of zero leaves an axis out.
std::vector<LatticeWave> waves_within(double radius, const std::array<double, 3>& spacings) {
  const auto most = [&](int axis) { return spacings.at(axis) > 0 ? static_cast<int>(radius / spacings.at(axis)) : 0; };
  std::vector<LatticeWave> waves;
  for (int i = 0; i <= most(0); ++i) {
    for (int j = i > 0 ? -most(1) : 0; j <= most(1); ++j) {
      for (int k = i > 0 || j > 0 ? -most(2) : 0; k <= most(2); ++k) {
        const double squared = square(i * spacings[0]) + square(j * spacings[1]) + square(k * spacings[2]);
        if (squared <= square(radius)) waves.push_back({squared, {i, j, k}});
      }
    }
  }
  return waves;
}

/// Adds the cosine and the sine of a wave that has this share of the variance. A uniform one has no sine.
void add_modes(std::vector<FieldMode>& modes, const std::array<double, 3>& wave, double share,
               const std::vector<BoxAxis>& box) {
  double mean_of_double_wave = 1;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const double phase = wave.at(axis) * box[axis].length;
    mean_of_double_wave *= phase == 0 ? 1 : std::sin(phase) / phase;
  }
  modes.push_back({wave, false, std::sqrt(share), share * (1 + mean_of_double_wave) / 2});
  if (wave != std::array<double, 3>{})
    modes.push_back({wave, true, std::sqrt(share), share * (1 - mean_of_double_wave) / 2});
}

/// A bound that was meant to be a wave's own number may be rounded either way.
constexpr double rounding_of_bounds = 1e-6;

}  // namespace

std::vector<FieldMode> field_modes(const Covariance& covariance, const std::vector<BoxAxis>& box, std::size_t count,
                                   bool has_uniform_mode) {
  std::array<double, 3> spacings{};
  double cell = 1, radius = HUGE_VAL;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const double period = box[axis].length + (box[axis].periodic ? 0 : covariance.range());
    cell *= spacings.at(axis) = 2 * M_PI * covariance.correlation_length / period;
    radius = smaller(radius, spacings.at(axis));
  }
  // Their number does not depend on the count, so more modes leave the first as they are.
  constexpr std::size_t summed_waves = 10'000;
  std::vector<LatticeWave> waves;
  while (waves.size() < larger(summed_waves, count)) waves = waves_within(radius *= 1.3, spacings);
  std::sort(waves.begin(), waves.end());
  if (!has_uniform_mode) waves.erase(waves.begin());

  // A short period adds the covariance's images, and the total takes them out of the variance again.
  const SpectralDensity density{covariance.smoothness, static_cast<double>(box.size()) / 2};
  const auto share = [&](const LatticeWave& wave) {
    return (wave.squared > 0 ? 2 : 1) * cell * density.at(wave.squared);
  };
  double total = density.share_beyond(square(radius));
  for (const LatticeWave& wave : waves) total += share(wave);

  std::vector<FieldMode> modes;
  for (auto wave = waves.begin(); modes.size() < count; ++wave) {
    std::array<double, 3> vector{};
    for (std::size_t axis = 0; axis < box.size(); ++axis)
      vector.at(axis) = wave->numbers.at(axis) * spacings.at(axis) / covariance.correlation_length;
    add_modes(modes, vector, share(*wave) / total, box);
  }
  modes.resize(count);
  return modes;
}

WaveBand::WaveBand(const std::vector<BoxAxis>& box, double k_min, double k_max)
    : box_(box), k_min_(k_min), k_max_(k_max) {
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    spacings_.at(axis) = 2 * M_PI / (box[axis].length * (box[axis].periodic ? 1 : 2));
    shell_width_ = smaller(shell_width_, spacings_.at(axis));
  }
  for (double& spacing : spacings_) spacing /= shell_width_;
}

bool WaveBand::has_more_modes_than(double count) const {
  // A search through far more waves than that would take too long.
  constexpr double most_searched = 1e7;
  double searched = 1;
  for (const double spacing : spacings_) searched *= spacing > 0 ? 1 + 2 * (k_max_ / shell_width_ + 1) / spacing : 1;
  return searched > most_searched || static_cast<double>(modes([](double) { return 1; }).size()) > count;
}

std::vector<FieldMode> WaveBand::modes(const std::function<double(double)>& energy) const {
  const auto is_in_band = [&](double number) {
    const double k = number * shell_width_;
    return number > 0 && k >= k_min_ * (1 - rounding_of_bounds) && k <= k_max_ * (1 + rounding_of_bounds);
  };
  std::vector<LatticeWave> waves = waves_within(k_max_ / shell_width_ + 1, spacings_);
  std::sort(waves.begin(), waves.end());
  std::map<double, std::vector<LatticeWave>> shells;
  for (const LatticeWave& wave : waves) shells[std::round(std::sqrt(wave.squared) * (1 + 1e-12))].push_back(wave);

  std::vector<FieldMode> modes;
  double total = 0;
  for (auto& [number, own] : shells) {
    const std::size_t all = own.size();
    own.erase(std::remove_if(own.begin(), own.end(),
                             [&](const LatticeWave& wave) { return !is_in_band(std::sqrt(wave.squared)); }),
              own.end());
    if (own.empty()) continue;
    // A shell that only reaches into the band has only its waves' part of the energy.
    const double share = energy(clamped(number * shell_width_, k_min_, k_max_)) /
                         static_cast<double>(is_in_band(number) ? own.size() : all);
    for (std::size_t k = 0; k < own.size() && share > 0; ++k) {
      std::array<double, 3> wave{};
      for (int axis = 0; axis < 3; ++axis) wave.at(axis) = own[k].numbers.at(axis) * spacings_.at(axis) * shell_width_;
      add_modes(modes, wave, share, box_);
      total += share;
    }
  }
  for (FieldMode& mode : modes) {
    mode.amplitude /= std::sqrt(total);
    mode.variance /= total;
  }
  return modes;
}

std::vector<FieldMode> polarised(const std::vector<FieldMode>& modes, int components, double solenoidal) {
  using Vector = std::array<double, 3>;
  std::vector<FieldMode> all;
  for (const FieldMode& mode : modes) {
    const auto [x, y, z] = mode.wave;
    const double in_plane = std::hypot(x, y), length = std::hypot(in_plane, z);
    const Vector along{x / length, y / length, z / length};
    const Vector across = in_plane > 0 ? Vector{-y / in_plane, x / in_plane, 0} : Vector{1, 0, 0};
    const Vector third{-along[2] * across[1], along[2] * across[0], along[0] * across[1] - along[1] * across[0]};
    const std::array directions{along, across, third};
    for (int k = 0; k < components; ++k) {
      const double share = k == 0 ? 1 - solenoidal : solenoidal / (components - 1);
      if (share > 0)
        all.push_back(
            {mode.wave, mode.is_sine, mode.amplitude * std::sqrt(share), mode.variance * share, directions.at(k)});
    }
  }
  return all;
}

}  // namespace mcmhd
