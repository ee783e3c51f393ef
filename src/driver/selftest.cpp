#include <fmt/format.h>

#include "kernels/base/device.hpp"
#include "kernels/stepper/sizes.hpp"
#include "mcmhd/shipped_cases.hpp"
#include "src/driver/stored_answers.hpp"
#include "src/problem/problem.hpp"

namespace mcmhd {
namespace {

/// The weights rise from place to place, so a value in the wrong place shows too.
double weighted_norm(const Result& result, std::vector<double> Component::*statistic) {
  double sum = 0, place = 0;
  for (const Component& component : result.components) {
    for (const double value : component.*statistic) sum += (1 + std::fmod(0.618 * ++place, 1.0)) * value * value;
  }
  return std::sqrt(sum);
}

}  // namespace

/// From the OpenMP build, which the tests hold against independent solutions. The higher orders' dissipation
/// coefficients are in single precision, and may round either way.
std::vector<StoredAnswer> stored_answers() {
  const std::string strip = "{lower=[0,0], upper=['2*pi','2*pi/44'], cells=[132,3]}";
  return {{"2D with walls",
           shipped_case("sine").toml,
           {{"mesh.cells", "[12,12]"}, {"time.end", "0.25"}},
           {38.68103229087, 0.06808064746226, 0.8281771687114, 0.05188320712834},
           1e-9},
          {"2D, second order",
           shipped_case("random_vortex").toml,
           {{"mesh", strip},
            {"time", "{end=0.06, integrator='implicit'}"},
            {"initial", "{rho='2+sin(x)+sin(44*y)/1000', u=['C[1]*cos(5*x)','S[1]*sin(x)'], A='cos(x)'}"},
            {"sampling.method", "monte_carlo"}},
           {65.56815108404, 295.0853478029, 67.01841993455, 0.4686764129447},
           1e-7},
          {"2D, explicit",
           shipped_case("sine").toml,
           {{"mesh.cells", "[10,10]"}, {"time.end", "0.2"}, {"scheme.order", "4"}},
           {36.71820164454, 0.2464416881341, 1.473834305382, 0.05817827791221},
           1e-7},
          {"3D with walls",
           shipped_case("slab_3d").toml,
           {{"mesh.cells", "[6,6,6]"}, {"time.end", "0.3"}},
           {34.81784512154, 0.1061618033805, 1.294269940321, 0.1074732291949},
           1e-9}};
}

AnswerCheck check_answer(const StoredAnswer& stored) {
  AnswerCheck check{stored.name, std::nan(""), stored.tolerance};
  Case::Settings settings = stored.settings;
  settings.insert({{"sampling.samples", "3"},
                   {"solver.tolerance", "1e-12"},
                   {"observables", "{kinetic_energy='(m1*u1 + m2*u2)/2'}"}});
  try {
    const Result result = run(Case::parse(stored.toml, settings, stored.name));
    if (result.summary.failed > 0) throw SystemError("a sample failed");
    const std::array found{weighted_norm(result, &Component::mean), weighted_norm(result, &Component::variance),
                           weighted_norm(result, &Component::deviation), result.observables.front().mean.back()};
    check.error = 0;
    for (std::size_t k = 0; k < found.size(); ++k)
      check.error = std::hypot(check.error, found[k] / stored.figures[k] - 1);
  } catch (const std::runtime_error& error) {
    check.failure = error.what();
  }
  return check;
}

std::vector<AnswerCheck> check_stored_answers() {
  std::vector<AnswerCheck> checks;
  for (const StoredAnswer& stored : stored_answers()) checks.push_back(check_answer(stored));
  return checks;
}

double measure_copy_bandwidth() {
  require_kokkos();
  return copy_bandwidth();
}

Speed measure_speed(int cells) {
  require_kokkos();
  for (double samples = hardware_kind() == Hardware::cpu ? concurrency() : 1;;) {
    const Case sine = Case::parse(
        shipped_case("sine").toml,
        {{"mesh.cells", fmt::format("[{0},{0}]", cells)}, {"sampling.samples", fmt::format("{:.0f}", samples)}},
        "sine");
    const Summary summary = run(sine).summary;
    if (summary.failed > 0) throw SystemError(fmt::format("{} samples of the sine case failed", summary.failed));
    const double step_bytes =
        least_bytes_per_step(sine.problem().grid, summary.newton_per_step, summary.krylov_per_step);
    if (summary.seconds >= 1)
      return {summary.samples, summary.batch, summary.seconds, samples * sine.steps() * step_bytes};
    samples *= std::ceil(clamped(1.5 / summary.seconds, 2.0, 16.0));
  }
}

}  // namespace mcmhd
