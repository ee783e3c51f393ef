// The sweeps of orders 2 and 4, and of all orders without a magnetic field, against the plain references.
#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <random>

#include "kernels/stepper/sizes.hpp"
#include "tests/kernels/random_ends.hpp"
#include "tests/reference/high_order_reference.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {
namespace {

struct SweptEquations {
  int order, dim, components;
  bool magnetic;
};

class AgainstTheReference : public testing::TestWithParam<SweptEquations> {
 protected:
  void SetUp() override {
    if (GetParam().order > 1 && !probes_high_orders()) GTEST_SKIP() << "a GPU's probe has only the first order";
  }

  int pick(std::initializer_list<int> choices) { return choices.begin()[generator_() % choices.size()]; }
  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(generator_); }

  /// It has so many cells along one axis, and a few along the others, whose ends are drawn.
  Grid mesh(int axis, int cells, Boundary lower, Boundary upper) {
    const auto [order, dim, components, magnetic] = GetParam();
    Grid grid{dim, 1, 1, 1, {components, magnetic}, 0, order, 0.1};
    Cell size{1, 1, 1};
    for (int other = 0; other < dim; ++other) {
      size = grid.moved(size, other, other == axis ? cells : dim == 3 ? pick({2, 3, 4}) : pick({2, 5, 9}));
      grid.sides[other] = 0.1 + 0.03 * other;
      const bool periodic = generator_() % 3 == 0;
      for (const int end : {0, 1}) {
        const Boundary drawn = periodic ? Boundary{} : ends_.at(generator_() % ends_.size());
        grid.set_end(other, end, other != axis ? drawn : end == 0 ? lower : upper);
      }
    }
    grid.width = size.x;
    grid.lines = size.line;
    grid.layers = size.layer;
    return grid;
  }

  /// A wave with noise of that size on it.
  std::vector<double> state(const Grid& grid, double noise) {
    std::vector<double> values(grid.unknowns());
    for (Index i = 0; i < grid.unknowns(); ++i) {
      const Cell cell = cell_at(grid, i % grid.cells());
      const Index field = i / grid.cells();
      const double phase = 0.3 * cell.x + 0.2 * cell.line + 0.25 * cell.layer + static_cast<double>(field);
      values[i] = (field == 0 ? 1.5 : 0) + (1 - noise) * 0.5 * std::sin(phase) + noise * uniform(-1, 1);
    }
    return values;
  }

  SweepInput input_on(const Grid& grid) {
    // The noise before the step puts the sensors anywhere between off and on.
    SweepInput input{grid,
                     {0.04, 0.25},
                     {{0.02, 0.01, 0.003, 1.1, 0.3, 1.4, 0, {{0.1, -0.2, 0.3}}}},
                     state(grid, 1),
                     state(grid, 1),
                     state(grid, 1),
                     state(grid, std::pow(10, uniform(-3, 0))),
                     grid.order == 1 ? 1 : 0.4,
                     grid.order > 1 && generator_() % 4 == 0};
    give_values_at_random(input, generator_);
    return input;
  }

  /// At the state plus `step` times `change`. The reference always has a field, which here may be zero.
  static std::vector<double> reference_residual(const SweepInput& input, const std::vector<double>& change = {},
                                                double step = 0) {
    Grid grid = input.grid;
    grid.layout.magnetic = true;
    const auto with_field = [&](std::vector<double> values) {
      values.resize(grid.unknowns());
      return values;
    };
    std::vector<double> state = with_field(input.state);
    for (std::size_t i = 0; i < change.size(); ++i) state[i] += step * change[i];
    const Scheme stage{input.step_fraction * input.scheme.dt,
                       grid.order == 1 || input.fallen_back ? input.scheme.diffusion : 0};
    const ReferenceSensors sensors(grid, input.scheme, input.coefficients, with_field(input.before_step));
    const ReferenceScheme unchanged(grid, stage, input.coefficients, with_field(input.state), input.tabulated);
    const ReferenceScheme* linearised_at = change.empty() ? nullptr : &unchanged;
    const std::unique_ptr<ReferenceScheme> reference =
        grid.order == 1
            ? std::make_unique<ReferenceScheme>(grid, stage, input.coefficients, state, input.tabulated, linearised_at)
            : std::make_unique<HighOrderReference>(grid, stage, input.coefficients, state,
                                                   sensors.dissipation(input.fallen_back), input.tabulated,
                                                   linearised_at);
    std::vector<double> residual = reference->residual(with_field(input.old));
    residual.resize(input.grid.unknowns());
    return residual;
  }

  void check_on(const Grid& grid) {
    const SweepInput input = input_on(grid);
    SCOPED_TRACE(testing::Message() << grid.width << " x " << grid.lines << " x " << grid.layers << ", ends "
                                    << std::hex << grid.packed_ends << (input.fallen_back ? ", fallen back" : ""));
    const SweepOutput output = probe_sweeps(input);
    const std::vector<double> residual = reference_residual(input);
    const double squares = std::pow(root_mean_square(residual), 2) * static_cast<double>(residual.size());
    EXPECT_NEAR(output.residual_squares / squares, 1, 1e-12);
    // It is stored in single precision.
    EXPECT_LE(largest_difference(output.residual, residual), 6e-8 * largest_size(residual));

    constexpr double step = 1e-8;
    ASSERT_GT(root_mean_square(output.preconditioned), 0.1);
    std::vector<double> product = reference_residual(input, output.preconditioned, step);
    const std::vector<double> behind = reference_residual(input, output.preconditioned, -step);
    for (std::size_t i = 0; i < product.size(); ++i) product[i] = (product[i] - behind[i]) / (2 * step);
    EXPECT_LE(largest_difference(output.product, product), 2e-6 * largest_size(product));
  }

  const std::vector<Boundary> ends_ = closed_ends(GetParam().order);

 private:
  std::mt19937_64 generator_{3};
};

TEST_P(AgainstTheReference, ResidualAndJacobianAgreeBetweenAnyTwoEnds) {
  for (int axis = 0; axis < GetParam().dim; ++axis) {
    for (const int cells : {1, 3, 11}) check_on(mesh(axis, cells, {}, {}));
    for (const Boundary lower : ends_) {
      // The ends' closures overlap in the narrow gaps.
      for (const Boundary upper : ends_) check_on(mesh(axis, pick({2, 3, 4, 5, 7, 8, 11, 19}), lower, upper));
    }
  }
}

TEST_P(AgainstTheReference, ResidualAndJacobianAgreeAcrossTiles) {
  const int dim = GetParam().dim;
  for (int axis = 0; axis < dim; ++axis) {
    const int cells = axis == 0 ? (dim == 3 ? 83 : 673) : axis == dim - 1 ? 103 : 35;
    check_on(mesh(axis, cells, {}, {}));
    check_on(mesh(axis, cells, ends_.at(axis), ends_.at(4 - axis)));
    check_on(mesh(axis, cells, ends_.at(7 - axis), ends_.at(5 + axis)));
  }
}

/// sweep_test.cpp has the first order with a field.
std::vector<SweptEquations> all_swept_equations() {
  std::vector<SweptEquations> all;
  for (const int order : {1, 2, 4}) {
    for (const auto& [dim, components] : {std::pair{1, 2}, {1, 3}, {2, 2}, {2, 3}, {3, 3}}) {
      if (order > 1) all.push_back({order, dim, components, true});
      if (has_stepper({dim, 1, 1, 1, {components, false}})) all.push_back({order, dim, components, false});
    }
  }
  return all;
}

INSTANTIATE_TEST_SUITE_P(Each, AgainstTheReference, testing::ValuesIn(all_swept_equations()), [](const auto& info) {
  const SweptEquations& own = info.param;
  return "order_" + std::to_string(own.order) + "_in_" + std::to_string(own.dim) + "d_with_" +
         std::to_string(own.components) + "_components" + (own.magnetic ? "" : "_and_no_field");
});

}  // namespace
}  // namespace mcmhd::test
