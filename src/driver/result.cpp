#include "mcmhd/result.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "mcmhd/error.hpp"

namespace mcmhd {

const Component& Result::component(const std::string& name) const {
  const auto found =
      std::find_if(components.begin(), components.end(), [&](const Component& c) { return c.name == name; });
  if (found == components.end()) {
    throw InputError(fmt::format("the result has no component '{}'{}", name,
                                 summary.failed == summary.samples ? ", as every sample failed" : ""));
  }
  return *found;
}

std::vector<double> Result::field(const std::string& name, std::size_t sample, std::size_t output) const {
  if (fields.empty()) throw InputError("the samples' fields were not kept; set output.samples = true");
  const std::size_t number = std::find(field_names.begin(), field_names.end(), name) - field_names.begin();
  if (number == field_names.size() || sample >= status.size() || output >= times.size()) {
    throw InputError(
        fmt::format("there is no field '{}' of sample {} at output {}: the result has {} of {} samples at {} outputs",
                    name, sample, output, fmt::join(field_names, ", "), status.size(), times.size()));
  }
  const std::size_t cells = fields.size() / (status.size() * times.size() * field_names.size());
  const double* first = fields.data() + ((sample * times.size() + output) * field_names.size() + number) * cells;
  return {first, first + cells};
}

}  // namespace mcmhd
