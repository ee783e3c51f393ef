// The cost of one sweep, in seconds for each cell. One sample's tiles are shared among the threads.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "generated/paths.hpp"
#include "mcmhd/runtime.hpp"
#include "perf/sweep_rig.hpp"

namespace mcmhd {
namespace {

/// The arguments are the dimension, the cells along each axis and the order.
template <class Pass>
void sweep(benchmark::State& state, const Pass& pass) {
  const std::vector<Index> cells(state.range(0), state.range(1));
  const Problem problem = load_problem(
      fmt::format("{}/configs/{}.toml", MCMHD_SOURCE_DIR, cells.size() == 2 ? "sine" : "slab_3d"),
      {fmt::format("mesh.cells=[{}]", fmt::join(cells, ",")), fmt::format("scheme.order={}", state.range(2))});
  if (!SweepRig::has_order(problem.grid.order)) return state.SkipWithError("a GPU's rig has only the first order");
  const auto rig = SweepRig::of(problem);
  if (problem.grid.order > 1) rig->sensors();
  rig->residual(true);
  while (state.KeepRunning()) pass(*rig);
  state.counters["per_cell"] = {static_cast<double>(problem.grid.cells()),
                                benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

template <int Order>
void on_meshes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"dim", "cells", "order"})->UseRealTime();
  for (const int cells : {20, 80, 320, 512}) benchmark->Args({2, cells, Order});
  for (const int cells : {32, 64}) benchmark->Args({3, cells, Order});
}

BENCHMARK_CAPTURE(sweep, residual, [](const SweepRig& rig) { rig.residual(false); })->Apply(on_meshes<1>);
BENCHMARK_CAPTURE(sweep, linearising_residual, [](const SweepRig& rig) { rig.residual(true); })->Apply(on_meshes<1>);
BENCHMARK_CAPTURE(sweep, product, [](const SweepRig& rig) { rig.product(); })->Apply(on_meshes<1>);
BENCHMARK_CAPTURE(sweep, sensors, [](const SweepRig& rig) { rig.sensors(); })->Apply(on_meshes<2>)->Apply(on_meshes<4>);
BENCHMARK_CAPTURE(sweep, residual, [](const SweepRig& rig) { rig.residual(false); })
    ->Apply(on_meshes<2>)
    ->Apply(on_meshes<4>);

}  // namespace
}  // namespace mcmhd

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  try {
    const mcmhd::Runtime runtime({"--kokkos-disable-warnings"});
    benchmark::RunSpecifiedBenchmarks();
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
