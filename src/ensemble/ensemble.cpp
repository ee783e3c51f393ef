#include "src/ensemble/ensemble.hpp"

#include "src/ensemble/ensemble_run.hpp"
#include "src/ensemble/preflight.hpp"

namespace mcmhd {
namespace {

class EnsembleCampaign final : public Campaign {
 public:
  EnsembleCampaign(const Workload& workload, const StorePlace& place, Observer& observer)
      : workload_(workload), observer_(observer), ensemble_(workload, place, observer) {}

  void run(Farm& farm) override {
    preflight_.run(farm, workload_, observer_);
    ensemble_.run(farm);
  }

  Progress progress(const Farm& farm) const override {
    const Job& job = *workload_.job;
    const double left = static_cast<double>(ensemble_.solves_left()) - farm.work_in_hand() / job.work_of_one();
    return {larger(1 - left / static_cast<double>(ensemble_.solves()), 0.0), ensemble_.tally().added(),
            job.samples.count()};
  }

  Archive save(bool finished) override {
    Archive saved = ensemble_.save(finished);
    saved.put("preflight", preflight_);
    return saved;
  }

  void restore(const Archive& saved) override {
    saved.get("preflight", preflight_);
    ensemble_.restore(saved);
  }

  Findings findings() const override { return {ensemble_.result(), {}, {}}; }
  void stream(Observer& observer) override { ensemble_.stream(observer); }
  void keep_store() override { ensemble_.store().flush(); }

 private:
  Workload workload_;
  Observer& observer_;
  Preflight preflight_;
  EnsembleRun ensemble_;
};

}  // namespace

std::unique_ptr<Campaign> ensemble_campaign(const Workload& workload, const StorePlace& place, Observer& observer) {
  return std::make_unique<EnsembleCampaign>(workload, place, observer);
}

void check_ensemble(const Job& job, const Plan& plan, Observer& observer) {
  Farm farm({{&job, &plan}}, nullptr, [] {});
  Preflight().run(farm, {&job, &plan}, observer);
}

Result run_ensemble(const Job& job, const Plan& plan, Observer& observer) {
  const Workload workload{&job, &plan};
  EnsembleCampaign campaign(workload, {store_folder_of(job.problem, {}), {}}, observer);
  Findings findings = carry_out_alone(campaign, {workload}, observer);
  campaign.stream(observer);
  return std::move(findings.ensemble);
}

}  // namespace mcmhd
