#include "perf/sweep_rig.hpp"

#include "kernels/solver/krylov_products.hpp"
#include "kernels/stepper/mhd_system.hpp"
#include "mcmhd/error.hpp"
#include "src/model/batch_evaluator.hpp"
#include "src/model/memory_plan.hpp"

namespace mcmhd {
namespace {

/// Each order would cost a GPU's compiler a kernel of its own.
using TaskAtAnyOrder = TaskAt<on_cpu ? any_order : 1>;

struct Sense {
  const double* state;

  template <class System>
  MCMHD_INLINE void operator()(const System& system, const Task& task) const {
    system.sense(TaskAtAnyOrder{task}, state, Sensing::replace);
  }
};

struct Residual {
  StoredState state;
  ResidualRequest request;

  template <class System>
  MCMHD_INLINE void operator()(const System& system, const Task& task) const {
    system.residual(TaskAtAnyOrder{task}, state, request);
  }
};

struct Product {
  Combination<1> direction;
  StoreWithDots sink;

  template <class System>
  MCMHD_INLINE void operator()(const System& system, const TaskAt<1>& task) const {
    system.product(task, direction, sink);
  }
};

struct PlainResidual {
  StoredState state;
  const double* old;
  double* result;
  bool linearise;

  template <class System>
  MCMHD_INLINE void operator()(const System& system, const TaskAt<1>& task) const {
    system.sweep_state(task, state, *this, linearise);
  }

  template <int N>
  MCMHD_INLINE void prefetch(Lanes<N> i) const {
    i.prefetch(old);
    i.prefetch(result);
  }

  template <int N>
  MCMHD_INLINE auto read(Lanes<N> i) const {
    return i.load(old);
  }

  template <int N, class Real, class Terms>
  MCMHD_INLINE void operator()(int /*field*/, Lanes<N> i, Real before, Real value, Real loss, Terms& /*terms*/) const {
    i.store(result, (value - before) + loss);
  }
};

struct Precondition : KeepsNothing {
  const double* vector;
  float* result;

  template <class System>
  MCMHD_INLINE void operator()(const System& system, const TaskAt<1>& task) const {
    system.precondition(task, *this, result);
  }

  template <int N>
  MCMHD_INLINE Array<Pack<float, N>, 1> read(Lanes<N> i, bool /*owned*/) const {
    Array<float, N> rounded;
    for (int k = 0; k < N; ++k) rounded[k] = static_cast<float>(vector[i.first + k]);
    return {{with_bits_of<Pack<float, N>>(rounded)}};
  }
};

template <class Eq, class Pass>
struct OnEachTile {
  MhdSystem<Eq> system;
  Pass pass;
  int scratch_bytes;
  DeviceArray<double**> totals;

  MCMHD_INLINE void operator()(const Team& team) const {
    [[maybe_unused]] const FlushSubnormals flush;
    const Worker worker(team, scratch_bytes);
    const Scales unscaled;
    pass(system, TaskAt<1>{{worker, 0, team.league_rank(), 1, &totals(team.league_rank(), 0), unscaled}});
  }
};

Batch first_sample(const Problem& problem) {
  InitialStates states(problem, plan_initial_data(problem), 1);
  states.load({problem, drawn_design(problem, 0, 1), {0}});
  Space().fence();
  return states.batch;
}

template <class Eq>
class RigIn final : public SweepRig {
 public:
  explicit RigIn(const Problem& problem)
      : batch_(first_sample(problem)),
        system_(batch_, problem.scheme()),
        finished_(uninitialised<double*>("finished", system_.length())),
        vectors_(uninitialised<float**>("vectors", 2, Workspace::stride_for(system_.length()))),
        totals_("totals", larger(system_.residual_pieces(), system_.product_pieces()), max_sums) {}

  std::vector<double> initial_state() const override { return downloaded(batch_.state.data(), system_.length()); }

  void sensors() const override {
    launch(system_.residual_pieces(), system_.residual_team(), Sense{batch_.state.data()});
  }

  void residual(bool linearise) const override {
    const double* state = batch_.state.data();
    launch(system_.residual_pieces(), system_.residual_team(),
           Residual{{state}, {state, finished_.data(), vectors_.data(), 1, linearise}});
  }

  void product() const override {
    float* direction = vectors_.data();
    launch(system_.product_pieces(), system_.product_team(),
           Product{multiple_of(direction), {direction + vectors_.extent(1), direction, direction}});
  }

  void plain_residual(const double* state, const double* old, double* result, bool linearise) const override {
    launch(system_.residual_pieces(), system_.residual_team(), PlainResidual{{state}, old, result, linearise});
  }

  void precondition(double* vector) const override {
    launch(system_.product_pieces(), system_.product_team(), Precondition{{}, vector, vectors_.data()});
    std::copy_n(vectors_.data(), system_.length(), vector);
  }

 private:
  template <class Pass>
  void launch(int tiles, TeamShape team, const Pass& pass) const {
    Kokkos::parallel_for("sweep", worker_policy(Space(), tiles, team),
                         OnEachTile<Eq, Pass>{system_, pass, team.scratch_bytes, totals_});
    Space().fence();
  }

  Batch batch_;
  MhdSystem<Eq> system_;
  DeviceArray<double*> finished_;
  DeviceArray<float**> vectors_;
  DeviceArray<double**> totals_;
};

}  // namespace

bool SweepRig::has_order(int order) { return order == 1 || on_cpu; }

std::unique_ptr<SweepRig> SweepRig::of(const Problem& problem) {
  if (!has_order(problem.grid.order))
    throw InputError(problem.name + ": on a GPU the benchmarks of single sweeps are of the first order");
  if (problem.grid.dim == 3) return std::make_unique<RigIn<Equations<Geometry<3, 3>, BarotropicGas, true>>>(problem);
  if (problem.grid.components() == 2)
    return std::make_unique<RigIn<Equations<Geometry<2, 2>, BarotropicGas, true>>>(problem);
  throw InputError(problem.name + ": the benchmarks of single sweeps are not built for mesh.components = 3");
}

}  // namespace mcmhd
