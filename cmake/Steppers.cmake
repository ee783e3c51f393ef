# The equations whose sweeps are compiled: axes, vector components, the gas, and whether there is a magnetic field. The sweeps take
# most of the build, so each entry must pay for its time. A case whose entry without a field is missing takes the one with
# a field. The slowest to compile come first.
set(mcmhd_compiled_equations
  "3, 3, IdealGas, true"
  "3, 3, BarotropicGas, true"
  "2, 3, IdealGas, true"
  "2, 3, BarotropicGas, true"
  "2, 2, IdealGas, true"
  "2, 2, BarotropicGas, true"
  "3, 3, BarotropicGas, false"
  "2, 2, IdealGas, false"
  "2, 2, BarotropicGas, false")

# Each entry gets a source file, and so a compiler, to itself.
set(stepper_sources)
set(MCMHD_EACH_EQUATIONS)
foreach(MCMHD_EQUATIONS IN LISTS mcmhd_compiled_equations)
  string(REPLACE ", " "_" suffix "${MCMHD_EQUATIONS}")
  configure_file(cmake/stepper.cpp.in generated/stepper_${suffix}.cpp @ONLY)
  list(APPEND stepper_sources ${PROJECT_BINARY_DIR}/generated/stepper_${suffix}.cpp)
  string(APPEND MCMHD_EACH_EQUATIONS " EACH(${MCMHD_EQUATIONS})")
endforeach()
configure_file(cmake/compiled_equations.hpp.in generated/compiled_equations.hpp @ONLY)

add_library(mcmhd_steppers OBJECT ${stepper_sources})
mcmhd_compile_for_device(mcmhd_steppers)
target_compile_definitions(mcmhd_steppers PRIVATE MCMHD_RELIES_ON_FLATTEN)
set_target_properties(mcmhd_steppers PROPERTIES UNITY_BUILD OFF)
