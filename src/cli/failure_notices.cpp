#include "src/cli/failure_notices.hpp"

#include <fmt/format.h>

#include "src/study/study.hpp"
#include "src/text/quote.hpp"

namespace mcmhd {

void FailureNotices::warning(const std::string& message) {
  console_.warn(message);
  of_samples_.push_back(message);
}

void FailureNotices::recall(std::vector<std::string> earlier) {
  of_samples_ = std::move(earlier);
  for (const std::string& message : of_samples_) console_.recall(message);
}

void FailureNotices::sample_failed(const Job& job, Index sample, const std::string& cause) {
  constexpr Index most_named = 20;
  if (++failed_ <= most_named) {
    warning(options_.command == Command::solve ? cause
                                               : cause + "\n  to reproduce it: " + command_to_solve(job, sample));
  } else if (failed_ == most_named + 1) {
    warning("more samples have failed; the result counts them all");
  }
}

std::string FailureNotices::command_to_solve(const Job& job, Index sample) const {
  const Index number = job.samples.number(sample);
  std::vector<std::string> overrides = options_.overrides;
  if (job.problem.cells() != problem_.cells()) {
    for (const std::string& assignment : overrides_for_mesh(job.problem.cells())) overrides.push_back(assignment);
  }
  if (job.problem.sampling.method != problem_.sampling.method)
    overrides.push_back("sampling.method=" + name_of(job.problem.sampling.method));
  std::string command =
      fmt::format("{} solve {} --sample {}", shell_word(options_.program), shell_word(options_.case_path), number);
  for (const std::string& assignment : overrides) command += " --set " + shell_word(assignment);
  return command + " -o " +
         shell_word(fmt::format("{}_sample_{}.h5", std::filesystem::path(options_.output).stem().string(), number));
}

}  // namespace mcmhd
