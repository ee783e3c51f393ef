// The scheme, as the system that the integrator and the Newton-Krylov solver ask for.
#pragma once

#include "kernels/scheme/batch.hpp"
#include "kernels/solver/krylov_products.hpp"
#include "kernels/stepper/cell_extremes.hpp"
#include "kernels/stepper/residual_sink.hpp"
#include "kernels/stepper/stiffness.hpp"
#include "kernels/sweep/added_mass.hpp"
#include "kernels/sweep/outflow_waves.hpp"
#include "kernels/sweep/pencil_sensors.hpp"
#include "kernels/sweep/perturbation_model.hpp"
#include "kernels/sweep/state_model.hpp"
#include "kernels/sweep/sweep.hpp"
#include "kernels/time/progress.hpp"

namespace mcmhd {

template <class Eq>
class MhdSystem {
 public:
  static constexpr int most_sums = sweep_sums(Eq::layout(), sizeof(double));

  MhdSystem(const Batch& batch, const Scheme& scheme, TimeIntegrator integrator = TimeIntegrator::implicit_steps)
      : MhdSystem(batch.grid, scheme, batch.coefficients, batch.sources, batch.weights,
                  integrator != TimeIntegrator::explicit_steps) {}

  /// The same samples on another mesh, for products alone.
  MhdSystem on_mesh(Grid grid) const {
    // The boundaries' tables do not fit it.
    for (int k = 0; k < 2 * grid.dim; ++k) {
      Boundary end = grid.end(k / 2, k % 2);
      end.is_tabulated = false;
      grid.set_end(k / 2, k % 2, end);
    }
    return {grid, scheme_, coefficients_, {}, {}, true};
  }
  static int product_pieces_on(const Grid& grid) { return Tiling(grid, this_hardware, sizeof(float)).count(); }

  const Grid& grid() const { return grid_; }

  Background background() const {
    return {{Linearisation<Eq>::strided(base_.data(), grid_, Linearisation<Eq>::count),
             grid_.order > 1
                 ? DissipationFields<Eq, float>::strided(single_dissipation_.data(), grid_, Dissipation::count)
                 : StridedFields{}}};
  }

  MCMHD_INLINE Index length() const { return grid_.unknowns(); }
  MCMHD_INLINE int residual_pieces() const { return residual_tiles_.count(); }
  MCMHD_INLINE int product_pieces() const { return product_tiles_.count(); }

  static constexpr int resident(PassKind kind, int order) {
    return resident_threads(Eq::layout(), kind == PassKind::state ? sizeof(double) : sizeof(float), order);
  }
  TeamShape residual_team() const { return {residual_tiles_.threads(), residual_tiles_.team_scratch_bytes()}; }
  TeamShape product_team() const { return {product_tiles_.threads(), product_tiles_.team_scratch_bytes()}; }

  /// Hands the scheme's loss at a state to the sink of a Sweep.
  template <int Order, class Source, class Sink>
  MCMHD_INLINE void sweep_state(const TaskAt<Order>& task, const Source& source, const Sink& sink,
                                bool linearise) const {
    const Coefficients& c = coefficients_(task.sample);
    const TileLoops<Eq, double> loops = residual_loops(task);
    const Tile& tile = loops.tile;
    const Units<Eq> units(task.scales);
    // A tile that spans the mesh has too few ghosts along x, but all that a product reads: its tile then spans it too.
    const Tile kept = linearise ? Linearisation<Eq>::cells_to_write(grid_, tile, loops.halo()) : Tile{};
    Factors<double> factors(c, step_of(task), diffusion_of(task), grid_.h, over_sides_);
    factors.mesh_speed = mesh_speed_;
    factors.field_lag = field_lag_share(task.is_explicit, task.fallen_back);
    factors.has_open_end = Eq::has_energy && grid_.has_open_end() ? 1 : 0;
    const struct {
      SweepConstants<double> constants;
      StateModel<Eq> model;
      HighOrderData<Eq, double> data;
      Source source;
      Sink sink;
    } own{{factors, &c, {}},
          {c, base_of(task, loops), kept, units, step_of(task) / grid_.h},
          {dissipation_in(dissipation_, task, loops), weights_.data()},
          source,
          sink};
    const auto& shared = team_constant(task.worker, own);
    Sweep<Eq, StateModel<Eq>, Order>(loops, residual_tiles_.scratch(), shared.constants, shared.model, shared.data)
        .run(shared.source, shared.sink, task.totals);
  }

  template <int Order, class Source>
  MCMHD_INLINE void residual(const TaskAt<Order>& task, const Source& source, const ResidualRequest& request) const {
    sweep_state(task, source, ResidualSink<Eq>(request, task.scales, sources_of(task), step_of(task)),
                request.linearise);
  }

  MCMHD_INLINE Norms norms_from(const double* sums, const Scales& scales, double residual_scale) const {
    return ResidualSink<Eq>::norms_from(sums, scales, residual_scale, static_cast<double>(grid_.cells()));
  }

  MCMHD_INLINE static bool is_admissible(const double* sums) { return ResidualSink<Eq>::is_admissible(sums); }
  MCMHD_INLINE static double added_energy(const double* sums) { return ResidualSink<Eq>::added_energy(sums); }

  /// On a mesh with an outflow this comes before each sweep over a state, and before find_added_mass().
  template <int Order, class Source>
  MCMHD_INLINE void find_incoming_waves(const TaskAt<Order>& task, const Source& source) const {
    find_outflow_waves(residual_loops(task), source, coefficients_(task.sample));
    task.worker.barrier();
  }

  template <int Order>
  MCMHD_INLINE void find_added_mass(const TaskAt<Order>& task, const double* state, double* total) const {
    sum_added_mass(residual_loops(task), weights_.data(), coefficients_(task.sample).boundaries, state,
                   sources_of(task), step_of(task), total);
  }

  /// Sums rho, rho times the square of the fastest speed, and the square of B and of what a forcing adds to it.
  template <int Order>
  MCMHD_INLINE void measure(const TaskAt<Order>& task, const double* state) const {
    const Coefficients& c = coefficients_(task.sample);
    const typename Eq::Gas gas = Eq::Gas::of(c);
    const double* sources = sources_of(task);
    sum_over_cells<3>(task, [&](auto x, const auto& entries) {
      auto rho = entries(Eq::rho).load(state), motion = x.all(0.0), field = motion, forced = motion;
      MCMHD_UNROLL
      for (int i = 0; i < Eq::components; ++i) {
        motion += entries(Eq::m + i).load(state) / rho * entries(Eq::m + i).load(state);
      }
      MCMHD_UNROLL
      for (int i = 0; i < Eq::B_components; ++i) {
        field += square(entries(Eq::B + i).load(state));
        if (sources != nullptr) forced += square(scheme_.dt * entries(Eq::B + i).load(sources));
      }
      const auto value = [&](int unknown) MCMHD_INLINED { return entries(unknown).load(state); };
      // A stage within a step may have lost its pressure.
      const auto bulk_modulus =
          Eq::has_energy ? positive_part(Eq::bulk_modulus(value, gas)) : Eq::bulk_modulus(value, gas);
      return Array<decltype(rho), 3>{{rho, bulk_modulus + motion + field, field + forced}};
    });
  }

  MCMHD_INLINE Scales scales_from(const double* sums, int sample) const {
    const Coefficients& c = coefficients_(sample);
    const auto cells = static_cast<double>(grid_.cells());
    const double rho = sums[0] / cells;
    double fastest = std::sqrt(sums[1] / sums[0]), B = std::sqrt(sums[2] / cells);
    for (int k = 0; k < 2 * Eq::axes * Eq::components; ++k) {
      const BoundaryValues<double>& wall = c.boundaries.at(k / 2 % Eq::axes, k % 2);
      fastest = larger(fastest, std::fabs(wall.u[k / 2 / Eq::axes]));
      B = larger(B, std::fabs(wall.B[k / 2 / Eq::axes]));
      if constexpr (Eq::has_energy) fastest = larger(fastest, std::sqrt(wall.T));
    }
    // Each term amplifies round-off by its Courant or diffusion number, and the pressure's power by its exponent too.
    constexpr double margin = 100;
    const double exponent = Eq::has_energy ? c.gamma : std::fabs((c.gamma - 1) * std::log(rho));
    const double speeds =
        fastest * (1 + exponent) + scheme_.diffusion + ((c.mu + c.nu() + conductivity(c)) / rho + c.zeta) / grid_.h;
    return Units<Eq>(rho, fastest, B).scales(margin * machine_epsilon * (1 + scheme_.dt / grid_.h * speeds));
  }

  MCMHD_INLINE double courant_number(double speed) const { return speed / mesh_speed_; }

  /// Gauss-Seidel's expected cost on a whole step, from the sums of measure().
  MCMHD_INLINE double gauss_seidel_cost(const double* sums, int sample) const {
    const Coefficients& c = coefficients_(sample);
    const double rho = sums[0] / static_cast<double>(grid_.cells());
    return expected_gauss_seidel_cost(
        std::sqrt(sums[1] / sums[0]) / mesh_speed_,
        larger(larger(c.mu + c.nu() / 4, conductivity(c)) / rho, sums[2] > 0 ? c.zeta / 4 : 0) /
            (grid_.h * mesh_speed_));
  }

  /// What the Fourier preconditioner may leave out, from the mean squares of the background's fields.
  MCMHD_INLINE Simplifications simplifications(int band_axis, const double* squares, int sample, const Scales& scales,
                                               double step_fraction) const {
    return choose_simplifications<Eq>(
        grid_, band_axis, squares,
        Units<Eq>(scales).factors(coefficients_(sample), step_fraction * scheme_.dt, 0, grid_.h, h_over_sides_));
  }

  template <int Order, class Source, class Sink>
  MCMHD_INLINE void product(const TaskAt<Order>& task, const Source& source, const Sink& sink) const {
    const TileLoops<Eq, float> loops = product_loops(task);
    const Factors<float> factors = jacobian_factors(task);
    const Units<Eq> units(task.scales);
    const struct {
      SweepConstants<float> constants;
      GaussSeidel<Eq> M;
      Source source;
      ProductSink<Sink> sink;
    } own{{factors, &coefficients_(task.sample), {1 / units.density, 1 / units.speed, 1 / units.field}},
          GaussSeidel<Eq>(factors, over_widest_, task.gauss_seidel),
          source,
          {sink}};
    const auto& shared = team_constant(task.worker, own);
    // The compiler must see that these pointers are not into the scratch, to read through them early.
    const PerturbationModel<Eq> model = perturbation(task, loops, shared.M);
    const HighOrderData<Eq, float> data{dissipation_in(single_dissipation_, task, loops), single_weights_.data()};
    Sweep<Eq, PerturbationModel<Eq>, Order>(loops, product_tiles_.scratch(), shared.constants, model, data)
        .run(shared.source, shared.sink, task.totals);
  }

  template <int Order, class Source>
  MCMHD_INLINE void precondition(const TaskAt<Order>& task, const Source& source, float* result) const {
    const TileLoops<Eq, float> loops = product_loops(task);
    const GaussSeidel<Eq> M(jacobian_factors(task), over_widest_, task.gauss_seidel);
    const PerturbationModel<Eq> model = perturbation(task, loops, M);
    const Primitives<Eq, PerturbationModel<Eq>> z(loops, model, product_tiles_.scratch());
    z.walk(source, 0, [&](int layer) {
      if (!loops.tile.layers.contains(layer)) return;
      const auto values = z[layer];
      loops.owned(layer, [&](int line, auto x, const auto& entries) {
        MCMHD_UNROLL
        for (int field = 0; field < Eq::unknowns; ++field)
          entries(field).store(result, model.unknown(field, values, layer, line, x));
      });
    });
  }

  /// Newton's step, taken in (rho, u, p, B). The scheme is far less nonlinear in those where the density changes much,
  /// and a cell that would lose most of its density is held back alone, so that the line search need not slow all
  /// others. `update` and `step` are scaled, and are to be subtracted.
  template <int Order>
  MCMHD_INLINE void update_in_primitives(const TaskAt<Order>& task, const double* state, const float* update,
                                         double length, double residual_scale, float* step) const {
    const TileLoops<Eq, double> loops = residual_loops(task);
    const auto from_single = task.scales.times(length / residual_scale),
               to_single = task.scales.dividing(residual_scale);
    loops.for_each_layer(loops.tile.layers, [&](int layer) {
      loops.owned(layer, [&](int, auto x, const auto& entries) {
        const auto straight = [&](int field) {
          return from_single[field] * x.template as<double>(entries(field).load(update));
        };
        const auto rho = entries(Eq::rho).load(state), linear = straight(Eq::rho) / rho;
        // The share that is lost follows the linear one up to a half, and then tends to 0.8.
        const auto excess = positive_part(linear - 0.5), lost = (linear - excess) + excess / (1 + excess / 0.3);
        const auto value = [&](int field) { return entries(field).load(state); };
        const auto change = [&](int field) {
          if (Eq::role(field) == Role::density) return lost * rho;
          const auto through_velocity = lost * value(field) + (1 - lost) * (straight(field) - linear * value(field));
          return Eq::role(field) == Role::momentum ? through_velocity : straight(field);
        };
        entries(Eq::rho).store(step, to_single[Eq::rho] * lost * rho);
        MCMHD_UNROLL
        for (int field = Eq::m; field < Eq::unknowns; ++field)
          entries(field).store(step, to_single[field] * change(field));
        if constexpr (Eq::has_energy) {
          const auto changed = [&](int field) { return value(field) - change(field); };
          const auto of_internal = straight(Eq::E) - Eq::mechanical_change(Eq::with_velocity(value, 1 / rho), straight);
          const auto of_mechanical =
              Eq::mechanical_energy(value, 1 / rho) - Eq::mechanical_energy(changed, 1 / changed(Eq::rho));
          entries(Eq::E).store(step, to_single[Eq::E] * (of_internal + of_mechanical));
        }
      });
    });
  }

  /// Finds a step's dissipation coefficients.
  template <int CompiledOrder>
  MCMHD_INLINE void sense(const TaskAt<CompiledOrder>& task, const double* state, Sensing sensing) const {
    const TileLoops<Eq, double> loops = residual_loops(task);
    const Coefficients& c = coefficients_(task.sample);
    const double dt_over_h = task.step_length / mesh_speed_, to_number = dt_over_h / grid_.h;
    with_order<CompiledOrder>(loops.order, [&](auto order) MCMHD_INLINED {
      if constexpr (decltype(order)::value > 1) {
        const Sensors<Eq, decltype(order)::value> sensors{Eq::Gas::of(c),
                                                          dt_over_h,
                                                          1 / task.step_length,
                                                          relative_sides_,
                                                          to_number * (c.mu + c.nu()),
                                                          to_number * c.zeta,
                                                          sensing == Sensing::for_explicit_step,
                                                          spectrum_};
        find_dissipation(loops, weights_.data(), state, sensors, sensing, task.fallen_back,
                         {dissipation_in(dissipation_, task, loops), dissipation_in(single_dissipation_, task, loops),
                          sensing != Sensing::for_explicit_step ? 1 : 0},
                         task.totals + Extremes::sensed_decay_rate);
      }
    });
  }

  /// The Extremes, but for the sensors'.
  template <int Order>
  MCMHD_INLINE void find_extremes(const TaskAt<Order>& task, const double* state) const {
    const CellExtremes<Eq> extremes(grid_, scheme_, spectrum_, coefficients_(task.sample));
    sum_over_cells<0, CellExtremes<Eq>::count>(task, [&](auto /*x*/, const auto& entries) MCMHD_INLINED {
      return extremes([&](int field) MCMHD_INLINED { return entries(field).load(state); });
    });
  }

  MCMHD_INLINE Rates rates_from(const double* extremes, int sample) const {
    // Buoyancy is the fastest motion of a gas whose scale height is below a cell.
    const Array<double, 3> weight = scaled<double>(coefficients_(sample).gravity, scheme_.dt / mesh_speed_);
    const double buoyancy_squared = std::sqrt(square(weight[0]) + square(weight[1]) + square(weight[2]));
    return {courant_number(extremes[Extremes::fastest_speed]),
            extremes[Extremes::flow_frequency] / larger(spectrum_.waves, machine_epsilon),
            std::sqrt(square(extremes[Extremes::frequency]) + buoyancy_squared),
            extremes[Extremes::decay_rate] + extremes[Extremes::sensed_decay_rate],
            extremes[Extremes::central_decay_rate]};
  }

 private:
  MhdSystem(const Grid& grid, const Scheme& scheme, const DeviceArray<Coefficients*>& coefficients,
            const Fields& sources, const DeviceArray<double*>& weights, bool linearises)
      : grid_(grid),
        over_sides_(grid_.over_sides(1)),
        h_over_sides_(grid_.over_sides(grid_.h)),
        relative_sides_(grid_.relative_sides()),
        over_widest_(sides_over_widest(grid_)),
        spectrum_(spectrum_of(grid_)),
        scheme_(scheme),
        mesh_speed_(grid_.h / scheme.dt),
        residual_tiles_(grid_, this_hardware, sizeof(double)),
        product_tiles_(grid_, this_hardware, sizeof(float)),
        coefficients_(coefficients),
        sources_(sources),
        base_("mcmhd::linearisation", coefficients.size(), linearises ? Linearisation<Eq>::size(grid_) : 1),
        single_dissipation_("mcmhd::single_dissipation", coefficients.size(), dissipation_size(linearises)),
        dissipation_("mcmhd::dissipation", coefficients.size(), dissipation_size(weights.size() > 0)),
        weights_(weights),
        single_weights_(uploaded("mcmhd::single_weights", in_single_precision(stencil_weights(grid_)))),
        rings_(uninitialised<double**>(
            "mcmhd::rings", coefficients.size(),
            divide_up<Index>(larger(residual_tiles_.memory_bytes(), product_tiles_.memory_bytes()), sizeof(double)))) {}

  static Array<float, 3> sides_over_widest(const Grid& grid) {
    Array<float, 3> shares{};
    for (int axis = 0; axis < 3; ++axis)
      shares[axis] = static_cast<float>(grid.side(axis) / grid.metric(axis).widest());
    return shares;
  }

  static std::vector<float> in_single_precision(const std::vector<double>& values) {
    return {values.begin(), values.end()};
  }

  template <int Order>
  MCMHD_INLINE int order_of(const TaskAt<Order>& /*task*/) const {
    return Order == any_order ? grid_.order : Order;
  }

  template <class Real, int Order>
  MCMHD_INLINE TileLoops<Eq, Real> loops_of(const TaskAt<Order>& task, const Tiling& tiles) const {
    char* rings = reinterpret_cast<char*>(rings_.data() + task.sample * rings_.extent(1));
    if (has_rings_in_memory(this_hardware, order_of(task))) rings += Index{task.piece} * tiles.scratch().bytes;
    return {task.worker, grid_, tiles, task.piece, order_of(task), reinterpret_cast<Real*>(rings)};
  }

  template <int Order>
  MCMHD_INLINE TileLoops<Eq, double> residual_loops(const TaskAt<Order>& task) const {
    return loops_of<double>(task, residual_tiles_);
  }

  template <int Order>
  MCMHD_INLINE TileLoops<Eq, float> product_loops(const TaskAt<Order>& task) const {
    return loops_of<float>(task, product_tiles_);
  }

  template <int Sums, int Maxima = 0, int Order, class Terms>
  MCMHD_INLINE void sum_over_cells(const TaskAt<Order>& task, const Terms& terms) const {
    const TileLoops<Eq, double> loops = residual_loops(task);
    LaneSums<double, Sums, Maxima> sums;
    loops.for_each_layer(loops.tile.layers, [&](int layer) {
      loops.owned(layer, [&](int, auto x, const auto& entries) { sums.add(x, terms(x, entries)); });
    });
    sums.total(task.worker, task.totals);
  }

  template <class Sink>
  struct ProductSink : Sink {
    template <int N, class Read, class Real, class Terms>
    MCMHD_INLINE void operator()(int /*field*/, Lanes<N> i, const Read& read, Real value, Real loss,
                                 Terms& terms) const {
      Sink::operator()(i, read, value + loss, terms);
    }
  };

  MCMHD_INLINE const double* sources_of(const Task& task) const {
    return sources_.data() == nullptr ? nullptr : values_of(sources_, task.sample);
  }
  /// rho times the diffusivity of heat.
  MCMHD_INLINE static double conductivity(const Parameters& c) { return Eq::has_energy ? (c.gamma - 1) * c.kappa : 0; }
  MCMHD_INLINE double step_of(const Task& task) const { return task.step_fraction * scheme_.dt; }

  template <int Order>
  MCMHD_INLINE double diffusion_of(const TaskAt<Order>& task) const {
    return order_of(task) == 1 || task.fallen_back ? scheme_.diffusion : 0;
  }

  template <int Order>
  MCMHD_INLINE Factors<float> jacobian_factors(const TaskAt<Order>& task) const {
    const Units<Eq> units(task.scales);
    Factors<float> factors =
        units.factors(coefficients_(task.sample), step_of(task), diffusion_of(task), grid_.h, h_over_sides_);
    factors.mesh_speed = static_cast<float>(mesh_speed_ / units.speed);
    factors.field_lag = static_cast<float>(field_lag_share(false, task.fallen_back));
    return factors;
  }

  MCMHD_INLINE PerturbationModel<Eq> perturbation(const Task& task, const TileLoops<Eq, float>& loops,
                                                  const GaussSeidel<Eq>& M) const {
    return {base_of(task, loops), grid_.outgrows_cache(), M};
  }

  template <class Loops>
  MCMHD_INLINE Linearisation<Eq> base_of(const Task& task, const Loops& loops) const {
    return {&base_(task.sample, 0), grid_, loops.tile, loops.halo()};
  }

  template <class Real, class Loops>
  MCMHD_INLINE DissipationFields<Eq, Real> dissipation_in(const DeviceArray<Real**>& all, const Task& task,
                                                          const Loops& loops) const {
    return {&all(task.sample, 0), grid_, loops.tile, loops.halo()};
  }

  /// An array that is never read has one entry for each sample.
  Index dissipation_size(bool is_read) const {
    return grid_.order > 1 && is_read ? DissipationFields<Eq, float>::size(grid_) : 1;
  }

  Grid grid_;
  Array<double, 3> over_sides_, h_over_sides_, relative_sides_;
  Array<float, 3> over_widest_;
  Spectrum spectrum_;
  Scheme scheme_;
  double mesh_speed_;
  Tiling residual_tiles_, product_tiles_;
  DeviceArray<Coefficients*> coefficients_;
  Fields sources_;
  DeviceArray<float**> base_, single_dissipation_;
  DeviceArray<double**> dissipation_;
  DeviceArray<double*> weights_;
  DeviceArray<float*> single_weights_;
  DeviceArray<double**> rings_;
};

}  // namespace mcmhd
