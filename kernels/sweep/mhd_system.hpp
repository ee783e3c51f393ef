// One implicit step of the scheme, as the nonlinear system that the Newton-Krylov solver asks for.
#pragma once

#include "kernels/base/batch.hpp"
#include "kernels/solver/system.hpp"
#include "kernels/sweep/perturbation_model.hpp"
#include "kernels/sweep/state_model.hpp"
#include "kernels/sweep/sweep.hpp"

namespace mcmhd {

template <int Dim>
class MhdSystem {
 public:
  MhdSystem(const Batch& batch, const Scheme& scheme, Hardware shapes)
      : grid_(batch.grid),
        scheme_(scheme),
        residual_tiles_(grid_, shapes, sizeof(double), scheme.order),
        product_tiles_(grid_, shapes, sizeof(float), scheme.order),
        coefficients_(batch.coefficients),
        sources_(batch.sources),
        base_("mcmhd::linearisation", batch.capacity(), Linearisation<Dim>::size(grid_)),
        limits_("mcmhd::limits", batch.capacity(), scheme.order == 2 ? Limits<Dim>::size(grid_) : 0) {}

  MCMHD_INLINE Index length() const { return grid_.unknowns(); }
  MCMHD_INLINE int residual_pieces() const { return residual_tiles_.count(); }
  MCMHD_INLINE int product_pieces() const { return product_tiles_.count(); }

  int scratch_bytes() const {
    return larger<int>(residual_tiles_.rows() * ScratchRow<Dim, double>::pitch * sizeof(double),
                       product_tiles_.rows() * ScratchRow<Dim, float>::pitch * sizeof(float));
  }

  /// Hands the scheme's loss at a state to the sink of a Sweep.
  template <class Source, class Sink>
  MCMHD_INLINE void sweep_state(const Task& task, const Source& source, const Sink& sink, bool linearise) const {
    const Coefficients& c = coefficients_(task.sample);
    const Tile tile = residual_tiles_[task.piece];
    // A tile that spans the mesh has too few ghosts along x, but all that a product reads: its tiles are never
    // narrower.
    const StateModel<Dim> model{{c.a, c.b, scheme_.gamma},
                                &c,
                                base_of(task, tile),
                                linearise ? Linearisation<Dim>::cells_to_write(grid_, tile, halo) : Tile{}};
    Sweep<Dim, StateModel<Dim>>(task.worker, grid_, tile, factors_of<double>(task), model, task.second_order,
                                limits_of(task, tile))
        .run(source, sink, task.totals);
  }

  template <class Source>
  MCMHD_INLINE void residual(const Task& task, const Source& source, const ResidualRequest& request) const {
    if (sources_.data() == nullptr) {
      sweep_state(task, source, ResidualSink{request}, request.linearise);
    } else {
      const ForcedSink sink{{request}, values_of(sources_, task.sample), task.step_fraction * scheme_.dt};
      sweep_state(task, source, sink, request.linearise);
    }
  }

  template <class Source, class Sink>
  MCMHD_INLINE void product(const Task& task, const Source& source, const Sink& sink) const {
    const Tile tile = product_tiles_[task.piece];
    const Factors<float> factors = factors_of<float>(task);
    Sweep<Dim, PerturbationModel<Dim>>(task.worker, grid_, tile, factors, {base_of(task, tile), factors, grid_},
                                       task.second_order, limits_of(task, tile))
        .run(source, ProductSink<Sink>{sink}, task.totals);
  }

  template <class Source>
  MCMHD_INLINE void precondition(const Task& task, const Source& source, float* result) const {
    const TileLoops<Dim, float> loops(task.worker, grid_, product_tiles_[task.piece]);
    // A pack may read one entry before the first row.
    float* scratch = task.worker.scratch<float>() + ScratchRow<Dim, float>::pitch;
    const Primitives<Dim, PerturbationModel<Dim>> z(loops, {base_of(task, loops.tile), factors_of<float>(task), grid_},
                                                    scratch);
    z.walk(source, 0, [&](int layer) {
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
  MCMHD_INLINE void bend(const Task& task, const double* state, const float* update, double length, double scale,
                         float* step) const {
    const TileLoops<Dim, double> loops(task.worker, grid_, residual_tiles_[task.piece]);
    for (int layer = loops.tile.layers.begin; layer < loops.tile.layers.end; ++layer) {
      loops.owned(layer, [&](int, auto x, const auto& entries) {
        const auto straight = [&](int field) {
          return length / scale * x.template as<double>(entries(field).load(update));
        };
        const auto rho = entries(F::rho).load(state), linear = straight(F::rho) / rho;
        // The share that is lost follows the linear one up to a half, and then tends to 0.8.
        const auto excess = positive_part(linear - 0.5), lost = (linear - excess) + excess / (1 + excess / 0.3);
        entries(F::rho).store(step, scale * lost * rho);
        MCMHD_UNROLL
        for (int field = F::m; field < F::unknowns; ++field) {
          const auto value = entries(field).load(state);
          const auto bent = lost * value + (1 - lost) * (straight(field) - linear * value);
          entries(field).store(step, scale * (field < F::B ? bent : straight(field)));
        }
      });
    }
  }

  /// Finds the limits, and counts the cells in which BDF2 would start from too little density.
  MCMHD_INLINE void prepare(const Task& task, const double* state, const double* start) const {
    const Coefficients& c = coefficients_(task.sample);
    const Tile tile = residual_tiles_[task.piece];
    // More diffusion than this would make the step stiff, and a long step damps by itself.
    find_limits<Dim>(task.worker, grid_, tile, state, {c.a, c.b, scheme_.gamma}, grid_.h / scheme_.dt,
                     limits_of(task, tile));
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
  using F = Field<Dim>;

  template <class Test>
  MCMHD_INLINE void count_cells(const Task& task, const Test& holds) const {
    const TileLoops<Dim, double> loops(task.worker, grid_, residual_tiles_[task.piece]);
    const LaneSums<double, ScratchRow<Dim, double>::pitch, 1> count(task.worker, task.worker.scratch<double>(),
                                                                    loops.tile.lines.size(), loops.tile.x.size());
    for (int layer = loops.tile.layers.begin; layer < loops.tile.layers.end; ++layer) {
      loops.owned(layer, [&](int line, auto x, const auto& entries) {
        count.add(line, x, {{holds(entries) ? x.all(1.0) : x.all(0.0)}});
      });
    }
    count.total(task.worker, task.totals);
  }

  struct ResidualSink {
    ResidualRequest request;

    template <int N>
    MCMHD_INLINE void prefetch(Lanes<N> i) const {
      i.prefetch(request.old);
      i.prefetch(request.finished);
      i.prefetch(request.scaled_residual);
    }

    template <int N, class Real>
    MCMHD_INLINE void operator()(int field, Lanes<N> i, Real value, Real loss, Array<Real, sweep_sums>& terms) const {
      const Real old = i.load(request.old), conservative = old - loss, residual = (value - old) + loss;
      i.store(request.scaled_residual, request.scale * residual);
      // Taking rho from the fluxes and B from curl f keeps mass and div B at any tolerance.
      i.store(request.finished, field >= F::m && field < F::B ? value : conservative);
      terms[ResidualSum::squares] += residual * residual;
      terms[ResidualSum::old_squares] += old * old;
      if (field == F::rho) {
        terms[ResidualSum::inadmissible] += value > 0 ? Real{} : i.all(1.0);
        // A loose tolerance can hide a residual as large as a low density itself, and with it a wild velocity.
        terms[ResidualSum::inadmissible_when_finished] += square(10 * residual) < square(value) ? Real{} : i.all(1.0);
      }
    }
  };

  struct ForcedSink : ResidualSink {
    const double* sources;
    double dt;

    template <int N, class Real>
    MCMHD_INLINE void operator()(int field, Lanes<N> i, Real value, Real loss, Array<Real, sweep_sums>& terms) const {
      ResidualSink::operator()(field, i, value, loss - dt * i.load(sources), terms);
    }
  };

  template <class Sink>
  struct ProductSink : Sink {
    template <int N, class Real>
    MCMHD_INLINE void operator()(int /*field*/, Lanes<N> i, Real value, Real loss,
                                 Array<Real, sweep_sums>& terms) const {
      Sink::operator()(i, value + loss, terms);
    }
  };

  template <class Real>
  MCMHD_INLINE Factors<Real> factors_of(const Task& task) const {
    return {coefficients_(task.sample), task.step_fraction * scheme_.dt, task.second_order ? 0 : scheme_.diffusion,
            grid_.h};
  }

  MCMHD_INLINE Linearisation<Dim> base_of(const Task& task, const Tile& tile) const {
    return {&base_(task.sample, 0), grid_, tile};
  }

  /// The first order has none, and never reads what it gets instead.
  MCMHD_INLINE Limits<Dim> limits_of(const Task& task, const Tile& tile) const {
    return {task.second_order ? &limits_(task.sample, 0) : &base_(task.sample, 0), grid_, tile};
  }

  Grid grid_;
  Scheme scheme_;
  Tiling residual_tiles_, product_tiles_;
  DeviceArray<Coefficients*> coefficients_;
  Fields sources_;
  DeviceArray<float**> base_, limits_;
};

}  // namespace mcmhd
