#include "src/ensemble/campaign.hpp"

#include "kernels/base/stopwatch.hpp"

namespace mcmhd {

Findings carry_out(Campaign& campaign, Farm& farm) {
  const Stopwatch watch;
  campaign.run(farm);
  Findings findings = campaign.findings();
  findings.seconds = watch.seconds();
  const Times times = campaign.ensemble_times(
      {findings.seconds, farm.workshop().seconds_initial_data, farm.workshop().seconds_stepping});
  Summary& summary = findings.ensemble.summary;
  summary.seconds = times.whole;
  summary.seconds_initial_data = times.initial_data;
  summary.seconds_stepping = times.stepping;
  return findings;
}

Findings carry_out_alone(Campaign& campaign, const Agenda& agenda, Observer& observer) {
  const Stopwatch watch;
  Farm farm(agenda, nullptr, [&] {
    Progress progress = campaign.progress(farm);
    progress.seconds = watch.seconds();
    observer.progress(progress);
  });
  Findings findings = carry_out(campaign, farm);
  if (agenda.front().job->timed) observer.timed(farm.workshop().phase_shares);
  return findings;
}

}  // namespace mcmhd
