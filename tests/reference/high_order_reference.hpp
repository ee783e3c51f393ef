// Orders 2 and 4 written out plainly, one cell at a time. They share no formula and no table with kernels/.
#pragma once

#include "tests/reference/reference_line.hpp"
#include "tests/reference/reference_sensors.hpp"

namespace mcmhd::test {

class HighOrderReference final : public ReferenceScheme {
 public:
  /// The scheme's dt is the stage's own. Its diffusion is zero, unless the step has fallen back.
  HighOrderReference(const Grid& grid, const Scheme& scheme, const Coefficients& coefficients, State state,
                     std::vector<CellDissipation> dissipation, Tabulated tabulated = {},
                     const ReferenceScheme* linearised_at = nullptr);

 private:
  std::vector<double> rates(At at) const override;
  Vector curl_B(At at) const override;
  Vector emf_inside(At at) const override { return emf_.at(number_of(at)); }

  bool has_fallen_back() const { return scheme_.diffusion > 0; }
  const CellDissipation& dissipation(At at) const;
  /// The line through the cell. given(its Ghost) is what a boundary gives of the scalar.
  template <class Given>
  ReferenceLine line(const Scalar& scalar, At at, int axis, const Given& given) const;
  ReferenceLine line(const Scalar& scalar, At at, int axis) const;

  Vector find_emf(At at) const;
  double find_div_u(At at) const;
  Vector curl_emf(At at) const;
  double gradient_of_div_u(At at, int axis) const;
  double extrapolated(const Scalar& scalar, const Ghost& beyond) const override;
  double slope_at_outflow(const Scalar& scalar, const Ghost& beyond) const override;
  /// These five are on the cell's lower face.
  double share_of_inflow(At face, const Ghost& beyond) const override;
  double upwinding(At at, int axis) const;
  double advective_flux(int field, At at, int axis) const;
  double pressure_on_face(At at, int axis) const;
  double plain_flux(int field, At at, int axis) const override;

  std::vector<CellDissipation> dissipation_;
  // Many differences read these two, so they are found once for each cell.
  std::vector<Vector> emf_;
  std::vector<double> div_u_;
};

}  // namespace mcmhd::test
