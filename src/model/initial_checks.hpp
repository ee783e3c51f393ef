// Verdicts on a sample's initial data, and their messages.
#pragma once

#include "kernels/reductions/records.hpp"
#include "src/model/job.hpp"

namespace mcmhd {

/// A design on one mesh.
struct MeshSamples {
  const CompiledProblem& problem;
  const Design& design;
};

/// Says what is wrong in the given cell.
[[noreturn]] void refuse_initial_values(const MeshSamples& of, Index sample, const std::vector<double>& state,
                                        Index cell);

/// True if div B is no more than round-off and the quadrature of smooth data leave.
bool is_solenoidal(const Grid& grid, const InitialSurvey& survey);

/// Warns if a finer quadrature shrinks the divergence, and refuses the data if it does not.
void judge_divergence(const MeshSamples& of, Index sample, const std::vector<double>& state,
                      const InitialSurvey& survey, const InitialSurvey& finer, Observer& observer);

/// Warns, once for each key, where the initial data do not meet the wall values, or a potential is not periodic.
class BoundaryCheck {
 public:
  explicit BoundaryCheck(const MeshSamples& of) : of_(of) {}
  void look_at(Index sample, Observer& observer);

 private:
  void look_at_inflow(Index sample, int axis, int upper, Observer& observer);
  void look_at_wall(Index sample, int axis, int upper, Observer& observer);
  void look_at_potential(Index sample, Observer& observer);
  bool is_new(const Formula& formula) const;

  MeshSamples of_;
  std::vector<const Formula*> reported_;
};

}  // namespace mcmhd
