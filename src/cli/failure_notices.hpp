// Tells the user of warnings, and of failed samples with the command that reproduces each.
#pragma once

#include "src/cli/console.hpp"
#include "src/cli/options.hpp"
#include "src/ensemble/job.hpp"

namespace mcmhd {

class FailureNotices : public Observer {
 public:
  FailureNotices(const Options& options, const Problem& problem, Console& console)
      : options_(options), problem_(problem), console_(console) {}

  void warning(const std::string& message) override;
  void sample_failed(const Job& job, Index sample, const std::string& cause) override;

  /// What the samples have given rise to. A resumed run would not find it again, so it is saved with them.
  const std::vector<std::string>& of_samples() const { return of_samples_; }
  void recall(std::vector<std::string> earlier);

 private:
  std::string command_to_solve(const Job& job, Index sample) const;

  const Options& options_;
  const Problem& problem_;
  Console& console_;
  Index failed_ = 0;
  std::vector<std::string> of_samples_;
};

}  // namespace mcmhd
