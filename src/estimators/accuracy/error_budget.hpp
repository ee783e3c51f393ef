// The best value of each wanted number for the exact equations, and the parts of its error: see docs/total-error.md.
#pragma once

#include "src/estimators/accuracy/mesh_ladder.hpp"
#include "src/estimators/accuracy/sample_means.hpp"

namespace mcmhd {

/// An observable at one of the problem's observed_times(), or the fields at the last output.
struct Wanted {
  static constexpr int fields = -1;
  int observable = fields;
  std::size_t time = 0;
};

/// A sample on a mesh.
struct Solve {
  int mesh;
  Index sample;
};

struct ErrorBudget {
  double estimate = 0;  ///< For the fields, the root mean square of their mean
  double size = 0;      ///< The root mean square of the samples' values
  /// The half widths for the meshes of the plan's chain: of the base's mean, and of each difference.
  std::vector<double> terms;
  double of_extrapolation = 0;  ///< The same for what finer meshes would add
  double mesh = 0;              ///< The bound of what then remains of the mesh's error
  Convergence convergence;
  bool is_within_noise = false;  ///< The samples differ so much from mesh to mesh that their mean change is unknown
  bool is_fitted = false, is_doubtful = false;
  std::optional<Solve> undefined;  ///< A sample that has no finite value
  /// Of a probability: the solves that would decide samples near its threshold, or show their error.
  std::vector<Solve> undecided;

  double sampling() const;
  /// The mesh's error is independent of the samples', and mostly far within its bound.
  double total() const { return std::hypot(sampling(), mesh); }
};

/// What a plan's solves say, once all are done.
class Assessment {
 public:
  /// `field_changes` are those from each mesh to the next, and `field_size` is the fields' own root mean square.
  /// `scales` has the integral of each observable's size.
  Assessment(const MeshLadder& ladder, const SamplingPlan& plan, const std::vector<double>& field_changes,
             double field_size, const std::vector<double>& scales, SampleMeans& means);

  ErrorBudget of(const Wanted& wanted) const;

  /// The standard deviation, over so many samples, of a number's difference between two meshes.
  double spread(const Wanted& wanted, int coarser, int finer, Index samples) const;
  /// Whether a mesh moves the first samples' values by a notable part of their spread, beyond what is `allowed`.
  bool distorts(const Wanted& wanted, int mesh, double allowed) const;
  /// The bound of the mean fields' error on a mesh.
  double error_of_fields_on(int mesh) const;
  const Convergence& convergence_of_fields() const { return fields_; }
  double scale(const Wanted& wanted) const { return wanted.observable < 0 ? field_size_ : scales_[wanted.observable]; }

 private:
  Column values(const Wanted& wanted, int mesh, Index samples) const;
  Column differences(const Wanted& wanted, int coarser, int finer, Index samples) const;
  /// Sets the parts of the budget that the finest few meshes give.
  void judge_meshes(const Wanted& wanted, ErrorBudget& budget) const;
  /// The half width of the mean correction over so many samples.
  double widened(const Wanted& wanted, const SampleMean& correction, Index samples) const;
  ErrorBudget of_mean(const Wanted& wanted) const;
  ErrorBudget of_fields() const;

  const MeshLadder& ladder_;
  const SamplingPlan& plan_;
  const Problem& problem_;
  std::vector<double> field_changes_;
  double field_size_;
  const std::vector<double>& scales_;
  SampleMeans& means_;
  Convergence fields_;
};

/// Whether an observable has died away on two meshes, but at different paces. They then agree at that time, though both
/// are wrong.
bool is_damped_away(const Ensemble& coarser, const Ensemble& finer, const Wanted& wanted, Index samples);

}  // namespace mcmhd
