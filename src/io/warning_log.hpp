// A run's warnings, each once: for the caller as they arise, and for its files.
#pragma once

#include <algorithm>
#include <set>

#include "mcmhd/mcmhd.hpp"
#include "src/model/job.hpp"

namespace mcmhd {

class WarningLog : public Observer {
 public:
  explicit WarningLog(const RunOptions& options) : options_(options) {}

  void add(const std::vector<std::string>& messages, const std::optional<FailedSample>& sample = {}) {
    for (const std::string& message : messages) {
      if (keep(message) && options_.warning) options_.warning(message, sample);
    }
  }

  /// Without telling the caller. False if it is there already.
  bool keep(const std::string& message) {
    const bool is_new = known_.insert(message).second;
    if (is_new) all.push_back(message);
    return is_new;
  }

  void note(const std::string& message) const override {
    if (options_.note) options_.note(message);
  }

  void warning(const std::string& message) override {
    add({message});
    keep_of_sample(message);
  }

  void keep_of_sample(const std::string& message) {
    keep(message);
    if (std::find(of_samples.begin(), of_samples.end(), message) == of_samples.end()) of_samples.push_back(message);
  }

  void sample_failed(const Problem& problem, Index number, const std::string& cause) override {
    constexpr Index most_named = 20;
    if (++failed_ == most_named + 1) warning("more samples have failed; the result counts them all");
    if (failed_ > most_named) return;
    // `solve` would take wide draws for an expansion that is stored with plain ones.
    const bool has_plain_draws = problem.sampling.method == Method::chaos && !problem.revision.widens_draws();
    add({cause},
        FailedSample{number, problem.cells(), name_of(has_plain_draws ? Method::monte_carlo : problem.sampling.method),
                     problem.sampling.method == Method::multilevel_sobol ? problem.sampling.levels.value_or(0) : 0});
    keep_of_sample(cause);
  }

  std::vector<std::string> all;
  /// What single samples have given rise to. A resumed run would not find it again, so it is saved with them.
  std::vector<std::string> of_samples;

 private:
  const RunOptions& options_;
  std::set<std::string> known_;
  Index failed_ = 0;
};

}  // namespace mcmhd
