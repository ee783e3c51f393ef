#include "src/ensemble/ensemble.hpp"

#include "src/ensemble/ensemble_run.hpp"

namespace mcmhd {
namespace {

class EnsembleCampaign final : public Campaign {
 public:
  EnsembleCampaign(const Workload& workload, const StorePlace& place, Observer& observer)
      : workload_(workload), ensemble_(workload, place, observer) {}

  void run(Farm& farm) override { ensemble_.run(farm); }

  Progress progress(const Farm& farm) const override {
    const Job& job = *workload_.job;
    const double left = static_cast<double>(ensemble_.solves_left()) - farm.work_in_hand() / job.work_of_one();
    return {larger(1 - left / static_cast<double>(ensemble_.solves()), 0.0), ensemble_.tally().added(),
            ensemble_.samples()};
  }

  Archive save(bool finished) override { return ensemble_.save(finished); }
  void restore(const Archive& saved) override { ensemble_.restore(saved); }
  void end_early() override { ensemble_.end_early(); }
  Findings findings() const override {
    Result result = ensemble_.result();
    warn_of_solves(result.warnings, workload_.job->problem, result.summary);
    return {std::move(result), {}, {}};
  }
  void stream(Observer& observer) override { ensemble_.stream(observer); }
  void keep_store() override { ensemble_.store().flush(); }

 private:
  Workload workload_;
  EnsembleRun ensemble_;
};

}  // namespace

std::unique_ptr<Campaign> EnsemblePlan::campaign(const StorePlace& place, Observer& observer) const {
  return std::make_unique<EnsembleCampaign>(agenda().front(), place, observer);
}

void check_ensemble(const Job& job, const Plan& plan, Observer& observer) {
  Farm farm({{&job, &plan}}, nullptr, [] {});
  Preflight().run(farm, {&job, &plan}, job.samples.count(), observer);
}

Result run_ensemble(const Job& job, const Plan& plan, Observer& observer) {
  const Workload workload{&job, &plan};
  EnsembleCampaign campaign(workload, {store_folder_of(job.problem, {}), {}}, observer);
  Findings findings = carry_out_alone(campaign, {workload}, observer);
  campaign.stream(observer);
  return std::move(findings.ensemble);
}

}  // namespace mcmhd
