// All that decides a run's answer, by the keys that set it. How the case file spells it does not matter.
#pragma once

#include "src/problem/problem.hpp"

namespace mcmhd {

class Identity {
 public:
  /// `command` is "run", "study", "solve", "solve --sample K" or "points CHECKSUM". A run's goals are left out.
  Identity(const std::string& command, const Problem& problem);

  /// "physics.mu is 0.02, but was 0.01", and the other keys that differ. Empty if none does.
  std::string difference_from(const Identity& earlier) const;

  /// One line for each setting, for people.
  std::string text() const;

  /// Ties stored samples to their run. It is written to the disk, so it must stay the same for every released case.
  std::uint32_t seal() const;

 private:
  void add_case(const Problem& problem);
  void add_step(const Problem& coarse);
  void add_formulas(const Problem& problem);
  void add_method(const std::string& key, Method method, const Sampling& sampling);
  void add_study(const StudyOptions& study, const Sampling& sampling);
  template <class Value>
  void add(const std::string& key, const Value& value);
  std::string value_of(const std::string& key) const;

  std::vector<std::pair<std::string, std::string>> settings_;  // Keys and values
  std::map<std::string, std::size_t> places_;                  // Each key's place among the settings
  std::size_t settings_in_seal_ = 0;
};

/// A run may be extended to more samples, a smaller error or a higher cap, but never back behind what it has done.
struct Goals {
  bool raised = false;
  std::string refusal;
};

Goals compare_goals(const Sampling& now, const Sampling& earlier, std::optional<Index> samples_if_unfinished);
Goals compare_goals(const Problem& now, const Problem& earlier, std::optional<Index> samples_if_unfinished);

}  // namespace mcmhd
