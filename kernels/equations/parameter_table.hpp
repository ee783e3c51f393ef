// The scalar Parameters by name, from which the host reads, checks and compares them.
#pragma once

#include <array>
#include <limits>
#include <optional>

#include "kernels/equations/field_layout.hpp"
#include "kernels/equations/parameters.hpp"

namespace mcmhd {

struct Parameter {
  const char* name;  ///< The parameter's key in `[physics]`
  double Parameters::*member;
  std::optional<double> default_value;  ///< The default, or none if a case must give the parameter
  double least;
  const char* requirement;   ///< What an error says of a value below the least
  bool is_magnetic = false;  ///< The parameter has no effect without a magnetic field
  enum Gases { both, barotropic, ideal } gases = both;

  constexpr bool suits(FieldLayout layout) const { return gases == both || (gases == ideal) == layout.has_energy; }
};

/// Stored runs are sealed with the parameters in this order, so a new one goes at the end.
inline constexpr std::array parameter_table{
    Parameter{"mu", &Parameters::mu, {}, 0, "it must be positive or zero"},
    Parameter{"lambda", &Parameters::lambda, 0, std::numeric_limits<double>::lowest(), ""},
    Parameter{"zeta", &Parameters::zeta, {}, 0, "it must be positive or zero", true},
    Parameter{"gamma", &Parameters::gamma, {}, 1, "it must be at least 1"},
    Parameter{"a", &Parameters::a, 1, 0, "it must not be negative", false, Parameter::barotropic},
    Parameter{"b", &Parameters::b, 0, 0, "it must not be negative", false, Parameter::barotropic},
    Parameter{"kappa", &Parameters::kappa, 0, 0, "it must be positive or zero", false, Parameter::ideal}};

/// The member's row in the table.
constexpr std::size_t row_of(double Parameters::*member) {
  std::size_t row = 0;
  while (parameter_table.at(row).member != member) ++row;
  return row;
}

}  // namespace mcmhd
