#include "mcmhd/case.hpp"

#include "src/problem/problem.hpp"

namespace mcmhd {
namespace {

std::vector<std::string> as_overrides(const Case::Settings& settings) {
  std::vector<std::string> overrides;
  for (const auto& [key, value] : settings) overrides.push_back(std::string(key).append("=").append(value));
  return overrides;
}

}  // namespace

Case Case::load(const std::string& path, const Settings& settings) { return load_with(path, as_overrides(settings)); }

Case Case::load_with(const std::string& path, const std::vector<std::string>& assignments) {
  return Case(std::make_shared<const Problem>(load_problem(path, assignments)));
}

Case Case::parse(const std::string& text, const Settings& settings, const std::string& name) {
  return Case(std::make_shared<const Problem>(parse_problem(text, name, as_overrides(settings))));
}

const std::string& Case::name() const { return problem_->name; }
const std::string& Case::toml() const { return problem_->toml; }
double Case::h() const { return problem_->grid.h; }
double Case::dt() const { return problem_->time.dt; }
int Case::steps() const { return problem_->time.steps; }
std::vector<int> Case::cells() const { return problem_->cells(); }
std::vector<std::string> Case::variables() const { return problem_->variable_names(); }
int Case::order() const { return problem_->grid.order; }
std::string Case::method() const { return name_of(problem_->sampling.method); }
bool Case::has_magnetic_field() const { return problem_->has_magnetic_field(); }
double Case::courant_number() const { return problem_->courant_number(); }
double Case::artificial_diffusivity() const { return problem_->artificial_diffusivity(); }
double Case::kinematic_viscosity() const { return problem_->scales.kinematic_viscosity; }
std::vector<std::string> Case::beyond_theory() const { return problem_->beyond_theory(); }
const std::vector<std::string>& Case::warnings() const { return problem_->warnings; }

std::vector<DataFile> Case::data_files() const {
  std::vector<DataFile> files;
  for (const auto& [name, set] : problem_->data)
    files.push_back({key_of_data(name) + (set.points ? "" : ".file"), set.path, set.values_checksum});
  return files;
}

std::vector<FieldTruncation> Case::random_fields() const {
  std::vector<FieldTruncation> all;
  for (const RandomField& field : problem_->fields)
    all.push_back({field.name, static_cast<int>(field.modes.size()), field.variance_kept});
  return all;
}

}  // namespace mcmhd
