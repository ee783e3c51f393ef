// The sensors' constants at orders 2 and 4. docs/shock-capturing.md has their formulas, and the flows they were fitted
// to.
#pragma once

namespace mcmhd {

template <int Order, bool HasEnergy = false>
struct SensorConstants {
  static constexpr bool second = Order == 2;

  // A vortex may have no normal differences, so the shear counts against the acoustic share too.
  static constexpr double shear_in_acoustic_share = 0.15;

  // A compressive front is where these high differences and tails...
  static constexpr double rough_rho = second ? 0.2 : 0.97;
  static constexpr double rho_tail = second ? 100 : 32;
  static constexpr double rough_normal_u = second ? 29 : 2.5;
  // ...outweigh these first differences and those of the normal velocity.
  static constexpr double smooth_rho = 0.05;
  static constexpr double smooth_shear_u = second ? 0.4 : 2.6;
  static constexpr double smooth_B = second ? 0.099 : 1;

  // A tail counts beyond this share of the first differences. A flatter one is resolved, and a viscosity that followed
  // its ripples would feed them.
  static constexpr double resolved_tail = second ? 0.03 : 0.08;

  // The weights of the squared speeds in a compressive front's viscosity
  static constexpr double flow_speed = second ? 0.25 : 4;
  static constexpr double wave_speed = (second ? 14 : 8) * (HasEnergy ? 0.5 : 1);
  static constexpr double sound_speed = second ? 0.035 : 0.056;
  static constexpr double compression_speed = second ? 4 : 1.7;

  // A contact has no pressure to steepen it, and needs another diffusion than a shock. There these multiply the
  // density's roughness and the flow's squared speed.
  static constexpr double contact_roughness = second ? 4 : 0.5, contact_flow = second ? 32 : 0.25;

  // The time step's lag makes a front ring, and one that crosses several cells in a step must be as wide.
  static constexpr double widening = second ? 0.25 : 0.04, most_widening = 3;

  // The multiples of that viscosity that diffuse rho and m, the shear and B
  static constexpr double diffusion = second ? 0.12 : 0.65;
  static constexpr double shear_viscosity = second ? 0.03 : 0.28;
  static constexpr double resistivity = second ? 0.12 : 0.42;

  // A transverse front, such as a slow shock, is where these high differences outweigh the first differences of B and
  // this multiple of those of the shear.
  static constexpr double rough_B = second ? 2.7 : HasEnergy ? 10 : 30;
  static constexpr double transverse_rough_u = second ? 33 : 3.5;
  static constexpr double transverse_smooth_u = second ? 5.2 : 0.63;
  // The multiples of the flow's and the Alfven speed in its resistivity, and the multiple of that which acts on the
  // shear
  static constexpr double transverse_flow_speed = second ? 0.06 : 0.095;
  static constexpr double transverse_alfven_speed = !second ? 0.23 : HasEnergy ? 0.8 : 2.2;
  static constexpr double most_transverse_speed = second ? 1 : 0.25;  ///< A Courant number
  static constexpr double transverse_viscosity = second ? 1.8 : 0.17;

  // A current sheet's constants are what a moving loop of field needs against ripples.
  static constexpr double sheet_rough_B = 62.5, sheet_resistivity = 0.03;

  // An added diffusivity is halved where it equals these multiples of the fluid's own.
  static constexpr double own_viscosity = 2.4, own_resistivity = 3.2;

  // Upwinding begins where these high differences, over rho and the fast speed, pass the threshold.
  static constexpr double upwinded_rho = 0.05, upwinded_u = 0.01, upwinding_threshold = 0.02;
  static constexpr double upwinded_energy = 0.04;  ///< Of the internal energy's own size
  static constexpr double upwinded_viscosity = 0.25;

  // The high differences damp rho and m at the slow speed, and rho also at what the fast speed has beyond that. A
  // supersonic flow is stable only if the two are damped nearly alike.
  static constexpr double damping = second ? 1. / 32 : 1. / 120;
  static constexpr double acoustic_damping = second ? 1. / 128 : 1. / 60;
};

}  // namespace mcmhd
