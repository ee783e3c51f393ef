// The mesh's error of a run that has its mesh given, from a few of its samples on coarser ones: see docs/accuracy.md.
#pragma once

#include "src/estimators/ensemble.hpp"

namespace mcmhd {

/// Every rank makes one, for its jobs.
class MeshError {
 public:
  /// Its jobs follow so many others. Unless it is `demanded`, it makes an estimate only where that is cheap.
  MeshError(const Job& run, int other_jobs, const Machine& machine, bool demanded);
  MeshError(const MeshError&) = delete;
  MeshError& operator=(const MeshError&) = delete;

  Jobs jobs() const;

  /// `run` is the result's ensemble. Where an estimate is demanded and cannot be made, it adds a warning instead.
  void add_to(Result& result, Ensemble& run, Scheduler& scheduler);

 private:
  class Comparison;

  /// The samples that are to be solved again; zero for no estimate.
  Index samples_to_repeat(const Result& result, const Ensemble& run) const;

  Observer deaf_;
  bool demanded_, has_all_points_ = false, solves_own_mesh_ = false;
  std::string obstacle_;
  std::deque<Ensemble> ensembles_;  // From the coarsest
};

/// Gives a multilevel result's observables their total errors, from the means of its levels' differences.
void add_total_errors(Result& result, const Problem& problem, const std::vector<LevelRecords>& levels);

}  // namespace mcmhd
