find_package(GTest CONFIG)
if(NOT TARGET GTest::gmock)
  message(STATUS "GoogleTest with GoogleMock was not found, so the tests are not built")
  return()
endif()
include(GoogleTest)

add_library(mcmhd_device_tests OBJECT
  kernels/launches_test.cpp
  kernels/sweep_probe.cpp)
mcmhd_compile_for_device(mcmhd_device_tests)

add_library(mcmhd_host_tests OBJECT
  api/library_test.cpp
  case/problem_test.cpp
  case/random_fields_test.cpp
  case/units_test.cpp
  checkpoint/every_key_test.cpp
  checkpoint/finish_test.cpp
  checkpoint/released_files_test.cpp
  checkpoint/resume_test.cpp
  cli/cluster_test.cpp
  cli/program_test.cpp
  cli/warnings_test.cpp
  ensemble/plan_test.cpp
  ensemble/preflight_test.cpp
  ensemble/statistics_test.cpp
  ensemble/stopping_test.cpp
  expression/parser_test.cpp
  expression/property_test.cpp
  kernels/hard_regimes_test.cpp
  kernels/invariants_test.cpp
  kernels/property_test.cpp
  kernels/projection_test.cpp
  kernels/second_order_test.cpp
  kernels/small_signals_test.cpp
  kernels/solver_test.cpp
  kernels/sweep_test.cpp
  reference/reference_scheme.cpp
  sampling/estimators_test.cpp
  sampling/random_variable_test.cpp
  sampling/stopping_rule_test.cpp
  study/study_test.cpp
  support/main.cpp
  support/program.cpp
  support/runs.cpp
  verification/closed_forms_test.cpp)
if(MCMHD_MPI AND MPI_C_FOUND)
  target_sources(mcmhd_host_tests PRIVATE farm/mpi_test.cpp)
endif()
mcmhd_compile_for_host(mcmhd_host_tests)
# Optimising the tests' own code would take longer than running it.
target_compile_options(mcmhd_host_tests PRIVATE -O0)
set_source_files_properties(reference/reference_scheme.cpp PROPERTIES COMPILE_OPTIONS -O2)

target_link_libraries(mcmhd_device_tests PRIVATE GTest::gtest)
target_link_libraries(mcmhd_host_tests PRIVATE GTest::gmock)

add_executable(mcmhd_tests $<TARGET_OBJECTS:mcmhd_device_tests> $<TARGET_OBJECTS:mcmhd_host_tests>)
target_link_libraries(mcmhd_tests PRIVATE mcmhd GTest::gmock)
add_dependencies(mcmhd_tests mcmhd_program)
# Two threads, whatever the machine: teams of two need them, and more only slow these small cases down.
gtest_discover_tests(mcmhd_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
  PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2)

if(PROJECT_IS_TOP_LEVEL)
  add_test(NAME Package.RunsAndLinksFromItsArchive
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/archive_test.sh ${PROJECT_BINARY_DIR}
      -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}")
endif()
