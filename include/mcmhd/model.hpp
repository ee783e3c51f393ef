#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "mcmhd/case.hpp"
#include "mcmhd/result.hpp"

namespace mcmhd {

struct Evaluation {
  std::vector<Status> status;       ///< [point]
  std::vector<double> observables;  ///< [point, time, observable]. NaN for a point that failed
  std::vector<double>
      fields;  ///< If asked for: [point, time, field, (z,) y, x], the fields being those of field_names()
  std::vector<std::string> warnings;
  std::vector<double> series{};  ///< [point, time, observable], at the times of `output.series`
};

/// A case as a function of its random variables. It keeps its device memory between calls, and makes no statistics.
class Model {
 public:
  explicit Model(const Case& mhd_case);
  Model(Model&&) noexcept;
  Model& operator=(Model&&) noexcept;
  ~Model();

  /// The random variables that the case does not fix, sorted by name and then by entry.
  std::vector<std::string> inputs() const;
  /// The observables, sorted by name.
  std::vector<std::string> outputs() const;
  std::vector<double> times() const;
  std::vector<double> series_times() const;
  /// Of `Evaluation::fields`.
  std::vector<std::string> field_names() const;
  /// Along x, y and z, as far as the mesh has them.
  std::vector<std::vector<double>> cell_centres() const;

  /// `points` is [point, input]. Throws InputError if a point makes the data invalid.
  Evaluation evaluate(const std::vector<std::vector<double>>& points, bool with_fields = false);
  /// Tells `progress` the share that is done, a few times a second. An exception from it ends this call alone.
  Evaluation evaluate(const std::vector<std::vector<double>>& points, bool with_fields,
                      const std::function<void(double)>& progress);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace mcmhd
