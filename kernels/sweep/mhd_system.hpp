// One implicit step of the scheme, as the nonlinear system that the Newton-Krylov solver asks for.
#pragma once

#include "kernels/base/batch.hpp"
#include "kernels/solver/system.hpp"
#include "kernels/sweep/perturbation_model.hpp"
#include "kernels/sweep/residual_sink.hpp"
#include "kernels/sweep/state_model.hpp"
#include "kernels/sweep/sweep.hpp"

namespace mcmhd {

template <class G>
class MhdSystem {
 public:
  static constexpr int most_sums = sweep_sums(G::components, sizeof(double));

  MhdSystem(const Batch& batch, const Scheme& scheme)
      : grid_(batch.grid),
        over_sides_(grid_.over_sides(1)),
        h_over_sides_(grid_.over_sides(grid_.h)),
        scheme_(scheme),
        residual_tiles_(grid_, this_hardware, sizeof(double), scheme.order),
        product_tiles_(grid_, this_hardware, sizeof(float), scheme.order),
        coefficients_(batch.coefficients),
        sources_(batch.sources),
        base_("mcmhd::linearisation", batch.capacity(), Linearisation<G>::size(grid_)),
        limits_("mcmhd::limits", batch.capacity(), scheme.order == 2 ? Limits<G>::size(grid_) : 0) {}

  MCMHD_INLINE Index length() const { return grid_.unknowns(); }
  MCMHD_INLINE Interleaving layout() const { return {grid_.width, F::unknowns}; }
  MCMHD_INLINE int residual_pieces() const { return residual_tiles_.count(); }
  MCMHD_INLINE int product_pieces() const { return product_tiles_.count(); }

  static constexpr int resident(PassKind kind, int order) {
    return resident_threads(G::components, kind == PassKind::state ? sizeof(double) : sizeof(float), order);
  }
  TeamShape residual_team() const { return {residual_tiles_.threads(), residual_tiles_.scratch().bytes}; }
  TeamShape product_team() const { return {product_tiles_.threads(), product_tiles_.scratch().bytes}; }

  /// Hands the scheme's loss at a state to the sink of a Sweep.
  template <class Source, class Sink>
  MCMHD_INLINE void sweep_state(const Task& task, const Source& source, const Sink& sink, bool linearise) const {
    const Coefficients& c = coefficients_(task.sample);
    const TileLoops<G, double> loops = residual_loops(task);
    const Tile& tile = loops.tile;
    const Units<G> units(task.scales);
    // A tile that spans the mesh has too few ghosts along x, but all that a product reads: its tile then spans it too.
    const Tile kept = linearise ? Linearisation<G>::cells_to_write(grid_, tile, halo) : Tile{};
    const struct {
      Factors<double> factors;
      StateModel<G> model;
      ScaledLimits<G, double> limits;
      WallVelocities<double> walls;
      Source source;
      Sink sink;
    } own{{c, step_of(task), diffusion_of(task), grid_.h, over_sides_},
          {c, base_of(task, tile), kept, units},
          {limits_of(task, tile), units.speed},
          {&c, 1},
          source,
          sink};
    const auto& shared = team_constant(task.worker, own);
    Sweep<G, StateModel<G>>(loops, residual_tiles_.scratch(), shared.factors, shared.model, task.second_order,
                            shared.limits, shared.walls)
        .run(shared.source, shared.sink, task.totals);
  }

  template <class Source>
  MCMHD_INLINE void residual(const Task& task, const Source& source, const ResidualRequest& request) const {
    const ResidualSink<G> sink(request, task.scales);
    if (sources_.data() == nullptr) {
      sweep_state(task, source, sink, request.linearise);
    } else {
      sweep_state(task, source, ForcedSink<G>{sink, values_of(sources_, task.sample), step_of(task)},
                  request.linearise);
    }
  }

  MCMHD_INLINE Norms norms_from(const double* sums, const Scales& scales, double gain) const {
    return ResidualSink<G>::norms_from(sums, scales, gain, static_cast<double>(grid_.cells()));
  }

  /// Sums rho, rho times the square of the fastest speed, and the square of B and of what a forcing adds to it.
  MCMHD_INLINE void measure(const Task& task, const double* state) const {
    const Coefficients& c = coefficients_(task.sample);
    const PressureLaw gas = gas_of(c);
    const double* sources = sources_.data() == nullptr ? nullptr : values_of(sources_, task.sample);
    sum_over_cells<3>(task, [&](auto x, const auto& entries) {
      auto rho = entries(F::rho).load(state), motion = x.all(0.0), field = motion, forced = motion;
      MCMHD_UNROLL
      for (int i = 0; i < G::components; ++i) {
        motion += entries(F::m + i).load(state) / rho * entries(F::m + i).load(state);
        field += square(entries(F::B + i).load(state));
        if (sources != nullptr) forced += square(scheme_.dt * entries(F::B + i).load(sources));
      }
      return Array<decltype(rho), 3>{{rho, gas.bulk_modulus(rho) + motion + field, field + forced}};
    });
  }

  MCMHD_INLINE Scales scales_from(const double* sums, int sample) const {
    const Coefficients& c = coefficients_(sample);
    const auto cells = static_cast<double>(grid_.cells());
    const double rho = sums[0] / cells;
    double fastest = std::sqrt(sums[1] / sums[0]), B = std::sqrt(sums[2] / cells);
    for (int k = 0; k < 2 * G::axes * G::components; ++k) {
      const WallValues<double>& wall = c.walls[k / 2 % G::axes][k % 2];
      fastest = larger(fastest, std::fabs(wall.u[k / 2 / G::axes]));
      B = larger(B, std::fabs(wall.B[k / 2 / G::axes]));
    }
    // Each term amplifies round-off by its Courant or diffusion number, and the pressure's power by its exponent too.
    constexpr double margin = 100;
    const double speeds = fastest * (1 + std::fabs((c.gamma - 1) * std::log(rho))) + scheme_.diffusion +
                          ((c.mu + c.nu()) / rho + c.zeta) / grid_.h;
    return Units<G>(rho, fastest, B).scales(margin * machine_epsilon * (1 + scheme_.dt / grid_.h * speeds));
  }

  template <class Source, class Sink>
  MCMHD_INLINE void product(const Task& task, const Source& source, const Sink& sink) const {
    const TileLoops<G, float> loops = product_loops(task);
    const Tile& tile = loops.tile;
    const Factors<float> factors = jacobian_factors(task);
    const struct {
      Factors<float> factors;
      Preconditioner<G> M;
      WallVelocities<float> walls;
      Source source;
      ProductSink<Sink> sink;
    } own{factors,
          Preconditioner<G>(factors),
          {&coefficients_(task.sample), 1 / Units<G>(task.scales).speed},
          source,
          {sink}};
    const auto& shared = team_constant(task.worker, own);
    // The compiler must see that the model's pointer is not into the scratch, to read the linearisation early.
    const PerturbationModel<G> model = perturbation(task, tile, shared.M);
    const ScaledLimits<G, float> limits{limits_of(task, tile), 1};
    Sweep<G, PerturbationModel<G>>(loops, product_tiles_.scratch(), shared.factors, model, task.second_order, limits,
                                   shared.walls)
        .run(shared.source, shared.sink, task.totals);
  }

  template <class Source>
  MCMHD_INLINE void precondition(const Task& task, const Source& source, float* result) const {
    const TileLoops<G, float> loops = product_loops(task);
    const Preconditioner<G> M(jacobian_factors(task));
    const PerturbationModel<G> model = perturbation(task, loops.tile, M);
    const Primitives<G, PerturbationModel<G>> z(loops, model, product_tiles_.scratch(), false);
    z.walk(source, 0, [&](int layer) {
      if (!loops.tile.layers.contains(layer)) return;
      const auto values = z[layer];
      loops.owned(layer, [&](int line, auto x, const auto& entries) {
        MCMHD_UNROLL
        for (int field = 0; field < F::unknowns; ++field) entries(field).store(result, values(field, line, x));
      });
    });
  }

  /// Newton's step, taken in (rho, u, B). The scheme is far less nonlinear in those where the density changes much, and
  /// a cell that would lose most of its density is held back alone, so that the line search need not slow all others.
  /// `update` and `step` are scaled, and are to be subtracted.
  MCMHD_INLINE void bend(const Task& task, const double* state, const float* update, double length, double gain,
                         float* step) const {
    const TileLoops<G, double> loops = residual_loops(task);
    const auto from_single = task.scales.times(length / gain), to_single = task.scales.dividing(gain);
    loops.for_each_layer(loops.tile.layers, [&](int layer) {
      loops.owned(layer, [&](int, auto x, const auto& entries) {
        const auto straight = [&](int field) {
          return from_single[field] * x.template as<double>(entries(field).load(update));
        };
        const auto rho = entries(F::rho).load(state), linear = straight(F::rho) / rho;
        // The share that is lost follows the linear one up to a half, and then tends to 0.8.
        const auto excess = positive_part(linear - 0.5), lost = (linear - excess) + excess / (1 + excess / 0.3);
        entries(F::rho).store(step, to_single[F::rho] * lost * rho);
        MCMHD_UNROLL
        for (int field = F::m; field < F::unknowns; ++field) {
          const auto value = entries(field).load(state);
          const auto bent = lost * value + (1 - lost) * (straight(field) - linear * value);
          entries(field).store(step, to_single[field] * (field < F::B ? bent : straight(field)));
        }
      });
    });
  }

  /// Finds the limits, and counts the cells in which BDF2 would start from too little density.
  MCMHD_INLINE void prepare(const Task& task, const double* state, const double* start) const {
    const Coefficients& c = coefficients_(task.sample);
    const TileLoops<G, double> loops = residual_loops(task);
    // More diffusion than this would make the step stiff, and a long step damps by itself.
    find_limits<G>(loops, state, gas_of(c), grid_.h / scheme_.dt, Units<G>(task.scales).speed,
                   limits_of(task, loops.tile));
    count_cells(task,
                [&](const auto& entries) { return 4 * entries(F::rho).load(start) < entries(F::rho).load(state); });
  }

  /// Counts the cells in which an entry of |(rho, u, B)| has reached the bound.
  MCMHD_INLINE void count_beyond(const Task& task, const double* state, double bound) const {
    count_cells(task, [&](const auto& entries) {
      auto rho = entries(F::rho).load(state), largest = rho;
      MCMHD_UNROLL
      for (int field = F::m; field < F::unknowns; ++field) {
        const auto value = field < F::B ? entries(field).load(state) / rho : entries(field).load(state);
        largest = larger(largest, larger(value, -value));
      }
      return largest >= bound;
    });
  }

 private:
  using F = Field<G>;

  MCMHD_INLINE TileLoops<G, double> residual_loops(const Task& task) const {
    return {task.worker, grid_, residual_tiles_, task.piece};
  }

  MCMHD_INLINE TileLoops<G, float> product_loops(const Task& task) const {
    return {task.worker, grid_, product_tiles_, task.piece};
  }

  template <int Sums, class Terms>
  MCMHD_INLINE void sum_over_cells(const Task& task, const Terms& terms) const {
    const TileLoops<G, double> loops = residual_loops(task);
    LaneSums<double, Sums> sums;
    loops.for_each_layer(loops.tile.layers, [&](int layer) {
      loops.owned(layer, [&](int, auto x, const auto& entries) { sums.add(x, terms(x, entries)); });
    });
    sums.total(task.worker, task.totals);
  }

  template <class Test>
  MCMHD_INLINE void count_cells(const Task& task, const Test& holds) const {
    sum_over_cells<1>(task, [&](auto x, const auto& entries) {
      return Array<decltype(x.all(1.0)), 1>{{holds(entries) ? x.all(1.0) : x.all(0.0)}};
    });
  }

  template <class Sink>
  struct ProductSink : Sink {
    template <int N, class Read, class Real, class Terms>
    MCMHD_INLINE void operator()(int /*field*/, Lanes<N> i, const Read& read, Real value, Real loss,
                                 Terms& terms) const {
      Sink::operator()(i, read, value + loss, terms);
    }
  };

  MCMHD_INLINE double step_of(const Task& task) const { return task.step_fraction * scheme_.dt; }
  MCMHD_INLINE double diffusion_of(const Task& task) const { return task.second_order ? 0 : scheme_.diffusion; }

  MCMHD_INLINE Factors<float> jacobian_factors(const Task& task) const {
    return Units<G>(task.scales)
        .factors(coefficients_(task.sample), step_of(task), diffusion_of(task), grid_.h, h_over_sides_);
  }

  MCMHD_INLINE PerturbationModel<G> perturbation(const Task& task, const Tile& tile, const Preconditioner<G>& M) const {
    return {base_of(task, tile), grid_.outgrows_cache(), M};
  }

  MCMHD_INLINE Linearisation<G> base_of(const Task& task, const Tile& tile) const {
    return {&base_(task.sample, 0), grid_, tile};
  }

  /// The first order has none, and never reads what it gets instead.
  MCMHD_INLINE Limits<G> limits_of(const Task& task, const Tile& tile) const {
    return {task.second_order ? &limits_(task.sample, 0) : &base_(task.sample, 0), grid_, tile};
  }

  Grid grid_;
  Array<double, 3> over_sides_, h_over_sides_;
  Scheme scheme_;
  Tiling residual_tiles_, product_tiles_;
  DeviceArray<Coefficients*> coefficients_;
  Fields sources_;
  DeviceArray<float**> base_, limits_;
};

}  // namespace mcmhd
