// The passes of the Fourier preconditioner, but for the probes: see docs/stiff-steps.md.
#pragma once

#include "kernels/fourier/band_matrix.hpp"
#include "kernels/fourier/grad_div.hpp"
#include "kernels/fourier/probed_stencil.hpp"
#include "kernels/fourier/transforms.hpp"
#include "kernels/solver/fourier_band.hpp"
#include "kernels/solver/linear_solver.hpp"

namespace mcmhd {

/// One piece of one sample's pass.
class FourierTask {
 public:
  MCMHD_INLINE FourierTask(const FourierBand& band, const LinearSolver& solver, const Workspace& w,
                           const Worker& worker, int sample, Share share)
      : band_(band),
        modes_(solver.fourier().simplifications().mirrors ? band.mirrored : band.padded),
        layout_(modes_.layout),
        worker_(worker),
        solver_(solver),
        w_(w),
        sample_(sample),
        share_(share) {
    layout_.fields = sequence().simplifications().solved_fields;
  }

  /// The passes that make the factors.
  MCMHD_INLINE void set_up(double* totals) const {
    const FourierPass pass = sequence().next_pass();
    if (pass == FourierPass::average) return average(totals);
    if (pass == FourierPass::spread) return spread();
    if (pass == FourierPass::find_reach) return find_reach(totals);
    factor();
  }

  MCMHD_INLINE void apply() const {
    const FourierPass pass = sequence().next_pass();
    if (pass == FourierPass::solve) return solve();
    const FourierRequest request = solver_.fourier_request(w_);
    const Transforms transforms(worker_, layout_, modes_.roots.data(), spectrum(), sequence().simplifications(),
                                share_);
    if (pass == FourierPass::forward) {
      copy_unsolved_fields(request);
      const bool subtracts = request.corrects || sequence().simplifications().grad_div != 0;
      transforms.forward_along_first(request.vector, request.factor, subtracts ? request.product : nullptr);
    } else if (pass == FourierPass::backward) {
      transforms.backward_along_first(request.result, request.corrects);
    } else {
      transforms.along_second(pass == FourierPass::backward_second);
    }
  }

  /// The passes that take grad div B off the probed stencil, and off a vector.
  MCMHD_INLINE void take_off_grad_div() const {
    const FourierPass pass = sequence().next_pass();
    if (pass == FourierPass::correct_probes) return correct_probes();
    const FourierRequest request = solver_.fourier_request(w_);
    pass == FourierPass::divergence ? find_divergence(request) : add_gradient(request);
  }

 private:
  /// A coupling this weak beside the identity is left out, which narrows the band where diffusion is slight.
  static constexpr float negligible = 0.1F;

  MCMHD_INLINE const FourierSequence& sequence() const { return solver_.fourier(); }
  MCMHD_INLINE float* spectrum() const { return w_.fourier + band_.spectrum_at; }
  MCMHD_INLINE ProbedStencil stencil() const { return {layout_, w_.responses()}; }
  MCMHD_INLINE BandMatrix matrix(int mode) const {
    return {layout_, sequence().reach(), w_.fourier + band_.factors_at, mode};
  }

  template <class Body>
  MCMHD_INLINE void for_each(int count, const Body& body) const {
    const Range own = share_.of(count);
    worker_.for_each(own.size(), [&](int i) { body(own.begin + i); });
  }

  template <class Body>
  MCMHD_INLINE void for_each_mode(const Body& body) const {
    for_each(divide_up(layout_.modes(), +mode_lanes), [&](int pack) { body(pack * mode_lanes); });
  }

  /// body(i) gives a value, and the number of the sum to which it is added.
  template <class Body>
  MCMHD_INLINE void add_up(int count, double* totals, const Body& body) const {
    LaneSums<double, fourier_sums> sums;
    for_each(count, [&](int i) {
      const auto [value, number] = body(i);
      Array<double, fourier_sums> terms;
      MCMHD_UNROLL
      for (int k = 0; k < fourier_sums; ++k) terms[k] = k == number ? value : 0;
      sums.add(Lanes<1>{0}, terms);
    });
    sums.total(worker_, totals);
  }

  struct Term {
    double value;
    int number;
  };

  /// One entry of the profile, and that slice of that field.
  struct SliceOfField {
    float* origin;
    Array<Index, 2> strides;
    int field, slice;
  };

  MCMHD_INLINE SliceOfField slice_of(const Background& background, int entry, bool wraps) const {
    const int in_first = background[0].count, count = in_first + background[1].count;
    const int field = entry % count, slice = entry / count - background[0].ghosts;
    const StridedFields part = field < in_first ? background[0] : background[1];
    const int image = wraps ? layout_.image(slice) : slice;
    return {part.origin + sample_ * part.sample_stride +
                (field < in_first ? field : field - in_first) * part.field_stride +
                image * part.stride(layout_.band_axis),
            {{part.stride(layout_.axes[0].axis), part.stride(layout_.axes[1].axis)}},
            field,
            slice};
  }

  /// Sums the squares of the linearisation's means.
  MCMHD_INLINE void average(double* totals) const {
    add_up(static_cast<int>(band_.profiles.extent(1)), totals, [&](int entry) {
      const SliceOfField from = slice_of(band_.of_mesh, entry, true);
      double sum = 0;
      for (int outer = 0; outer < layout_.axes[1].cells; ++outer) {
        for (int k = 0; k < layout_.axes[0].cells; ++k)
          sum += from.origin[outer * from.strides[1] + k * from.strides[0]];
      }
      const double mean = sum / layout_.axes[0].cells / layout_.axes[1].cells;
      band_.profiles(sample_, entry) = static_cast<float>(mean);
      const bool counts = Range{0, layout_.slices}.contains(from.slice) && from.field < band_.of_mesh[0].count;
      return Term{square(mean) / layout_.slices, counts ? from.field : -1};
    });
  }

  MCMHD_INLINE void spread() const {
    const auto span = [&](const TransformedAxis& along) {
      const int ghosts = along.taps > 1 ? band_.of_strip[0].ghosts : 0;
      return Range{-ghosts, along.taps + ghosts};
    };
    const Range first = span(layout_.axes[0]), second = span(layout_.axes[1]);
    for_each(static_cast<int>(band_.profiles.extent(1)), [&](int entry) {
      const SliceOfField to = slice_of(band_.of_strip, entry, false);
      const float mean = band_.profiles(sample_, entry);
      for (int outer = second.begin; outer < second.end; ++outer) {
        for (int k = first.begin; k < first.end; ++k) to.origin[outer * to.strides[1] + k * to.strides[0]] = mean;
      }
    });
  }

  MCMHD_ONE_COPY void correct_probes() const {
    const Grid& strip = modes_.layout.strip;
    const GradDiv operators(strip, band_.strip_weights.data());
    const auto cells = static_cast<int>(strip.cells());
    const float factor = sequence().simplifications().grad_div;
    const float* probes = w_.probes + band_.probes_at;
    for_each(strip.dim * layout_.colours * cells, [&](int item) {
      const Cell cell = cell_at(strip, item % cells);
      const int probed = item / cells / layout_.colours;
      const Index start =
          (strip.layout.first(Role::magnetic_field) * layout_.colours + item / cells) * strip.unknowns();
      MCMHD_KEEP_ROLLED
      for (int axis = 0; axis < strip.dim; ++axis) {
        const double grad_div = operators.gradient(axis, cell, [&](const Cell& other) {
          return operators.divergence_term(probed, other, [&](Index i) { return probes[start + i]; });
        });
        w_.responses()[start + operators.place_of_B(axis, cell)] -= factor * static_cast<float>(grad_div);
      }
    });
  }

  /// Finds div B of the vector that is to be transformed. The result waits in the spectrum's place.
  MCMHD_ONE_COPY void find_divergence(const FourierRequest request) const {
    const Grid& grid = band_.grid;
    const GradDiv operators(grid, band_.mesh_weights.data());
    for_each(static_cast<int>(grid.cells()), [&](int number) {
      const Cell cell = cell_at(grid, number);
      double divergence = 0;
      MCMHD_KEEP_ROLLED
      for (int axis = 0; axis < grid.dim; ++axis) {
        divergence += operators.divergence_term(axis, cell, [&](Index i) {
          return request.factor * request.vector[i] - (request.corrects ? request.product[i] : 0);
        });
      }
      spectrum()[number] = static_cast<float>(divergence);
    });
  }

  /// Adds the gradient of that divergence to the product, which the transform subtracts.
  MCMHD_ONE_COPY void add_gradient(const FourierRequest request) const {
    const Grid& grid = band_.grid;
    const GradDiv operators(grid, band_.mesh_weights.data());
    const float factor = sequence().simplifications().grad_div;
    for_each(static_cast<int>(grid.cells()), [&](int number) {
      const Cell cell = cell_at(grid, number);
      for (int field = 0; field < grid.fields() && !request.corrects; ++field)
        request.product[grid.offset(field, cell.layer, cell.line, cell.x)] = 0;
      MCMHD_KEEP_ROLLED
      for (int axis = 0; axis < grid.dim; ++axis) {
        const double gradient =
            operators.gradient(axis, cell, [&](const Cell& other) { return spectrum()[number_of(grid, other)]; });
        request.product[operators.place_of_B(axis, cell)] += factor * static_cast<float>(gradient);
      }
    });
  }

  /// Counts the couplings that matter, at each distance.
  MCMHD_INLINE void find_reach(double* totals) const {
    const int span = 2 * layout_.reach + 1;
    add_up(layout_.unknowns() * span, totals, [&](int i) {
      const int slice = i / span / layout_.fields;
      const Range about = layout_.slices_about(slice);
      if (i % span >= about.size()) return Term{0, -1};
      const int other = layout_.image(about.begin + i % span);
      const bool matters = stencil().coupling(slice, i / span % layout_.fields, other) > negligible;
      return Term{1, matters ? layout_.distance(slice, other) : -1};
    });
  }

  /// Copies the fields that are not solved for into the result.
  MCMHD_ONE_COPY void copy_unsolved_fields(const FourierRequest request) const {
    const auto width = static_cast<int>(layout_.field_stride), all = layout_.strip.fields();
    const Range pencils = share_.of(layout_.slices * layout_.axes[0].cells * layout_.axes[1].cells / width);
    for (int pencil = pencils.begin; pencil < pencils.end; ++pencil) {
      worker_.for_each_pack<native_lanes<float>>({layout_.fields * width, all * width}, [&](auto in_pencil) {
        const auto i = in_pencil + Index{pencil} * all * width;
        const auto given = request.factor * i.load(request.vector);
        i.store(request.result, request.corrects ? i.load(request.result) + given - i.load(request.product) : given);
      });
    }
  }

  MCMHD_ONE_COPY void factor() const {
    const Index all_taps = layout_.axes[0].taps + layout_.axes[1].taps;
    const int reach = sequence().reach();
    const Simplifications simplifications = sequence().simplifications();
    for_each_mode([&](int mode) {
      const ComplexPacks<const float> phases{
          &modes_.phases(mode / mode_group * all_taps * group_floats + mode % mode_group)};
      matrix(mode).factor([&](int r, int c)
                              MCMHD_INLINED { return stencil().symbol(r, c, reach, phases, simplifications); });
    });
  }

  MCMHD_ONE_COPY void solve() const {
    for_each_mode([&](int mode) {
      matrix(mode).solve(
          {spectrum() + Index{mode / mode_group} * layout_.unknowns() * group_floats + mode % mode_group});
    });
  }

  const FourierBand& band_;
  const FourierBand::Modes& modes_;
  FourierLayout layout_;
  const Worker& worker_;
  const LinearSolver& solver_;
  Workspace w_;
  int sample_;
  Share share_;
};

}  // namespace mcmhd
