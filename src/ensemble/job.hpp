// A set of samples to solve, and who hears of it.
#pragma once

#include "kernels/base/shapes.hpp"
#include "kernels/reductions/records.hpp"
#include "kernels/solver/progress.hpp"
#include "mcmhd/result.hpp"
#include "src/sampling/samples.hpp"

namespace mcmhd {

struct Job {
  /// A history is kept if the case says so, or else by `history_by_default`.
  Job(const Problem& to_solve, Samples which, bool history_by_default = false);

  /// The case's own ensemble on its own mesh.
  static Job ensemble_of(const Problem& problem);

  /// The values of one sample's outputs, of its history, and of both.
  Index outputs_length() const { return problem.grid.unknowns() * static_cast<Index>(problem.time.outputs.size()); }
  Index history_length() const { return history ? (problem.time.steps + Index{1}) * History::columns : 0; }
  Index record_length() const { return outputs_length() + history_length(); }

  /// The independent groups into which the samples fall in turn; one if all samples are independent.
  int scrambles() const { return problem.sampling.method == Method::sobol ? problem.sampling.scrambles : 1; }

  /// In cell-steps.
  double work_of_one() const { return static_cast<double>(problem.grid.cells()) * problem.time.steps; }

  /// True if the result holds more than a few numbers for each sample.
  bool streams() const { return problem.output.samples || history; }

  const Problem& problem;
  Samples samples;
  bool history;
  Shapes shapes;
  bool gmres_only = false;
  bool timed = false;      ///< The observer hears how the stepping's time divides
  bool to_target = false;  ///< The samples are then only a cap
  bool resampled = false;  ///< All samples are needed on the device at the end
  double seconds_between_pauses = 0.25;
};

/// `sampling.samples`. Throws InputError if the case has none.
Index samples_asked_for(const Problem& problem);

/// What is too large to hold for all samples, handed over a batch at a time.
struct BatchOutput {
  Index first = 0;
  int samples = 0;
  std::vector<double> fields;   ///< [sample][output][field][cell], with `output.samples`
  std::vector<double> history;  ///< [sample][step][column], with a history
};

class Observer {
 public:
  virtual ~Observer() = default;
  virtual void progress(const Progress& /*progress*/) {}
  virtual void warning(const std::string& /*message*/) {}
  virtual void sample_failed(const Job& /*job*/, Index /*sample*/, const std::string& /*cause*/) {}
  virtual void timed(const Array<double, phases>& /*shares*/) {}
  virtual void batch_done(const BatchOutput& /*output*/) {}
};

}  // namespace mcmhd
