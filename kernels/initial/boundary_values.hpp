// Fills the tables of boundaries whose values differ from cell to cell.
#pragma once

#include "kernels/expressions/projection.hpp"
#include "kernels/scheme/batch.hpp"

namespace mcmhd {

/// The plan has BoundaryFields for each end in turn. An outflow's are the jumps of the initial data across it.
class BoundaryEvaluator {
 public:
  BoundaryEvaluator(const Space& space, const Grid& grid, const ProjectionPlan& plan, const BoundaryTables& tables,
                    const DeviceArray<Coefficients*>& coefficients);

  /// Sets the values that walls and inflows give. `parameters` is [sample][parameter].
  void set_given_values(const Space& space, const std::vector<double>& parameters, int samples) const;
  /// A CPU's thread may do the same for one sample, while other threads work on theirs.
  void set_given_values_on_cpu(int sample, const double* parameters) const;

  /// Takes the outflows' exterior states from the batch's initial states, after the given values have been set.
  void set_exterior_states(const Space& space, const Batch& batch) const;

  struct SetGivenValues;
  template <class Eq>
  struct SetExteriorStates;

  /// One entry of a sample's tables.
  struct Entry {
    int sample, axis, upper;
    Cell cell;
    BoundaryCell& values;
  };

 private:
  MCMHD_INLINE Entry entry(Index item) const;
  MCMHD_INLINE double value(const Entry& entry, int field) const;

  Grid grid_;
  Projection projection_;
  BoundaryTables tables_;
  DeviceArray<Coefficients*> coefficients_;
};

}  // namespace mcmhd
