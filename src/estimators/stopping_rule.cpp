#include "src/estimators/stopping_rule.hpp"

#include <fmt/format.h>

namespace mcmhd {

bool StoppingRule::ends_run(const Evidence& evidence) const {
  // Some tails never settle, and some cases never vary. Then a warning must do.
  constexpr Index patience = 16;
  if (!is_finite(evidence.error)) return true;
  if (evidence.counted == 0) return evidence.solved >= sampling_.least();
  const bool doubtful = evidence.variation_unseen || evidence.heavy_tail;
  return evidence.error <= target_ && evidence.counted >= (doubtful ? patience : 1) * sampling_.least();
}

std::optional<std::string> StoppingRule::shortfall_at_cap(const Evidence& evidence) const {
  if (evidence.error > target_)
    return fmt::format("the standard error is {:.2e}, above the target of {:g}", evidence.error, target_);
  // A cap below the default minimum is the user's word that fewer will do.
  const Index least = sampling_.min_samples.value_or(smaller(sampling_.least(), sampling_.cap() / 2));
  if (evidence.counted < larger<Index>(least, 2))
    return fmt::format("only {} have counted, too few to trust their variance (sampling.min_samples is {})",
                       evidence.counted, sampling_.least());
  if (evidence.variation_unseen) return "they are all alike, so their variance is unknown";
  return std::nullopt;
}

void note_cap(Result& result, const Sampling& sampling, const std::optional<std::string>& shortfall) {
  if (!shortfall) return;
  result.summary.ended_at_cap = true;
  result.summary.cap = sampling.cap();
  result.warnings.push_back(
      fmt::format("the cap of {} samples ended the run: {}. Raise sampling.max_samples, and pass --resume",
                  sampling.cap(), *shortfall));
}

void note_early_end(Result& result) {
  result.summary.ended_early = true;
  result.warnings.emplace_back(
      "the run was finished early, with fewer samples than its case asks for; --resume continues it");
}

}  // namespace mcmhd
