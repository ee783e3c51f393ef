// The solver that a user would otherwise pick: KINSOL with SPGMR, on mcmhd's own residual and to the same tolerance,
// with no preconditioner or with mcmhd's Gauss-Seidel sweep. Solves sample 0 of a case, and prints its cost, the floor
// of one residual a step, and its distance from mcmhd's answer.
#include <fmt/format.h>
#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <utility>

#include "mcmhd/mcmhd.hpp"
#include "perf/sweep_rig.hpp"
#include "src/util/stopwatch.hpp"

namespace mcmhd {
namespace {

constexpr const char* usage = "usage: mcmhd_kinsol_peer CASE GUESS_ORDER KRYLOV_DIMENSION none|sweep [KEY=VALUE]...";

using State = std::vector<double>;

/// result = formula(inputs...), entry by entry.
template <class Formula, class... Vectors>
void assign(N_Vector result, const Formula& formula, Vectors... inputs) {
  [&, size = Index{NV_LENGTH_S(result)}](double* to, const auto*... from) {
#pragma omp simd
    for (Index i = 0; i < size; ++i) to[i] = formula(from[i]...);
  }(NV_DATA_S(result), NV_DATA_S(inputs)...);
}

/// Many partial sums, so that no addition waits for the last.
template <class Term>
double sum_of(N_Vector first, N_Vector second, const Term& term) {
  constexpr int lanes = 16;
  const double *x = NV_DATA_S(first), *y = NV_DATA_S(second);
  const Index size = NV_LENGTH_S(first), whole = size - size % lanes;
  std::array<double, lanes> partial{};
  for (Index i = 0; i < whole; i += lanes) {
#pragma omp simd
    for (int k = 0; k < lanes; ++k) partial[k] += term(x[i + k], y[i + k]);
  }
  double sum = 0;
  for (Index i = whole; i < size; ++i) sum += term(x[i], y[i]);
  for (const double part : partial) sum += part;
  return sum;
}

double root_mean_square(N_Vector v) {
  return std::sqrt(sum_of(v, v, std::multiplies<>()) / static_cast<double>(NV_LENGTH_S(v)));
}

/// The stock serial vector may be built without vectorisation, which would be an unfair peer.
void vectorise(N_Vector_Ops ops) {
  ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    assign(
        z, [a, b](double p, double q) { return a * p + b * q; }, x, y);
  };
  ops->nvscale = [](double a, N_Vector x, N_Vector z) {
    assign(
        z, [a](double p) { return a * p; }, x);
  };
  ops->nvconst = [](double a, N_Vector z) { assign(z, [a] { return a; }); };
  ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) { assign(z, std::multiplies<>(), x, y); };
  ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { assign(z, std::divides<>(), x, y); };
  ops->nvinv = [](N_Vector x, N_Vector z) {
    assign(
        z, [](double p) { return 1 / p; }, x);
  };
  ops->nvabs = [](N_Vector x, N_Vector z) {
    assign(
        z, [](double p) { return std::fabs(p); }, x);
  };
  ops->nvdotprod = [](N_Vector x, N_Vector y) { return sum_of(x, y, std::multiplies<>()); };
  ops->nvl1norm = [](N_Vector x) { return sum_of(x, x, [](double p, double) { return std::fabs(p); }); };
  ops->nvwl2norm = [](N_Vector x, N_Vector w) {
    return std::sqrt(sum_of(x, w, [](double p, double q) { return square(p * q); }));
  };
  // KINSOL stops on this norm, so this makes its test of convergence the same as ours.
  ops->nvmaxnorm = root_mean_square;
}

class Peer {
 public:
  Peer(const SweepRig& rig, int order, int krylov_dimension, bool preconditioned)
      : rig_(rig), past_(order + 2, rig.initial_state()), preconditioned_(preconditioned) {
    SUNContext_Create({}, &context_);
    state_ = N_VMake_Serial(static_cast<sunindextype>(past_[0].size()), past_[0].data(), context_);
    vectorise(state_->ops);
    ones_ = N_VClone(state_);
    N_VConst(1, ones_);
    kinsol_ = KINCreate(context_);
    KINInit(kinsol_, residual, state_);
    KINSetUserData(kinsol_, this);
    gmres_ = SUNLinSol_SPGMR(state_, preconditioned ? SUN_PREC_RIGHT : SUN_PREC_NONE, krylov_dimension, context_);
    SUNLinSol_SPGMRSetMaxRestarts(gmres_, 20);
    KINSetLinearSolver(kinsol_, gmres_, nullptr);
    if (preconditioned) KINSetPreconditioner(kinsol_, nullptr, precondition);
    KINSetScaledStepTol(kinsol_, 1e-30);
  }
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;

  ~Peer() {
    KINFree(&kinsol_);
    SUNLinSolFree(gmres_);
    N_VDestroy(ones_);
    N_VDestroy(state_);
    SUNContext_Free(&context_);
  }

  void step(double tolerance) {
    N_VSetArrayPointer(past_.front().data(), state_);
    KINSetFuncNormTol(kinsol_, tolerance * root_mean_square(state_));
    extrapolate(std::min(steps_++, static_cast<int>(past_.size()) - 2));
    N_VSetArrayPointer(past_.back().data(), state_);
    // The step's first residual sets up the preconditioner, at next to no cost.
    linearises_ = preconditioned_;
    if (KINSol(kinsol_, state_, KIN_NONE, ones_, ones_) < 0) throw SystemError("KINSOL did not converge");
    std::rotate(past_.begin(), past_.end() - 1, past_.end());
  }

  const State& state() const { return past_.front(); }
  Index residuals() const { return residuals_; }

 private:
  static int residual(N_Vector state, N_Vector result, void* data) {
    auto& peer = *static_cast<Peer*>(data);
    ++peer.residuals_;
    peer.rig_.plain_residual(NV_DATA_S(state), peer.past_.front().data(), NV_DATA_S(result),
                             std::exchange(peer.linearises_, false));
    return 0;
  }

  static int precondition(N_Vector /*state*/, N_Vector /*its_scales*/, N_Vector /*residual*/, N_Vector /*its_scales*/,
                          N_Vector vector, void* data) {
    static_cast<Peer*>(data)->rig_.precondition(NV_DATA_S(vector));
    return 0;
  }

  /// The polynomial through the last states, whose weights are binomial coefficients.
  void extrapolate(int order) {
    State& guess = past_.back();
    std::fill(guess.begin(), guess.end(), 0.0);
    double weight = -1;
    for (int age = 0; age <= order; ++age) {
      weight *= -(order + 1.0 - age) / (age + 1);
      std::transform(guess.begin(), guess.end(), past_[age].begin(), guess.begin(),
                     [weight](double sum, double value) { return sum + weight * value; });
    }
  }

  const SweepRig& rig_;
  std::vector<State> past_;  // The newest first, and last the room for the next
  bool preconditioned_, linearises_ = false;
  SUNContext context_{};
  N_Vector state_, ones_;
  SUNLinearSolver gmres_;
  void* kinsol_;
  int steps_ = 0;
  Index residuals_ = 0;
};

/// The root mean square of the difference, over that of our state.
double distance_from_mcmhd(const Case& mhd_case, const State& state) {
  const Result ours = run(mhd_case.with({{"sampling.samples", "1"}, {"output.samples", "true"}}));
  const Grid& grid = mhd_case.problem().grid;
  const double* last = &ours.fields[ours.fields.size() - state.size()];
  double difference = 0, size = 0;
  for (Index i = 0; i < grid.unknowns(); ++i) {
    const Cell cell = cell_at(grid, i % grid.cells());
    difference +=
        square(last[i] - state[grid.offset(static_cast<int>(i / grid.cells()), cell.layer, cell.line, cell.x)]);
    size += square(last[i]);
  }
  return std::sqrt(difference / size);
}

void measure(const std::vector<std::string>& arguments) {
  const Case mhd_case = Case::parse(load_problem(arguments[0], {arguments.begin() + 4, arguments.end()}).toml);
  const Problem& problem = mhd_case.problem();
  const Runtime runtime({"--kokkos-disable-warnings"});
  const auto rig = SweepRig::of(problem);
  Peer peer(*rig, std::stoi(arguments[1]), std::stoi(arguments[2]), arguments[3] == "sweep");
  State residual = peer.state();
  const double steps = problem.time.steps, to_ns = 1e9 / steps / static_cast<double>(problem.grid.cells());

  Stopwatch watch;
  for (int step = 0; step < problem.time.steps; ++step) peer.step(problem.tolerance);
  const double peer_ns = to_ns * watch.lap();
  for (int step = 0; step < problem.time.steps; ++step) {
    rig->plain_residual(peer.state().data(), peer.state().data(), residual.data(), false);
  }
  const double floor_ns = to_ns * watch.lap();
  fmt::print(R"({{"ns_per_cell_step": {}, "floor_ns_per_cell_step": {}, "residuals_per_step": {}, "distance": {}}})"
             "\n",
             peer_ns, floor_ns, static_cast<double>(peer.residuals()) / steps,
             distance_from_mcmhd(mhd_case, peer.state()));
}

}  // namespace
}  // namespace mcmhd

int main(int argc, char** argv) {
  try {
    const std::string preconditioner = argc < 5 ? "" : argv[4];
    if (preconditioner != "none" && preconditioner != "sweep") throw mcmhd::InputError(mcmhd::usage);
    mcmhd::measure({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
