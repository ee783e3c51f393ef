// How a case is read. A stored run goes on with the revision that it began with: see docs/older-files.md.
#pragma once

namespace mcmhd {

struct Revision {
  static constexpr int newest = 3;

  int number = newest;

  /// Otherwise each output is moved to its nearest step.
  bool interpolates_outputs() const { return number >= 2; }
  /// Otherwise an expansion is fitted to plain draws.
  bool widens_draws() const { return number >= 2; }
  /// Otherwise the error of Sobol points allows only for a tail that they have met.
  bool allows_for_unseen_tails() const { return number >= 2; }
  /// Otherwise an array is constant beyond its last centre, an observable reads a fine one at the centres alone, and
  /// the fourth order's own field is changed beside a conductor or an outflow.
  bool fits_arrays_to_mesh() const { return number >= 2; }
  /// Otherwise an array is known by the checksum of its whole file.
  bool checksums_values() const { return number >= 2; }
  /// Otherwise a magnetic field that is zero is solved for all the same.
  bool drops_zero_field() const { return number >= 2; }
  bool records_courant_number() const { return number >= 2; }
  bool has_shell_spectra() const { return number >= 3; }
  /// Otherwise an outflow of first order copies the cells beside it, and knows nothing of what lies beyond.
  bool has_exterior_states() const { return number >= 3; }
};

}  // namespace mcmhd
