#include "src/farm/initial_states.hpp"

namespace mcmhd {

void InitialStates::load(const Space& space, Index first, int count, Batch& batch) const {
  std::vector<double> parameters;
  std::vector<Coefficients> coefficients;
  for (Index sample = first; sample < first + count; ++sample) {
    const std::vector<double> values = job_.samples.values(sample);
    parameters.insert(parameters.end(), values.begin(), values.end());
    coefficients.push_back(job_.samples.coefficients(sample));
  }
  batch.size = count;
  upload(batch.coefficients.data(), coefficients);
  projection_.tabulate(space, parameters, count);
  set_initial_states(space, projection_, batch, potentials_);
}

}  // namespace mcmhd
