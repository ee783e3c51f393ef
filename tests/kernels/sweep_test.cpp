#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "kernels/base/power.hpp"
#include "kernels/sweep/tiling.hpp"
#include "tests/kernels/random_ends.hpp"
#include "tests/reference/reference_scheme.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

/// Tiny and odd meshes, and ones that need several tiles along each axis.
template <class Check>
void for_each_random_state(const Check& check) {
  const std::vector<Grid> grids{{2, 1, 1, 1},   {2, 2, 1, 1},   {2, 1, 1, 2},   {2, 3, 1, 5},   {2, 16, 1, 4},
                                {2, 23, 1, 70}, {2, 112, 1, 3}, {2, 128, 1, 2}, {2, 129, 1, 3}, {2, 263, 1, 18},
                                {3, 1, 1, 1},   {3, 2, 3, 1},   {3, 5, 1, 4},   {3, 7, 6, 5},   {3, 12, 19, 3},
                                {3, 70, 5, 2},  {3, 3, 2, 67},  {2, 673, 1, 2}, {2, 5, 1, 103}, {3, 83, 2, 2},
                                {3, 2, 33, 2},  {1, 1, 1, 1},   {1, 19, 1, 1},  {1, 701, 1, 1}};
  std::mt19937_64 generator(1);
  const auto random = [&](Index count, double low, double high) {
    std::vector<double> values(count);
    for (double& value : values) value = std::uniform_real_distribution(low, high)(generator);
    return values;
  };
  const std::vector<Boundary> ends = closed_ends(1);
  const auto check_on = [&](Grid grid, bool bounded) {
    for (int axis = 0; axis < grid.dim; ++axis) grid.sides[axis] = 0.1 + (bounded ? 0.03 * axis : 0);
    grid.h = 0.1;
    const Coefficients c{0.02, 0.01, 0.03, 1.1, 0.3, 1.4, 0, {{0.1, -0.2, 0.3}}};
    // One axis, or none, stays periodic.
    const auto periodic_axis = static_cast<int>(generator() % (grid.dim == 1 ? 1 : 5)) - (grid.dim == 1 ? 1 : 0);
    for (int k = 0; bounded && k < 2 * grid.dim; ++k) {
      if (k / 2 != periodic_axis) grid.set_end(k / 2, k % 2, ends.at(generator() % ends.size()));
    }
    SweepInput input{grid,
                     {0.04, 0.25},
                     c,
                     random(grid.unknowns(), -1, 1),
                     random(grid.unknowns(), -1, 1),
                     random(grid.unknowns(), -1, 1)};
    give_values_at_random(input, generator);
    for (Index cell = 0; cell < grid.cells(); ++cell) input.state[cell] += 1.5;
    SCOPED_TRACE(testing::Message() << grid.dim << "D, " << grid.width << " x " << grid.lines << " x " << grid.layers
                                    << ", " << grid.components() << " components, ends " << std::hex
                                    << grid.packed_ends);
    check(input);
  };
  for (Grid grid : grids) {
    check_on(grid, false);
    for (; grid.components() <= 3; ++grid.layout.components) {
      for (int trial = 0; trial < (grid.cells() < 300 ? 4 : 1); ++trial) check_on(grid, true);
    }
  }
}

std::vector<double> reference_residual(const SweepInput& input, const std::vector<double>& change = {},
                                       double step = 0) {
  std::vector<double> state = input.state;
  for (std::size_t i = 0; i < change.size(); ++i) state[i] += step * change[i];
  const ReferenceScheme unchanged(input.grid, input.scheme, input.coefficients, input.state, input.tabulated);
  const ReferenceScheme changed(input.grid, input.scheme, input.coefficients, state, input.tabulated,
                                change.empty() ? nullptr : &unchanged);
  return changed.residual(input.old);
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

TEST(Sweeps, ResidualEqualsTheReference) {
  for_each_random_state([](const SweepInput& input) {
    const SweepOutput output = probe_sweeps(input);
    const std::vector<double> expected = reference_residual(input);
    EXPECT_NEAR(output.residual_squares / dot(expected, expected), 1, 1e-13);
    EXPECT_LE(largest_difference(output.residual, expected), 6e-8 * largest_size(expected));
    std::vector<double> finished = input.state;
    for (Index i = 0; i < input.grid.unknowns(); ++i) {
      const Index field = i / input.grid.cells();
      if (field == 0 || field > input.grid.components()) finished[i] -= expected[i];
    }
    EXPECT_LE(largest_difference(output.finished, finished), 1e-13);
    EXPECT_TRUE(output.admissible);
  });
}

TEST(Sweeps, JacobianActionEqualsDifferencesOfTheResidual) {
  for_each_random_state([](const SweepInput& input) {
    constexpr double step = 1e-8;
    const SweepOutput output = probe_sweeps(input);
    ASSERT_GT(root_mean_square(output.preconditioned), 0.1);
    std::vector<double> expected = reference_residual(input, output.preconditioned, step);
    const std::vector<double> behind = reference_residual(input, output.preconditioned, -step);
    for (std::size_t i = 0; i < expected.size(); ++i) expected[i] = (expected[i] - behind[i]) / (2 * step);
    EXPECT_LE(largest_difference(output.product, expected), 2e-6 * largest_size(expected));
    EXPECT_NEAR(output.product_dot_direction, dot(expected, input.direction), 1e-6 * dot(expected, expected));
  });
}

TEST(Sweeps, CountsDensitiesThatAreNotPositive) {
  for_each_random_state([](SweepInput input) {
    input.state[input.grid.cells() - 1] = -0.5;
    EXPECT_FALSE(probe_sweeps(input).admissible);
  });
}

void expect_gpu_tiles_to_fit(Grid grid, int real_bytes, int order) {
  grid.order = order;
  SCOPED_TRACE(testing::Message() << grid.dim << "D, " << grid.width << " wide, " << real_bytes << " bytes");
  const Tiling tiles(grid, Hardware::gpu, real_bytes);
  EXPECT_LE(tiles.team_scratch_bytes() + reserved_shared_bytes(tiles.threads()), 48 * 1024);
  EXPECT_EQ(tiles.threads() % 64, 0);
  EXPECT_LE(tiles.threads(), 256);
  EXPECT_TRUE(tiles.shape().spans_mesh || !Tiling(grid, Hardware::gpu, 8).shape().spans_mesh);
  Index covered = 0;
  for (int k = 0; k < tiles.count(); ++k)
    covered += Index{tiles[k].x.size()} * tiles[k].lines.size() * tiles[k].layers.size();
  EXPECT_EQ(covered, grid.cells());
}

TEST(Tiling, GpuTilesCoverAnyMeshOnceWithWholeWavefrontsAndFitSharedMemory) {
  for (int width = 1; width < 5000; width += 1 + width / 16) {
    for (const Grid& grid : {Grid{1, width, 1, 1}, Grid{2, width, 1, 37}, Grid{2, width, 1, 37, 3},
                             Grid{3, width, 1, 5}, Grid{3, width, 67, 99}}) {
      for (const int real_bytes : {4, 8}) {
        for (const int order : {1, 2, 4}) expect_gpu_tiles_to_fit(grid, real_bytes, order);
      }
    }
  }
}

TEST(Tiling, NarrowMeshesKeepMostOfAGpusThreadsBusy) {
  for (int width = 8; width <= 100; ++width) {
    const Tiling tiles({2, width, 1, width}, Hardware::gpu, 4);
    EXPECT_GE(tiles.shape().chunk * tiles.shape().width, 0.6 * tiles.threads()) << width;
  }
}

TEST(Grid, OffsetsPassTwoToThe31) {
  const Grid grid{3, 1024, 1024, 1024};
  EXPECT_EQ(grid.offset(6, 1023, 1023, 1023), 7 * (Index{1} << 30) - 1);
  EXPECT_EQ(cell_at({3, 2048, 2048, 2048}, (Index{1} << 33) - 1).layer, 2047);
}

TEST(Power, KeepsItsStatedAccuracy) {
  std::mt19937_64 generator(2);
  for (int k = 0; k < 100000; ++k) {
    const double base = std::exp(std::uniform_real_distribution(-1.0, 1.0)(generator) * (k % 2 == 0 ? 2 : 100));
    const double exponent = std::uniform_real_distribution(0.001, 4.0)(generator);
    const long double exact = std::pow(static_cast<long double>(base), static_cast<long double>(exponent));
    ASSERT_LE(std::abs(power(base, exponent) / exact - 1), 4e-16 * (1 + std::abs(exponent * std::log2(base))))
        << base << "^" << exponent;
  }
}

}  // namespace
}  // namespace mcmhd::test
