// The runs of test_tiny_cases.py that the program cannot be asked for.
// usage: mcmhd_library_cases NAME CASE OUTPUT TABLE.KEY=VALUE...
#include <iostream>

#include "src/driver/driver.hpp"

namespace mcmhd::test {
namespace {

void run_with(SolverTactics tactics, const Problem& problem, const RunOptions& options) {
  const auto make = [&](const Problem&, const Machine& machine, Observer& observer) {
    Job job = Job::ensemble_of(problem);
    job.tactics = tactics;
    return make_estimator_for(job, machine, observer);
  };
  drive("run", problem, make, options);
}

void stop_in_flight_and_resume(const Case& given, RunOptions options) {
  Progress seen;
  options.progress = [&](const Progress& progress) { seen = progress; };
  options.stop_requested = [&] { return seen.fraction > 0; };
  if (run(given, options).end != RunEnd::stopped_on_request || seen.samples_done > 0)
    throw std::logic_error("the run has not stopped with its samples in flight");
  options.stop_requested = nullptr;
  options.resume = true;
  run(given, options);
}

void run_case(const std::string& name, const Case& given, const RunOptions& options) {
  if (name == "gmres") return run_with({true, 25, 1000, SolverTactics::gauss_seidel_only}, given.problem(), options);
  if (name == "continuation") return run_with({false, 1}, given.problem(), options);
  if (name == "split") return run_with({false, 2, 1}, given.problem(), options);
  if (name == "resume") return stop_in_flight_and_resume(given, options);
  if (name != "weights") throw std::invalid_argument("no case is called " + name);
  integrate(given, {{{"Y1", 0.1}, {"Y2", 0}}, {{"Y1", 0}, {"Y2", 0.1}}, {{"Y1", -0.1}, {"Y2", 0}}}, {1, 3, 2}, options);
}

}  // namespace
}  // namespace mcmhd::test

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> words(argv, argv + argc);
    const mcmhd::Runtime runtime({"--kokkos-disable-warnings"});
    const mcmhd::RunOptions options{nullptr, words.at(3)};
    mcmhd::test::run_case(words[1], mcmhd::Case::load_with(words[2], {words.begin() + 4, words.end()}), options);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
