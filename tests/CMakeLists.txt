find_package(GTest CONFIG)
if(NOT TARGET GTest::gmock)
  message(STATUS "GoogleTest with GoogleMock was not found, so the tests are not built")
  return()
endif()
include(GoogleTest)

add_library(mcmhd_device_tests OBJECT kernels/launches_test.cpp)
mcmhd_compile_for_device(mcmhd_device_tests)
add_library(mcmhd_sweep_probe OBJECT kernels/sweep_probe.cpp)
mcmhd_compile_for_device(mcmhd_sweep_probe)
# On a CPU the linker takes the sweeps' loops from the library, so optimising the probe's copies would be wasted.
if(NOT "CUDA" IN_LIST Kokkos_DEVICES AND NOT "HIP" IN_LIST Kokkos_DEVICES)
  target_compile_options(mcmhd_sweep_probe PRIVATE -O0)
endif()

# These few also run on the CUDA interpreter.
add_library(mcmhd_sweep_checks OBJECT
  kernels/sweep_test.cpp
  reference/reference_open_ends.cpp
  reference/reference_scheme.cpp
  reference/reference_waves.cpp
  support/main.cpp
  support/runs.cpp)
mcmhd_compile_for_host(mcmhd_sweep_checks)
target_link_libraries(mcmhd_sweep_checks PRIVATE GTest::gtest)
set(sweep_objects $<TARGET_OBJECTS:mcmhd_sweep_probe> $<TARGET_OBJECTS:mcmhd_sweep_checks>)
add_executable(mcmhd_sweep_tests EXCLUDE_FROM_ALL ${sweep_objects})
target_link_libraries(mcmhd_sweep_tests PRIVATE mcmhd GTest::gtest)

add_library(mcmhd_library_cases_objects OBJECT gpu/library_cases.cpp)
mcmhd_compile_for_host(mcmhd_library_cases_objects)
add_executable(mcmhd_library_cases $<TARGET_OBJECTS:mcmhd_library_cases_objects>)
target_link_libraries(mcmhd_library_cases PRIVATE mcmhd)

set(high_order_reference reference/high_order_reference.cpp reference/reference_line.cpp reference/reference_sensors.cpp)
add_library(mcmhd_host_tests OBJECT
  driver/library_test.cpp
  driver/selftest_test.cpp
  model/model_test.cpp
  statistics/sums_test.cpp
  problem/gas_test.cpp
  problem/problem_test.cpp
  problem/random_fields_test.cpp
  problem/units_test.cpp
  io/every_key_test.cpp
  io/finish_test.cpp
  io/released_files_test.cpp
  io/resume_test.cpp
  cli/cluster_test.cpp
  cli/examples_and_keys_test.cpp
  cli/program_test.cpp
  cli/warnings_test.cpp
  model/memory_plan_test.cpp
  model/data_check_test.cpp
  statistics/observables_test.cpp
  statistics/statistics_test.cpp
  statistics/stopping_test.cpp
  problem/expression/parser_test.cpp
  problem/expression/property_test.cpp
  kernels/butcher_tableaus_test.cpp
  kernels/explicit_steps_test.cpp
  kernels/adaptive_steps_test.cpp
  kernels/auto_tolerance_test.cpp
  kernels/geometry_test.cpp
  kernels/hard_regimes_test.cpp
  kernels/invariants_test.cpp
  kernels/property_test.cpp
  kernels/projection_test.cpp
  kernels/stencil_weights_test.cpp
  kernels/dissipation_test.cpp
  kernels/high_order_sweep_test.cpp
  kernels/high_order_test.cpp
  kernels/shocks_test.cpp
  kernels/small_signals_test.cpp
  kernels/solver_test.cpp
  kernels/stiff_steps_test.cpp
  kernels/without_field_test.cpp
  estimators/estimators_test.cpp
  random/random_variable_test.cpp
  random/gaussian_field_test.cpp
  random/turbulence_test.cpp
  model/forcing_test.cpp
  problem/point_table_test.cpp
  statistics/outputs_test.cpp
  statistics/series_test.cpp
  estimators/accuracy_test.cpp
  estimators/convergence_test.cpp
  estimators/chaos_test.cpp
  estimators/coverage_test.cpp
  estimators/mesh_error_test.cpp
  estimators/stopping_rule_test.cpp
  estimators/study_test.cpp
  estimators/wide_draws_test.cpp
  io/growth_test.cpp
  kernels/long_steps_test.cpp
  statistics/output_times_test.cpp
  support/program.cpp
  ${high_order_reference}
  util/archive_test.cpp
  kernels/energy_test.cpp
  verification/closed_forms_test.cpp
  verification/driven_boundaries_test.cpp
  verification/outflow_test.cpp
  verification/stretched_mesh_test.cpp
  verification/ideal_gas_test.cpp)
mcmhd_compile_for_host(mcmhd_host_tests)
# Optimising the tests' own code would take longer than running it.
target_compile_options(mcmhd_host_tests PRIVATE -O0)
set_source_files_properties(reference/reference_scheme.cpp ${high_order_reference} PROPERTIES COMPILE_OPTIONS -O2)

target_link_libraries(mcmhd_device_tests PRIVATE GTest::gtest)
target_link_libraries(mcmhd_host_tests PRIVATE GTest::gmock)

# The linker keeps a template's first copy, so the library's optimised ones must come before the tests'.
add_executable(mcmhd_tests $<TARGET_OBJECTS:mcmhd_steppers> $<TARGET_OBJECTS:mcmhd_host> $<TARGET_OBJECTS:mcmhd_device>
  $<TARGET_OBJECTS:mcmhd_device_tests> $<TARGET_OBJECTS:mcmhd_host_tests> ${sweep_objects})
target_link_libraries(mcmhd_tests PRIVATE mcmhd GTest::gmock)
add_dependencies(mcmhd_tests mcmhd_program)
if(TARGET mcmhd_mpi)
  target_sources(mcmhd_host_tests PRIVATE parallel/mpi_test.cpp)
  function(mcmhd_add_mpi_program name source)
    add_library(${name}_objects OBJECT ${source})
    mcmhd_compile_for_host(${name}_objects)
    target_link_libraries(${name}_objects PRIVATE MPI::MPI_C)
    target_compile_definitions(${name}_objects PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
    add_executable(${name} $<TARGET_OBJECTS:${name}_objects> ${ARGN})
    target_link_libraries(${name} PRIVATE mcmhd_mpi)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    add_dependencies(mcmhd_tests ${name})
  endfunction()
  mcmhd_add_mpi_program(mcmhd_counting parallel/count_bytes.cpp $<TARGET_OBJECTS:mcmhd_cli>)
  mcmhd_add_mpi_program(mcmhd_two_groups package/two_groups/two_groups.cpp)
endif()
# Two threads, whatever the machine: more only slow these small cases down.
gtest_discover_tests(mcmhd_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
  PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_SOURCE_DIR}/one_thread.cmake)

if(PROJECT_IS_TOP_LEVEL)
  add_test(NAME Package.RunsAndLinksFromItsArchive
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/archive_test.sh ${PROJECT_BINARY_DIR}
      -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}")
  add_test(NAME Package.RefusesAnUnsupportedBackEnd
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/unsupported_backend_test.sh ${PROJECT_SOURCE_DIR})
endif()
