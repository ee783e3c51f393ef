#include "src/random/ornstein_uhlenbeck.hpp"

#include <Random123/philox.h>

#include <Random123/boxmuller.hpp>
#include <array>
#include <cmath>
#include <cstring>

#include "kernels/base/small.hpp"
#include "src/random/random_variable.hpp"

namespace mcmhd {
namespace {

constexpr int spline_nodes = 4;

double correlation_of_neighbours() { return std::exp(-1.0 / OrnsteinUhlenbeckPaths::nodes_per_correlation_time); }

/// The cubic B-spline's weights at the share s of an interval, scaled to leave the variance at 1.
std::array<double, spline_nodes> spline_weights(double s) {
  const auto outer = [](double near) { return near * near * near; };
  const auto inner = [](double far) { return 4 - 3 * far * far * (2 - far); };
  std::array weights{outer(1 - s), inner(s), inner(1 - s), outer(s)};
  const double decay = correlation_of_neighbours();
  double variance = 0, earlier = 0;
  for (const double weight : weights) {
    variance += weight * (weight + 2 * earlier);
    earlier = decay * (earlier + weight);
  }
  for (double& weight : weights) weight /= std::sqrt(variance);
  return weights;
}

}  // namespace

OrnsteinUhlenbeckPaths::OrnsteinUhlenbeckPaths(const std::string& name, std::size_t count, double correlation_time,
                                               double key)
    : count_(count), spacing_(correlation_time / nodes_per_correlation_time) {
  std::memcpy(&key_, &key, sizeof key);
  key_ = RandomVariable{name}.random_bits(key_, 0);
}

void OrnsteinUhlenbeckPaths::add_node() {
  const std::uint64_t number = first_node_ + nodes_.size();
  std::vector<double> node;
  for (std::uint64_t block = 0; node.size() < count_; ++block) {
    const auto bits = r123::Philox4x64()({{number, block, 0, 0}}, {{key_, 0}});
    const r123::double2 first = r123::boxmuller(bits[0], bits[1]), second = r123::boxmuller(bits[2], bits[3]);
    node.insert(node.end(), {first.x, first.y, second.x, second.y});
  }
  const double kept = correlation_of_neighbours(), renewed = std::sqrt(1 - square(kept));
  for (std::size_t k = 0; k < count_ && number > 0; ++k) node[k] = kept * nodes_.back()[k] + renewed * node[k];
  nodes_.push_back(std::move(node));
}

void OrnsteinUhlenbeckPaths::find(double time, double earliest, double* values) {
  const double place = larger(time, 0.0) / spacing_;
  const auto interval = static_cast<std::int64_t>(place);
  if (interval < first_node_) {
    nodes_.clear();
    first_node_ = 0;
  }
  const std::int64_t first_kept = smaller(interval, static_cast<std::int64_t>(earliest / spacing_) - 1);
  while (first_node_ + static_cast<std::int64_t>(nodes_.size()) < interval + spline_nodes) {
    add_node();
    for (; first_node_ < first_kept && nodes_.size() > 1; ++first_node_) nodes_.pop_front();
  }
  std::fill_n(values, count_, 0.0);
  const std::array<double, spline_nodes> weights = spline_weights(place - static_cast<double>(interval));
  for (int n = 0; n < spline_nodes; ++n) {
    const double *node = nodes_[interval - first_node_ + n].data(), weight = weights.at(n);
    for (std::size_t k = 0; k < count_; ++k) values[k] += weight * node[k];
  }
}

}  // namespace mcmhd
