// A set of samples to solve, and who hears of it.
#pragma once

#include "kernels/base/shapes.hpp"
#include "kernels/solver/progress.hpp"
#include "mcmhd/result.hpp"
#include "src/sampling/samples.hpp"

namespace mcmhd {

struct Job {
  /// A history is kept if the case says so, or else by `history_by_default`.
  Job(const Problem& to_solve, Samples which, bool history_by_default = false);

  /// The case's own Monte Carlo ensemble.
  static Job ensemble_of(const Problem& problem);

  const Problem& problem;
  Samples samples;
  bool history;
  Shapes shapes;
  bool gmres_only = false;
  bool timed = false;  ///< The observer hears how the stepping's time divides
};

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
