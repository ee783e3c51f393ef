#include "src/estimators/chaos/field_expansion.hpp"

#include <fmt/format.h>

#include "src/problem/components.hpp"
#include "src/problem/rare_events.hpp"

namespace mcmhd {

std::optional<std::string> FieldExpansion::obstacle() const {
  if (inputs_.empty()) return "no random variable varies";
  if (ensemble_.goal < fewest_samples) return fmt::format("a fit needs at least {} samples", fewest_samples);
  if (const Index failed = ensemble_.goal - static_cast<Index>(ensemble_.counted().size()); failed > 0)
    return fmt::format("{} of {} samples failed, and a fit would invent values where the solver finds none", failed,
                       ensemble_.goal);
  // A fit would take an input that hardly moves for one that does not matter.
  constexpr double hardly = 0.01;
  const BasisValues at_samples = basis();
  for (int input = 0; input < at_samples.inputs(); ++input) {
    Column standardised = at_samples.weighted(at_samples.of(Term{{input, 1}}));
    // One wide draw that has reached it makes no fit.
    if (at_samples.has_weights()) *std::max_element(standardised.begin(), standardised.end()) = 0;
    if (!(dot(standardised, standardised) > hardly * static_cast<double>(ensemble_.goal))) {
      return fmt::format("no sample has reached the tail that carries the variance of {}",
                         job().problem.variables[inputs_[input].variable].name);
    }
  }
  return std::nullopt;
}

void FieldExpansion::choose_terms() {
  const std::vector<double>& sketches = ensemble_.table().sketches();
  const Index samples = ensemble_.goal,
              length = Sketch::length(static_cast<int>(job().problem.time.outputs.size()), job().problem.grid.layout);
  std::vector<Response> responses(length / Sketch::buckets, Response(Sketch::buckets));
  for (Index k = 0; k < samples * length; ++k)
    responses[k % length / Sketch::buckets][k % Sketch::buckets].push_back(sketches[k]);
  const BasisValues at_samples = basis();
  const CrossValidation validation(at_samples, responses, job().most_terms(samples));
  regression_ = validation.regression();
  calibrations_.clear();
  for (const Response& response : responses) calibrations_.push_back(validation.calibrate(response));
  samples_ = samples;
  coefficients_ = {};
  residual_sums_ = {};
  reduction_ = {};
}

double FieldExpansion::total_weight() const {
  double total = 0;
  for (Index sample = 0; sample < samples_; ++sample) total += job().design.weight(sample);
  return total;
}

std::pair<Pass, std::vector<double>> FieldExpansion::next_pass() const {
  const Regression& own = regression();
  const auto terms = static_cast<Index>(own.terms.size()), found = terms_found();
  Pass pass{0, found < terms ? Pass::Kind::coefficients : Pass::Kind::residuals};
  if (found < terms) {
    const auto first = own.in_coefficients.begin();
    pass.factors.assign(first + found, first + smaller(found + job().terms_per_pass(), terms));
  } else {
    pass.factors.assign(own.factors.begin(), own.factors.end());
    pass.factors.insert(pass.factors.end(), own.columns.begin() + 1, own.columns.end());
  }
  std::vector<double> scales(found < terms ? pass.factors.size() : ResidualSums::first_moment);
  for (std::size_t k = 0; k < scales.size(); ++k) scales[k] = scale_to_below_one(pass.factors[k]);
  // The moments are means.
  if (found == terms) scales.resize(scales.size() + job().central_moments(), 1 / total_weight());
  return {std::move(pass), scales};
}

std::vector<std::vector<double>> FieldExpansion::run_next_pass(Scheduler& scheduler, std::vector<double> centres) {
  auto [pass, scales] = next_pass();
  pass.centres = std::move(centres);
  ensemble_.reduce_all(scheduler, reduction_, std::move(pass));
  std::vector<std::vector<double>> sums;
  for (const Accumulator& sum : reduction_.sums) {
    const double scale = scales[sums.size()];
    for (double& value : sums.emplace_back(sum.means(TotalWeight(1)))) value *= scale;
  }
  reduction_ = {};
  return sums;
}

void FieldExpansion::fit(Scheduler& scheduler) {
  if (is_fitted()) return;
  if (samples_ != ensemble_.goal) choose_terms();
  // Without their mean, equal samples have coefficients of exactly zero.
  const auto [means, variances] = ensemble_.means_and_variances();
  const std::size_t terms = regression().terms.size();
  coefficients_.reserve(terms * means.size());
  while (terms_found() < static_cast<Index>(terms)) {
    for (const std::vector<double>& found : run_next_pass(scheduler, means))
      coefficients_.insert(coefficients_.end(), found.begin(), found.end());
  }
  std::vector<double> centres = over_spreads(job().problem.grid, means, variances);
  centres.reserve((terms + 2) * means.size());
  centres.insert(centres.end(), means.begin(), means.end());
  centres.insert(centres.end(), coefficients_.begin(), coefficients_.end());
  residual_sums_ = run_next_pass(scheduler, std::move(centres));
  for (std::size_t i = 0; i < means.size(); ++i) coefficients_[i] += means[i];
}

Archive FieldExpansion::save() const {
  Archive saved;
  if (samples_ != ensemble_.goal || !regression_) return saved;
  saved.put("terms", samples_, degrees_of(regression().terms, inputs_.size()), calibrations_);
  saved.put("residuals", residual_sums_);
  if (!coefficients_.empty()) saved.entries["coefficients"] = coefficients_;
  saved.nest("pass", reduction_.save());
  return saved;
}

void FieldExpansion::restore(const Archive& saved) {
  if (!saved.has("terms")) return;
  std::vector<std::int32_t> degrees;
  saved.get("terms", samples_, degrees, calibrations_);
  regression_.emplace(BasisValues(inputs_, job().design, consecutive(0, samples_)),
                      terms_with(degrees, inputs_.size()));
  saved.get("residuals", residual_sums_);
  if (saved.has("coefficients")) coefficients_ = saved.at("coefficients");
  reduction_.restore(saved.nested("pass"), job(), next_pass().first);
}

double FieldExpansion::degrees_of_freedom() const {
  double fewest = HUGE_VAL;
  for (auto last = calibrations_.end() - job().problem.grid.layout.blocks(); last != calibrations_.end(); ++last)
    fewest = smaller(fewest, last->degrees_of_freedom);
  return fewest;
}

FieldExpansion::Moments FieldExpansion::moments() const {
  const Problem& problem = job().problem;
  const auto [means, plain_variances] = ensemble_.means_and_variances();
  const auto entries = static_cast<Index>(means.size());
  Moments all{std::vector<double>(entries), std::vector<double>(entries), std::vector<double>(entries),
              over_spreads(job().problem.grid, means, plain_variances)};
  for (const double* term = coefficients_.data() + entries; term != coefficients_.data() + coefficients_.size();
       term += entries) {
    for (Index i = 0; i < entries; ++i) all.variances[i] += square(term[i]);
  }
  const ErrorModel model{static_cast<double>(samples_), problem.tolerance, fields_may_jump(problem),
                         job().design.has_weights()};
  const ComponentLayout layout = components_of(problem.grid);
  const auto outputs = static_cast<int>(problem.time.outputs.size());
  Index i = 0;
  for (int output = 0, sketched = 0; output < outputs; ++output) {
    sketched += Sketch::output(sketched, outputs) < output ? 1 : 0;
    for (int component = 0; component < layout.count(); ++component) {
      const Calibration& calibration = calibrations_[sketched * layout.fields.blocks() + layout.block(component)];
      for (const Index end = i + statistic_places(problem.grid); i < end; ++i) {
        const ExpansionMoments own =
            model(coefficients_[i], all.variances[i], plain_variances[i],
                  {residual_sums_[0][i], residual_sums_[1][i], residual_sums_[2][i]}, calibration);
        all.variances[i] = own.variance;
        all.standard_errors[i] = own.standard_error;
        all.validation_errors[i] = own.validation_error;
      }
    }
  }
  return all;
}

Surrogate FieldExpansion::surrogate(std::size_t first_output) const {
  const Index entries = job().entries(),
              skipped = static_cast<Index>(first_output) * statistic_entries(job().problem.grid);
  const auto terms = static_cast<int>(regression().terms.size()) - 1;
  return {terms == 0 ? nullptr : coefficients_.data() + entries + skipped, terms, entries - skipped, entries};
}

std::vector<double> FieldExpansion::surrogate_basis(const BasisValues& at, const std::vector<double>& centre) const {
  const std::size_t terms = regression().terms.size() - 1;
  std::vector<double> values(at.points() * terms);
  for (std::size_t j = 0; j < terms; ++j) {
    const Column column = at.of(regression().terms[j + 1]);
    for (std::size_t i = 0; i < column.size(); ++i)
      values[i * terms + j] = column[i] - (centre.empty() ? 0 : centre[j]);
  }
  return values;
}

}  // namespace mcmhd
