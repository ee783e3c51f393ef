#include "kernels/stepper/without_field.hpp"

namespace mcmhd {
namespace {

/// Copies the leading fields of each pencil between two layouts. One work item is a pencil on a CPU, and a value on a
/// GPU.
struct CopyLeadingFields {
  double* to;
  const double* from;
  Index to_pitch, from_pitch;  ///< The distances from one pencil to the next

  MCMHD_INLINE Index values_per_pencil() const { return smaller(to_pitch, from_pitch); }
  MCMHD_INLINE Index values_per_item() const { return on_cpu ? values_per_pencil() : 1; }

  MCMHD_INLINE void operator()(Index item) const {
    const Index pencil = item * values_per_item() / values_per_pencil(),
                first = item * values_per_item() % values_per_pencil();
    for (Index i = first; i < first + values_per_item(); ++i) to[pencil * to_pitch + i] = from[pencil * from_pitch + i];
  }
};

CopyLeadingFields copy_from_sample(int first, const Fields& to, const Fields& from) {
  const auto pitch = [](const Fields& fields) { return static_cast<Index>(fields.stride(2)); };
  const auto start = [&](const Fields& fields) { return fields.data() + first * fields.stride(0); };
  return {start(to), start(from), pitch(to), pitch(from)};
}

void copy_leading_fields(const Space& space, const Fields& to, const Fields& from, Range samples) {
  const CopyLeadingFields copy = copy_from_sample(samples.begin, to, from);
  const Index values = samples.size() * static_cast<Index>(to.extent(2)) * copy.values_per_pencil();
  Kokkos::parallel_for("mcmhd::copy_leading_fields", RangePolicy(space, 0, values / copy.values_per_item()), copy);
}

Batch fluid_part_of(const Batch& batch) {
  Batch fluid(batch.grid.without_magnetic_field(), batch.capacity(), batch.sources.size() > 0);
  fluid.coefficients = batch.coefficients;
  return fluid;
}

class StepperWithoutField final : public Stepper {
 public:
  StepperWithoutField(const Batch& batch, const Scheme& scheme, const SolverSettings& settings)
      : whole_(batch), fluid_(fluid_part_of(batch)), stepper_(make_stepper(fluid_, scheme, settings)) {}

  void restart(const Space& space, int samples) override {
    samples_ = {0, samples};
    copy_leading_fields(space, fluid_.state, whole_.state, samples_);
    stepper_->restart(space, samples);
  }

  void advance_to(const Space& space, double time) override {
    if (fluid_.sources.size() > 0) copy_leading_fields(space, fluid_.sources, whole_.sources, samples_);
    stepper_->advance_to(space, time);
    copy_leading_fields(space, whole_.state, fluid_.state, samples_);
  }

  void renew_forcing_by(RenewForcing renew) override {
    stepper_->renew_forcing_by([this, renew = std::move(renew)](int sample, const Clock& clock) {
      renew(sample, clock);
      if (fluid_.sources.size() == 0) return;
      const CopyLeadingFields copy = copy_from_sample(sample, fluid_.sources, whole_.sources);
      for (Index pencil = 0; pencil < whole_.grid.pencils(); ++pencil) copy(pencil);
    });
  }

  void save(int slot, Archive& record) const override { stepper_->save(slot, record); }

  void restore(int slot, const Archive& record) override {
    stepper_->restore(slot, record);
    const Space space;
    copy_leading_fields(space, whole_.state, fluid_.state, {slot, slot + 1});
    space.fence();
  }

  const DeviceArray<SolverProgress*>& progress() const override { return stepper_->progress(); }

  Array<double, phases> phase_shares() const override { return stepper_->phase_shares(); }

 private:
  Batch whole_, fluid_;
  std::unique_ptr<Stepper> stepper_;
  Range samples_;
};

}  // namespace

std::unique_ptr<Stepper> make_stepper_without_field(const Batch& batch, const Scheme& scheme,
                                                    const SolverSettings& settings) {
  return std::make_unique<StepperWithoutField>(batch, scheme, settings);
}

}  // namespace mcmhd
