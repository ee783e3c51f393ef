// The jobs of `run`, `solve` or `study`, fitted to this machine.
#pragma once

#include "src/checkpoint/identity.hpp"
#include "src/cli/options.hpp"
#include "src/study/study.hpp"

namespace mcmhd {

/// A file beside the output, such as OUTPUT.checkpoint.
std::filesystem::path beside_output(const Options& options, const std::string& suffix);

class Undertaking {
 public:
  /// `check` gets the ensemble, or the median sample of a case that has none.
  Undertaking(const Options& options, const Problem& problem, const Ranks* ranks);

  /// Of a study, its reference.
  const Job& job() const { return *agenda.front().job; }
  const Plan& plan() const { return *agenda.front().plan; }

  Identity identity;
  StorePlace store;
  Machine machine;
  std::unique_ptr<Programme> programme;
  const StudyPlan* study;  ///< The same, if it is one
  Agenda agenda;
};

}  // namespace mcmhd
