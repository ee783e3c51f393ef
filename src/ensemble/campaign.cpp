#include "src/ensemble/campaign.hpp"

#include "src/ensemble/stopwatch.hpp"

namespace mcmhd {

Findings carry_out(Campaign& campaign, Farm& farm) {
  const Stopwatch watch;
  campaign.run(farm);
  Findings findings = campaign.findings();
  findings.seconds = watch.seconds();
  Summary& summary = findings.ensemble.summary;
  // A study times its reference by itself.
  if (summary.seconds > 0) return findings;
  summary.seconds = findings.seconds;
  summary.seconds_initial_data = farm.workshop().seconds_initial_data;
  summary.seconds_stepping = farm.workshop().seconds_stepping;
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
