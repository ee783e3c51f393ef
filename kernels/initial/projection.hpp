// Evaluates and averages expressions on the device.
#pragma once

#include "kernels/base/batch.hpp"
#include "kernels/initial/projection_plan.hpp"

namespace mcmhd {

class Projection {
 public:
  /// Fills the tables that all samples share.
  Projection(const Space& space, const Grid& grid, const ProjectionPlan& plan, int capacity);

  /// Fills each sample's own tables. `parameters` is [sample][parameter].
  void tabulate(const Space& space, const std::vector<double>& parameters, int samples) const;

  /// The mean of one of the plan's expressions about a cell.
  MCMHD_INLINE double value(int field, Index sample, const Cell& cell) const {
    const Array<int, 3> at{{cell.x, grid_.dim == 2 ? cell.layer : cell.line, cell.layer}};
    double sum = 0;
    for (int term = fields_(field).begin; term < fields_(field).end; ++term) {
      double product = 1;
      for (int factor = terms_(term).begin; factor < terms_(term).end; ++factor) {
        const Table& table = factors_(factor);
        Index entry = 0;
        MCMHD_UNROLL
        for (int axis = 2; axis >= 0; --axis) {
          if (table.extents[axis] > 1) entry = entry * table.extents[axis] + at[axis];
        }
        product *=
            table.per_sample ? sample_values_(sample, table.offset + entry) : shared_values_(table.offset + entry);
      }
      sum += product;
    }
    return sum;
  }

  struct FillTables;

 private:
  Grid grid_;
  DeviceArray<Instruction*> instructions_;
  DeviceArray<Node*> nodes_;
  DeviceArray<Table*> sample_tables_, factors_;
  DeviceArray<Range*> terms_, fields_;
  DeviceArray<double*> shared_values_;
  DeviceArray<double**> sample_values_, parameters_;
};

/// Sets the batch's states from a projection of (rho, u, B), in that order.
void set_initial_states(const Space& space, const Projection& projection, const Batch& batch);

}  // namespace mcmhd
