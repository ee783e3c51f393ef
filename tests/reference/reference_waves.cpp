#include "tests/reference/reference_waves.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mcmhd::test {
namespace {

constexpr int size = 7;
using Row = std::array<double, size>;
using Matrix = std::array<Row, size>;

/// Jacobi's rotations make a symmetric matrix diagonal. The result's columns are the eigenvectors.
Matrix diagonalise(Matrix& a) {
  Matrix vectors{};
  for (int k = 0; k < size; ++k) vectors[k][k] = 1;
  for (int turn = 0; turn < 10 * size * size; ++turn) {
    const int p = turn % size, q = turn / size % size;
    if (p >= q || a[p][q] == 0) continue;
    const double angle = std::atan(2 * a[p][q] / (a[q][q] - a[p][p])) / 2, c = std::cos(angle), s = std::sin(angle);
    const auto rotate = [&](double& x, double& y) { y = s * std::exchange(x, c * x - s * y) + c * y; };
    for (int k = 0; k < size; ++k) rotate(a[k][p], a[k][q]);
    for (int k = 0; k < size; ++k) rotate(a[p][k], a[q][k]);
    for (int k = 0; k < size; ++k) rotate(vectors[k][p], vectors[k][q]);
  }
  return vectors;
}

}  // namespace

std::array<double, 7> incoming_fluxes(const GasState& inside, const GasState& outside, const GasState& own,
                                      double secant, int axis, int side) {
  const double left = std::sqrt(inside.rho), right = std::sqrt(outside.rho), rho = left * right, root = std::sqrt(rho);
  std::array<double, 3> u{}, B = inside.B;
  double X = 0;
  for (int i = 0; i < 3; ++i) {
    u[i] = (left * inside.u[i] + right * outside.u[i]) / (left + right);
    if (i == axis) continue;
    B[i] = (right * inside.B[i] + left * outside.B[i]) / (left + right);
    X += std::pow((outside.B[i] - inside.B[i]) / (left + right), 2) / 2;
  }
  // The matrix is symmetric in p / (rho a), u and B / sqrt(rho).
  const double a = std::sqrt(secant + X), rho_jump = outside.rho - own.rho, p_jump = outside.p - own.p + X * rho_jump;
  Matrix matrix{};
  Row jump{p_jump / (rho * a)};
  for (int k = 0; k < size; ++k) matrix[k][k] = u[axis];
  matrix[0][1 + axis] = matrix[1 + axis][0] = a;
  for (int i = 0; i < 3; ++i) {
    jump[1 + i] = outside.u[i] - own.u[i];
    if (i == axis) continue;
    jump[4 + i] = (outside.B[i] - own.B[i]) / root;
    matrix[1 + axis][4 + i] = matrix[4 + i][1 + axis] = B[i] / root;
    matrix[1 + i][4 + i] = matrix[4 + i][1 + i] = -B[axis] / root;
  }
  const auto if_inward = [&](double speed) { return side * speed < 0 ? speed : 0; };
  const Matrix vectors = diagonalise(matrix);
  Row sum{};
  for (int wave = 0; wave < size; ++wave) {
    double strength = 0;
    for (int k = 0; k < size; ++k) strength += vectors[k][wave] * jump[k];
    for (int k = 0; k < size; ++k) sum[k] += if_inward(matrix[wave][wave]) * strength * vectors[k][wave];
  }
  Row fluxes{sum[0] * rho / a + if_inward(u[axis]) * (rho_jump - p_jump / (a * a))};
  for (int i = 0; i < 3; ++i) {
    fluxes[1 + i] = u[i] * fluxes[0] + rho * sum[1 + i];
    fluxes[4 + i] = root * sum[4 + i];
  }
  return fluxes;
}

}  // namespace mcmhd::test
