// The standard error under Sobol points: samples depend on each other, but the scrambles' means do not.
#pragma once

#include "kernels/base/archive.hpp"
#include "src/ensemble/statistics.hpp"

namespace mcmhd {

class Scrambles {
 public:
  /// It does nothing for a job whose samples are independent.
  explicit Scrambles(const Job& job);

  void add(const Space& space, const Delivery& delivery);

  /// Replaces the standard errors. With fewer than two scrambles there is only the plain one, which is too large.
  void correct(std::vector<Component>& components) const;

  /// Of the standard error, from so many samples.
  Index degrees_of_freedom(Index counted) const;

  void save(Archive& saved) const;
  void restore(const Archive& saved);

 private:
  Index used() const;

  const Problem& problem_;
  std::vector<Moments> moments_;
  std::vector<Index> counted_;
};

}  // namespace mcmhd
