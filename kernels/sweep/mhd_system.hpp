// One backward Euler step of the scheme, as the nonlinear system that the Newton-Krylov solver asks for.
#pragma once

#include "kernels/base/batch.hpp"
#include "kernels/solver/system.hpp"
#include "kernels/sweep/models.hpp"
#include "kernels/sweep/sweep.hpp"

namespace mcmhd {

template <int Dim>
class MhdSystem {
 public:
  MhdSystem(const Batch& batch, const Scheme& scheme, Hardware shapes)
      : grid_(batch.grid),
        scheme_(scheme),
        residual_tiles_(grid_, shapes, sizeof(double)),
        product_tiles_(grid_, shapes, sizeof(float)),
        coefficients_(batch.coefficients),
        base_("mcmhd::linearisation", batch.capacity(), Linearisation<Dim>::size(grid_)) {}

  MCMHD_INLINE Index length() const { return grid_.unknowns(); }
  MCMHD_INLINE int residual_pieces() const { return residual_tiles_.count(); }
  MCMHD_INLINE int product_pieces() const { return product_tiles_.count(); }

  int scratch_bytes() const {
    return larger<int>(residual_tiles_.rows() * ScratchRow<Dim, double>::pitch * sizeof(double),
                       product_tiles_.rows() * ScratchRow<Dim, float>::pitch * sizeof(float));
  }

  template <class Source>
  MCMHD_INLINE void residual(const Worker& worker, int sample, int piece, const Source& source,
                             const ResidualRequest& request, double* totals) const {
    const Coefficients& c = coefficients_(sample);
    const Tile tile = residual_tiles_[piece];
    const StateModel<Dim> model{{c.a, c.b, scheme_.gamma},
                                &c,
                                base_of(sample, tile),
                                request.linearise ? StateModel<Dim>::cells_to_keep(grid_, tile) : Tile{}};
    Sweep<Dim, double, StateModel<Dim>>(worker, grid_, tile, {c, scheme_, grid_.h}, model)
        .run(source, ResidualSink{request}, totals);
  }

  template <class Source, class Sink>
  MCMHD_INLINE void product(const Worker& worker, int sample, int piece, const Source& source, const Sink& sink,
                            double* totals) const {
    const Tile tile = product_tiles_[piece];
    Sweep<Dim, float, PerturbationModel<Dim>>(worker, grid_, tile, {coefficients_(sample), scheme_, grid_.h},
                                              {base_of(sample, tile)})
        .run(source, ProductSink<Sink>{sink}, totals);
  }

 private:
  using F = Field<Dim>;

  struct ResidualSink {
    ResidualRequest request;

    template <int N, class Real>
    MCMHD_INLINE void operator()(int field, Lanes<N> i, Real value, Real loss, Array<Real, sweep_sums>& terms) const {
      const Real old = i.load(request.old), conservative = old - loss, residual = (value - old) + loss;
      i.store(request.scaled_residual, request.scale * residual);
      // Taking rho from the fluxes and B from curl f keeps mass and div B at any tolerance.
      i.store(request.finished, field >= F::m && field < F::B ? value : conservative);
      terms[ResidualSum::squares] += residual * residual;
      terms[ResidualSum::old_squares] += old * old;
      if (field == F::rho) {
        terms[ResidualSum::inadmissible] = value > 0 ? Real{} : i.all(1.0);
        terms[ResidualSum::inadmissible_when_finished] = conservative > 0 ? Real{} : i.all(1.0);
      }
    }
  };

  template <class Sink>
  struct ProductSink {
    Sink sink;

    template <int N, class Real>
    MCMHD_INLINE void operator()(int /*field*/, Lanes<N> i, Real value, Real loss,
                                 Array<Real, sweep_sums>& terms) const {
      sink(i, value + loss, terms);
    }
  };

  MCMHD_INLINE Linearisation<Dim> base_of(int sample, const Tile& tile) const {
    return {&base_(sample, 0), grid_, tile};
  }

  Grid grid_;
  Scheme scheme_;
  Tiling residual_tiles_, product_tiles_;
  DeviceArray<Coefficients*> coefficients_;
  DeviceArray<float**> base_;
};

}  // namespace mcmhd
