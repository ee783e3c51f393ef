// The meshes among which a run to an accuracy chooses, and what it has solved on each.
#pragma once

#include "src/estimators/ensemble.hpp"
#include "src/estimators/meshes/refinement.hpp"

namespace mcmhd {

/// The case on each of the meshes, from the coarsest, and on each with every length of step that may be tried.
struct CandidateMeshes {
  explicit CandidateMeshes(const Problem& problem);

  std::vector<std::vector<Problem>> problems;  ///< [mesh][length of step]
  int start = 0;                               ///< The case's own mesh
};

/// The samples that each new mesh gets.
Index pilot_samples(const Problem& problem);

/// What is solved, or is to be. Every mesh has the same samples, as far as it has any.
struct SamplingPlan {
  /// The leading samples of each mesh, up to the finest so far.
  std::vector<Index> samples;
  int base = -1;  ///< The mesh with the most samples, whose statistics the result has; -1 before there is one
  std::vector<std::vector<Index>> singles;  ///< By mesh: further samples that this round solves

  int finest() const { return static_cast<int>(samples.size()) - 1; }
  /// The meshes, from the base on, that have more samples than all finer ones. The estimate sums their differences.
  std::vector<int> chain() const;
  /// The samples that the finest few meshes share, which judge the convergence.
  Index compared_samples() const;
  /// Gives a mesh at least so many, and makes it the base if the base then has no more.
  void raise(int mesh, Index count);
  void add_single(int mesh, Index sample);

  template <class Visit>
  void fields(Visit& visit) {
    visit(samples, base, singles);
  }
};

/// The ensembles of one length of step, from the coarsest mesh.
class MeshLadder {
 public:
  MeshLadder(std::vector<Ensemble*> meshes, bool has_longer_steps)
      : meshes_(std::move(meshes)), has_longer_steps_(has_longer_steps) {}

  /// Than the case's own, or than follow its waves.
  bool has_longer_steps() const { return has_longer_steps_; }
  int size() const { return static_cast<int>(meshes_.size()); }
  Ensemble& operator[](int mesh) const { return *meshes_.at(mesh); }
  const Problem& problem(int mesh = 0) const { return meshes_.at(mesh)->job().problem; }
  const Design& design() const { return meshes_.front()->job().design; }

  /// In proportion to the cells along an axis, of the meshes up to that one. A mesh of one cell refines its steps
  /// alone.
  std::vector<double> resolutions(int finest) const;
  /// "64 x 64"
  std::string name(int mesh) const;
  /// The work of one sample, in cells times sweeps. Of a mesh with no sample yet it is a forecast.
  double cost(int mesh) const;
  /// Of all that is solved.
  double work() const;
  /// Of what a plan has beyond that.
  double work_left(const SamplingPlan& plan) const;

 private:
  std::vector<Ensemble*> meshes_;
  bool has_longer_steps_;
};

}  // namespace mcmhd
