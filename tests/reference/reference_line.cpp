#include "tests/reference/reference_line.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace mcmhd::test {
namespace {

struct Node {
  double x, value;
};

/// A derivative of the polynomial through the nodes, from its Newton form expanded about x.
double polynomial_derivative(std::vector<Node> nodes, int derivative, double x) {
  const std::size_t count = nodes.size();
  for (std::size_t level = 1; level < count; ++level) {
    for (std::size_t k = count - 1; k >= level; --k)
      nodes[k].value = (nodes[k].value - nodes[k - 1].value) / (nodes[k].x - nodes[k - level].x);
  }
  std::array<double, 4> taylor{};
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    for (int power = 3; power >= 0; --power)
      taylor.at(power) = taylor.at(power) * (x - node->x) + (power == 0 ? node->value : taylor.at(power - 1));
  }
  return taylor.at(derivative) * std::tgamma(derivative + 1);
}

}  // namespace

ReferenceLine::ReferenceLine(const Grid& grid, int axis, std::function<double(int)> value, Given given)
    : order_(grid.order),
      cells_(grid.cells_along(axis)),
      closed_(grid.closed(axis)),
      solid_{grid.end(axis, 0).type != Boundary::outflow, grid.end(axis, 1).type != Boundary::outflow},
      value_(std::move(value)),
      given_(given) {}

const ReferenceLine::Closure& ReferenceLine::closure(int upper) const {
  static const Closure wide_wall{{{15. / 8, -10. / 8, 3. / 8},
                                  {90. / 768, 925. / 768, -298. / 768, 51. / 768},
                                  {5. / 768, 325. / 768, 587. / 768, -149. / 768},
                                  {51. / 768, -200. / 768, 533. / 768, 448. / 768, -64. / 768}},
                                 {433. / 384, 285. / 384, 451. / 384, 367. / 384}};
  static const Closure wide_outflow{{{1},
                                     {48. / 96, 59. / 96, -8. / 96, -3. / 96},
                                     {-11. / 96, 59. / 96, 51. / 96, -3. / 96},
                                     {-3. / 96, 0, 51. / 96, 56. / 96, -8. / 96}},
                                    {17. / 48, 59. / 48, 43. / 48, 49. / 48}};
  static const Closure half_cell{{{1}}, {0.5}};
  static const Closure narrow_gap{{{1.5, -0.5}, {3. / 8, 5. / 8}}, {9. / 8, 7. / 8}};
  static const Closure copy{{{1}}, {1}};
  if (is_wide()) return solid_.at(upper) ? wide_wall : wide_outflow;
  return order_ == 2 ? copy : solid_.at(upper) ? narrow_gap : half_cell;
}

double ReferenceLine::volume(int cell) const {
  double sum = 1;
  for (int upper = 0; upper < 2 && closed_; ++upper) {
    const std::size_t depth = upper == 0 ? cell : cells_ - 1 - cell;
    if (depth < closure(upper).volumes.size()) sum += closure(upper).volumes[depth] - 1;
  }
  return sum;
}

double ReferenceLine::from_end(int upper, const std::vector<double>& weights) const {
  double sum = 0;
  for (int k = 0; k < static_cast<int>(weights.size()) && k < cells_; ++k)
    sum += weights[k] * value_(upper == 0 ? k : cells_ - 1 - k);
  return sum;
}

double ReferenceLine::central(int face) const {
  const auto q = [&](int k) { return has(face + k) ? value_(face + k) : 0; };
  return is_wide() ? (7 * (q(-1) + q(0)) - (q(-2) + q(1))) / 12 : (q(-1) + q(0)) / 2;
}

double ReferenceLine::on_face(int face) const {
  double result = central(face);
  // In a narrow gap both ends correct the same face.
  for (int upper = 0; upper < 2 && closed_; ++upper) {
    const auto& faces = closure(upper).faces;
    const int depth = upper == 0 ? face : cells_ - face;
    if (depth >= static_cast<int>(faces.size())) continue;
    result += from_end(upper, faces[depth]) - central(face);
    const std::optional<double> given = given_.at(upper);
    if (!given) continue;
    // A penalty draws each cell towards the given value, with that cell's weight in the extrapolation to the boundary.
    const std::vector<double>& extrapolation = faces.front();
    for (std::size_t k = depth; k < extrapolation.size(); ++k)
      result += extrapolation[k] * (*given - from_end(upper, extrapolation));
  }
  return result;
}

double ReferenceLine::lag_correction(int face) const {
  if (!has(face - 1) || !has(face)) return 0;
  const auto difference = [&](int cell) {
    if (order_ == 2) cell += !has(cell - 1) ? 1 : !has(cell + 1) ? -1 : 0;
    const auto q = [&](int k) { return value_(cell + k); };
    if (!has(cell - order_ / 2) || !has(cell + order_ / 2)) return 0.0;
    return order_ == 2 ? q(1) - 2 * q(0) + q(-1) : q(2) - 4 * q(1) + 6 * q(0) - 4 * q(-1) + q(-2);
  };
  return (difference(face - 1) + difference(face)) / (order_ == 2 ? -9.6 : 48);
}

double ReferenceLine::viscous_gradient(int face) const {
  const int upper = 2 * face > cells_ ? 1 : 0, depth = upper == 0 ? face : cells_ - face;
  if (!closed_ || depth >= order_) {
    const double near = value_(face) - value_(face - 1);
    return order_ == 2 ? near : (15 * near - (value_(face + 1) - value_(face - 2))) / 12;
  }
  if (depth == 0 && !given_.at(upper)) return 0;

  std::vector<Node> nodes;
  for (int cell = face - order_; cell < face + order_; ++cell) {
    if (has(cell)) nodes.push_back({cell + 0.5, value_(cell)});
  }
  for (int end = 0; end < 2; ++end) {
    if (const std::optional<double> given = given_.at(end)) nodes.push_back({1.0 * end * cells_, *given});
  }
  std::sort(nodes.begin(), nodes.end(), [&](Node a, Node b) { return std::abs(a.x - face) < std::abs(b.x - face); });
  nodes.resize(std::min<std::size_t>(nodes.size(), order_));
  // The slope at the boundary, and the second derivative integrated from there.
  double gradient =
      polynomial_derivative(nodes, 1, upper * cells_ + (order_ == 4 && !solid_.at(upper) ? 0.5 - upper : 0));
  for (int k = 0; k < depth; ++k) {
    const int cell = upper == 0 ? k : cells_ - 1 - k;
    gradient += (upper == 0 ? 1 : -1) * volume(cell) * polynomial_derivative(nodes, 2, cell + 0.5);
  }
  return gradient;
}

double ReferenceLine::damping(int face) const {
  // The second or third difference of the cells from `first` on, or zero where it does not fit between the ends.
  const auto difference = [&](int first) {
    const auto q = [&](int k) { return value_(first + k); };
    if (!has(first) || !has(first + 1 + order_ / 2)) return 0.0;
    return order_ == 2 ? q(2) - 2 * q(1) + q(0) : q(3) - 3 * q(2) + 3 * q(1) - q(0);
  };
  if (order_ == 2) return difference(face - 2) - difference(face - 1);
  return difference(face - 3) - 2 * difference(face - 2) + difference(face - 1);
}

}  // namespace mcmhd::test
