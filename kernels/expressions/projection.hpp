// Evaluates and averages expressions on the device.
#pragma once

#include "kernels/base/backend.hpp"
#include "kernels/expressions/machine.hpp"
#include "kernels/expressions/projection_plan.hpp"
#include "kernels/mesh/grid.hpp"
#include "kernels/mesh/strided_values.hpp"

namespace mcmhd {

class Projection {
 public:
  /// Fills the tables that all samples share.
  Projection(const Space& space, const Grid& grid, const ProjectionPlan& plan, int capacity);

  /// Fills each sample's own tables. `parameters` is [sample][parameter].
  void tabulate(const Space& space, const std::vector<double>& parameters, int samples) const;
  /// The same for one sample, by the calling thread of a CPU.
  void tabulate_on_cpu(int sample, const double* parameters) const;

  /// Where the entries of one of the plan's tables lie.
  StridedValues values_of(const Table& table) const;

  /// The means of one of the plan's expressions about so many cells along x, from the given one on.
  template <int Most>
  MCMHD_INLINE Array<double, Most> values(int field, Index sample, const Cell& cell, int count) const {
    const Array<int, 3> at{{cell.x, grid_.position(cell, 1), cell.layer}};
    Array<double, Most> sums{};
    for (int term = fields_(field).begin; term < fields_(field).end; ++term) {
      double product = 1;
      const double* along_x = nullptr;
      for (int factor = terms_(term).begin; factor < terms_(term).end; ++factor) {
        const Table& table = factors_(factor);
        const double* entry = entry_of(table, sample, at);
        if (table.extents[0] > 1) {
          along_x = entry;
        } else {
          product *= *entry;
        }
      }
      for (int k = 0; k < count; ++k) sums[k] += along_x == nullptr ? product : product * along_x[k];
    }
    return sums;
  }

  MCMHD_INLINE double value(int field, Index sample, const Cell& cell) const {
    return values<1>(field, sample, cell, 1)[0];
  }

  struct FillTables;

 private:
  void fill(const Space& space, bool per_sample, int samples) const;

  MCMHD_INLINE double* entry_of(const Table& table, Index sample, const Array<int, 3>& at) const {
    Index entry = 0;
    MCMHD_UNROLL
    for (int axis = 2; axis >= 0; --axis) {
      if (table.extents[axis] > 1) entry = entry * table.extents[axis] + at[axis];
    }
    return TableSet::is_per_sample(table.set) ? &sample_values_(sample, table.offset + entry)
                                              : &shared_values_(table.offset + entry);
  }

  Grid grid_;
  DeviceArray<double*> geometry_;  // The stencil weights, if the mesh is stretched
  DeviceCode code_;
  DeviceArray<Node*> nodes_;
  /// The tables of all sets, end to end, as GCC 12 fills an array of newer Kokkos's Views with zeros in place of
  /// constructing them.
  DeviceArray<Table*> tables_;
  Array<Range, TableSet::count> sets_;
  Array<Index, TableSet::count> set_values_;
  DeviceArray<Table*> parts_, factors_;
  DeviceArray<Range*> terms_, fields_;
  DeviceArray<double*> shared_values_;
  DeviceArray<double**> sample_values_, parameters_;
};

}  // namespace mcmhd
