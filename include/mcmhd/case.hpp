#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace mcmhd {

struct Problem;

/// What the modes of a `gaussian_field` keep of its variance, as a share.
struct FieldTruncation {
  std::string name;
  int modes = 0;
  double variance_kept = 0;
};

/// A file that a case has read: an array of `[data]`, or `sampling.points`.
struct DataFile {
  std::string key;       ///< That names it, such as "data.R.file"
  std::string path;      ///< From the root
  std::string checksum;  ///< Of the values
};

/// A checked case. Whatever makes one throws InputError if it is not valid.
class Case {
 public:
  /// Values by dotted key, as `--set` takes them: TOML, or else a bare string.
  using Settings = std::map<std::string, std::string>;

  static Case load(const std::string& path, const Settings& settings = {});
  /// The same with settings "table.key=VALUE", which take effect in their order.
  static Case load_with(const std::string& path, const std::vector<std::string>& assignments);
  /// From TOML text. Errors call it `name`.
  static Case parse(const std::string& text, const Settings& settings = {}, const std::string& name = "case");
  /// From settings alone.
  static Case build(const Settings& settings) { return parse("", settings); }

  /// A copy with some values changed.
  Case with(const Settings& settings) const { return parse(toml(), settings, name()); }

  const std::string& name() const;
  const std::string& toml() const;
  /// Along x, y and z, as far as the mesh has them.
  std::vector<int> cells() const;
  /// The cells' shortest side.
  double h() const;
  double dt() const;
  int steps() const;
  /// The names of the random variables, fixed ones included.
  std::vector<std::string> variables() const;
  std::vector<FieldTruncation> random_fields() const;
  std::vector<DataFile> data_files() const;
  int order() const;
  std::string method() const;
  /// False if the formulas make B zero for all time.
  bool has_magnetic_field() const;
  /// Of the median sample at time 0: see docs/units.md.
  double courant_number() const;
  double artificial_diffusivity() const;
  double kinematic_viscosity() const;
  /// What the paper's convergence theory does not cover: "mu = 0", "zeta = 0" or "gamma = 1".
  std::vector<std::string> beyond_theory() const;
  /// Of the case itself. A run's warnings start with them.
  const std::vector<std::string>& warnings() const;

  /// Not part of the public interface.
  const Problem& problem() const { return *problem_; }

 private:
  explicit Case(std::shared_ptr<const Problem> problem) : problem_(std::move(problem)) {}

  std::shared_ptr<const Problem> problem_;
};

}  // namespace mcmhd
