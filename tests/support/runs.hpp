// Runs cases inside the test process, and keeps all that they give.
#pragma once

#include <functional>

#include "kernels/reductions/records.hpp"
#include "src/model/job.hpp"

namespace mcmhd::test {

constexpr double pi = 3.141592653589793;

using Overrides = std::vector<std::string>;

Overrides operator+(Overrides first, const Overrides& second);

/// For tests of the solver at orders 2 and 4. It must follow any override of the whole table `time`.
inline const Overrides implicit_steps{"time.integrator=implicit"};

/// The parameter of a test that holds for both kinds of step.
struct OrderAndSteps {
  int order;
  const char* integrator;

  Overrides overrides() const {
    return {"scheme.order=" + std::to_string(order), std::string("time.integrator=") + integrator};
  }
  friend std::ostream& operator<<(std::ostream& out, const OrderAndSteps& own) {
    return out << own.order << '_' << own.integrator;
  }
};
inline const std::vector<OrderAndSteps> high_orders{{2, "implicit"}, {4, "implicit"}, {2, "auto"}, {4, "auto"}};
/// Every order, with both kinds of step.
inline const std::vector<OrderAndSteps> all_schemes{{1, "implicit"}, {1, "explicit"}, {2, "implicit"},
                                                    {2, "explicit"}, {4, "implicit"}, {4, "explicit"}};

std::string source_path(const std::string& relative);
std::string config_path(const std::string& name);
std::string read_file(const std::string& path);

/// configs/NAME.toml, which errors call NAME.toml.
Problem config(const std::string& name, const Overrides& overrides = {});

/// tests/data/faults/NAME.toml: cases that have once given a wrong number.
std::string fault_path(const std::string& name);
Problem fault(const std::string& name, const Overrides& overrides = {});

/// With no boundaries.
Problem periodic(Problem problem);

struct Outcome : Result {
  std::vector<std::string> failures;
  Index recomputed = 0;

  /// One sample's column, step 0 included.
  std::vector<double> column(History::Column column, std::size_t sample = 0) const;
};

/// `change` may alter the plan that was made for it.
Outcome run_job(const Job& job, const std::function<void(MemoryPlan&)>& change = {});
/// The case's ensemble.
Outcome run(const Problem& problem);
Result study(const Problem& problem);
/// The median sample, with its fields and history.
Outcome solve(Problem problem);

/// The message of the InputError that `action` throws, or "(accepted)".
std::string refusal(const std::function<void()>& action);

/// NaN if there is one, and infinite if the sizes differ.
double largest_difference(const std::vector<double>& a, const std::vector<double>& b);
double largest_size(const std::vector<double>& values);
double root_mean_square(const std::vector<double>& values);

}  // namespace mcmhd::test
