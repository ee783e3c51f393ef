#include <fmt/format.h>

#include <utility>

#include "src/problem/readers.hpp"

namespace mcmhd {
namespace {

constexpr Index most_modes = 10'000;

std::vector<BoxAxis> box_of(const Problem& problem) {
  std::vector<BoxAxis> box(problem.grid.dim);
  for (int axis = 0; axis < problem.grid.dim; ++axis)
    box[axis] = {problem.extents.at(axis), !problem.grid.closed(axis)};
  return box;
}

Covariance read_covariance(const Entry& entry, Problem& problem) {
  const Entry length = entry["correlation_length"], smoothness = entry["smoothness"];
  Covariance covariance{length.above(0), {}};
  const std::string kind =
      entry["covariance"].present() ? entry["covariance"].choice({"gaussian", "exponential", "matern"}) : "gaussian";
  if (smoothness.present() && kind != "matern") smoothness.refuse("needs covariance = \"matern\"");
  if (kind == "exponential") covariance.smoothness = 0.5;
  if (kind == "matern") covariance.smoothness = smoothness.present() ? read_shape(smoothness, 0.1, 100) : 1.5;

  constexpr double far_from_box = 1e9;
  double longest_period = 0;
  for (const BoxAxis& along : box_of(problem)) {
    if (std::abs(std::log(covariance.correlation_length / along.length)) > std::log(far_from_box))
      length.refuse(fmt::format("is {}, out of all proportion to the box's side of {}", length.real(), along.length));
    if (along.periodic) longest_period = larger(longest_period, along.length);
  }
  if (longest_period > 0 && covariance.range() > 2 * longest_period) {
    problem.warnings.push_back(
        length.message(fmt::format("is {:g}, but the field repeats after {:g}, which makes it more uniform along "
                                   "periodic axes than its covariance says",
                                   length.real(), longest_period)));
  }
  return covariance;
}

void read_modes_of_covariance(const Entry& entry, Problem& problem, RandomField& field) {
  constexpr Index most_by_default = 256;
  constexpr double default_share = 0.95, little_share = 0.8;
  for (const char* key : {"k_min", "k_max"}) {
    if (entry[key].present()) entry[key].refuse("needs a spectrum");
  }
  // A uniform vector is neither solenoidal nor compressive.
  const bool counted = entry["modes"].present(), has_uniform_mode = field.components == 0;
  const Index count = counted ? entry["modes"].whole(1, most_modes) : most_by_default - (has_uniform_mode ? 1 : 0);
  for (const FieldMode& mode : field_modes(read_covariance(entry, problem), box_of(problem), count, has_uniform_mode)) {
    if (!is_finite(mode.amplitude))
      entry["correlation_length"].refuse("is so long that no wave in the box has a share");
    if (!counted && !mode.is_sine && field.variance_kept >= default_share) break;
    field.modes.push_back(mode);
    field.variance_kept += mode.variance;
  }
  if (field.variance_kept < little_share) {
    problem.warnings.push_back(
        entry.message(fmt::format("keeps only {:.3g}% of its variance in {} modes; raise its modes",
                                  100 * field.variance_kept, field.modes.size())));
  }
}

void read_modes_of_spectrum(const Entry& entry, Problem& problem, RandomField& field) {
  for (const char* key : {"correlation_length", "covariance", "smoothness", "modes"}) {
    if (entry[key].present())
      entry[key].refuse("has no meaning beside a spectrum, whose waves lie from k_min to k_max");
  }
  Vocabulary vocabulary;
  vocabulary.names["k"] = Expression::parameter(0);
  const Expression spectrum = entry["spectrum"].formula(vocabulary, nullptr).expression;
  const auto energy = [&](double k) {
    const double value = spectrum.evaluate({k});
    if (!(value >= 0) || !is_finite(value))
      entry["spectrum"].refuse(fmt::format("is {:g} at k = {:g}; it must be finite, and not negative", value, k));
    return value;
  };
  const double least = entry["k_min"].real_or(0), most = entry["k_max"].above(0);
  if (least < 0 || least > most) entry["k_min"].refuse(fmt::format("is {:g}; it must be between 0 and k_max", least));
  const WaveBand band(box_of(problem), least, most);
  if (band.has_more_modes_than(most_modes))
    entry["k_max"].refuse(fmt::format("is {:g}, which gives over {} modes; lower it", most, most_modes));
  field.modes = band.modes(energy);
  field.variance_kept = 1;
  if (field.modes.empty()) {
    entry.refuse(
        fmt::format("has no wave with any energy between k = {:g} and {:g}. A wave number is 2 pi over the "
                    "wavelength, and the box's least is {:g}",
                    least, most, band.shell_width()));
  }
  const auto is_too_short = [&](const FieldMode& mode) {
    for (int axis = 0; axis < problem.grid.dim; ++axis) {
      if (std::abs(mode.wave.at(axis)) * problem.grid.metric(axis).widest() > M_PI * (1 - 1e-9)) return true;
    }
    return false;
  };
  if (std::any_of(field.modes.begin(), field.modes.end(), is_too_short))
    problem.warnings.push_back(entry["k_max"].message("gives waves of two cells or less, which the mesh cannot hold"));
}

}  // namespace

RandomField read_random_field(const std::string& name, const Entry& entry, Problem& problem) {
  entry.table({"distribution", "mean", "std", "correlation_length", "covariance", "smoothness", "modes", "spectrum",
               "k_min", "k_max", "solenoidal", "correlation_time"});
  RandomField field{name, entry["mean"].real_or(0), entry["std"].above(0), {}, 0};
  const Entry solenoidal = entry["solenoidal"];
  field.components = solenoidal.present() ? problem.grid.components() : 0;
  if (entry["correlation_time"].present()) field.correlation_time = entry["correlation_time"].above(0);
  (entry["spectrum"].present() ? read_modes_of_spectrum : read_modes_of_covariance)(entry, problem, field);
  if (!solenoidal.present()) return field;
  if (field.mean != 0) entry["mean"].refuse("must be 0 for a vector field; add a mean where the field is used");
  const double share = solenoidal.real();
  if (share < 0 || share > 1) solenoidal.refuse(fmt::format("is {}; it must be between 0 and 1", share));
  field.modes = polarised(field.modes, field.components, share);
  return field;
}

void check_correlation_times(const Entry& random, Problem& problem) {
  constexpr double most_in_run = 1e6;
  for (const RandomField& field : problem.fields) {
    if (!field.changes_in_time()) continue;
    const Entry time = random[field.name]["correlation_time"];
    if (problem.time.end > most_in_run * field.correlation_time)
      time.refuse(fmt::format("is {:g}; it must be at least a millionth of time.end", field.correlation_time));
    if (problem.time.dt > field.correlation_time / 2) {
      problem.warnings.push_back(
          time.message(fmt::format("is {:g}, which the step of {:g} cannot follow. The force then drives harder than "
                                   "it should; take steps of at most half that time",
                                   field.correlation_time, problem.time.dt)));
    }
  }
}

Expression RandomField::value(int component, const std::vector<Expression>& coefficients,
                              const std::vector<Expression>& from_middle) const {
  std::vector<Expression> terms{Expression(mean)}, sizes;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const FieldMode& mode = modes[k];
    if (const double share = mode.direction.at(component); share != 0)
      sizes.push_back({Op::multiply, {Expression(deviation * mode.amplitude * share), coefficients[k]}});
    // The polarisations of one wave follow each other.
    const bool has_next =
        k + 1 < modes.size() && modes[k + 1].wave == mode.wave && modes[k + 1].is_sine == mode.is_sine;
    if (has_next || sizes.empty()) continue;
    std::vector<Expression> phase;
    for (std::size_t axis = 0; axis < from_middle.size(); ++axis) {
      if (mode.wave.at(axis) != 0) phase.push_back({Op::multiply, {Expression(mode.wave.at(axis)), from_middle[axis]}});
    }
    terms.push_back(
        {Op::multiply, {sum_of(std::exchange(sizes, {})), {mode.is_sine ? Op::sin : Op::cos, {sum_of(phase)}}}});
  }
  return sum_of(terms);
}

}  // namespace mcmhd
