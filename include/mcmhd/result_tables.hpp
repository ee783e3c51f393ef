// Reads the tables of a Result by number. Their parts for an ideal gas are members of their own, so that the others
// keep their sizes.
#pragma once

#include "mcmhd/result.hpp"

namespace mcmhd {

/// The blocks of unknowns are rho, m, B and E.
inline const char* block_name(std::size_t block) {
  return block < Expansion::overall_names.size() ? Expansion::overall_names.at(block) : "E";
}

inline std::size_t blocks_of(const Expansion& expansion) {
  return expansion.overall.size() + (expansion.overall_energy.explained.empty() ? 0 : 1);
}

template <class AnyExpansion>
auto& overall_of(AnyExpansion& expansion, std::size_t block) {
  return block < expansion.overall.size() ? expansion.overall.at(block) : expansion.overall_energy;
}

/// A study's quantities are those of quantity_names, and then those of thermal_names.
inline const char* quantity_name(std::size_t quantity) {
  const std::size_t usual = StudyErrors::quantity_names.size();
  return quantity < usual ? StudyErrors::quantity_names.at(quantity) : StudyErrors::thermal_names.at(quantity - usual);
}

inline int quantities_of(const StudyErrors& errors) {
  return static_cast<int>(StudyErrors::quantity_names.size() +
                          (errors.has_thermal ? StudyErrors::thermal_names.size() : 0));
}

template <class Table, class ThermalTable>
auto& entry_of(Table& usual, ThermalTable& thermal, int error, std::size_t quantity) {
  const std::size_t count = usual.at(error).size();
  return quantity < count ? usual.at(error).at(quantity) : thermal.at(error).at(quantity - count);
}

template <class Row>
auto& mean_error(Row& row, int error, int quantity) {
  return entry_of(row.mean, row.thermal_mean, error, quantity);
}

template <class Row>
auto& standard_error_of_error(Row& row, int error, int quantity) {
  return entry_of(row.standard_error, row.thermal_standard_error, error, quantity);
}

template <class Errors>
auto& rate_of_error(Errors& errors, int error, int quantity) {
  return entry_of(errors.rates, errors.thermal_rates, error, quantity);
}

}  // namespace mcmhd
