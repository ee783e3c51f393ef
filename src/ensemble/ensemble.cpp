#include "src/ensemble/ensemble.hpp"

#include "src/ensemble/ensemble_run.hpp"
#include "src/ensemble/preflight.hpp"

namespace mcmhd {

void check_ensemble(const Job& job, const Plan& plan, Observer& observer) {
  preflight(job, InitialStates(Space(), job, plan.initial, plan.batch), plan.batch, observer);
}

Result run_ensemble(const Job& job, const Plan& plan, Observer& observer) {
  const Stopwatch watch;
  const InitialStates initial(Space(), job, plan.initial, plan.batch);
  preflight(job, initial, plan.batch, observer);
  const double seconds_preflight = watch.seconds();
  Result result = EnsembleRun(job, plan, initial, observer).run();
  result.summary.seconds_initial_data += seconds_preflight;
  result.summary.seconds = watch.seconds();
  return result;
}

}  // namespace mcmhd
