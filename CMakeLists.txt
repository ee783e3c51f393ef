cmake_minimum_required(VERSION 3.21)
# C is for FindHDF5, which compiles a test program.
project(mcmhd VERSION 0.1.0 DESCRIPTION "Monte Carlo finite volume method for compressible MHD" LANGUAGES CXX C)

option(MCMHD_TESTS "Build the tests, if GoogleTest is there" ${PROJECT_IS_TOP_LEVEL})
option(MCMHD_BENCHMARKS "Build the benchmarks whose libraries are there" ${PROJECT_IS_TOP_LEVEL})
set(MCMHD_BACKEND "" CACHE STRING "The back end that Kokkos must have: OPENMP, CUDA or HIP; any if empty")
option(MCMHD_MPI "Share samples among ranks, if MPI is there" ON)
option(MCMHD_UNITY "Compile several files as one, as most of the time goes into headers" ON)
option(MCMHD_NATIVE "Tune for this machine's CPU; turn it off to run on other ones" ON)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(cmake/Dependencies.cmake)
include(cmake/CompileOptions.cmake)

# Everything that includes Kokkos. Device compilers are slow, and choke on the host-only libraries.
add_library(mcmhd_device OBJECT
  kernels/base/device.cpp
  kernels/initial/forcing.cpp
  kernels/initial/projection.cpp
  kernels/initial/states.cpp
  kernels/reductions/distances.cpp
  kernels/reductions/integrals.cpp
  kernels/reductions/moments.cpp
  kernels/reductions/monitor.cpp
  kernels/reductions/snapshots.cpp
  kernels/reductions/survey.cpp
  kernels/stepper/stepper.cpp
  src/ensemble/ensemble.cpp
  src/ensemble/ensemble_run.cpp
  src/ensemble/preflight.cpp
  src/ensemble/sample_store.cpp
  src/ensemble/scrambles.cpp
  src/ensemble/statistics.cpp
  src/farm/batch_runner.cpp
  src/farm/initial_states.cpp
  src/farm/workshop.cpp
  src/multilevel/level_run.cpp
  src/multilevel/multilevel.cpp
  src/observables/observe.cpp
  src/study/study.cpp)
mcmhd_compile_for_device(mcmhd_device)

# The sweeps take the longest, and each keeps a compiler to itself.
add_library(mcmhd_steppers OBJECT kernels/stepper/stepper_3d.cpp kernels/stepper/stepper_2d.cpp)
mcmhd_compile_for_device(mcmhd_steppers)
set_target_properties(mcmhd_steppers PROPERTIES UNITY_BUILD OFF)

add_library(mcmhd_host OBJECT
  src/api/case.cpp
  src/api/result.cpp
  src/api/run.cpp
  src/api/runtime.cpp
  src/api/version.cpp
  src/bench/measure.cpp
  src/case/document.cpp
  src/case/entry.cpp
  src/case/formulas.cpp
  src/case/problem.cpp
  src/case/rare_events.cpp
  src/case/scales.cpp
  src/case/tables.cpp
  src/checkpoint/identity.cpp
  src/checkpoint/output_lock.cpp
  src/checkpoint/saved_run.cpp
  src/checkpoint/store_file.cpp
  src/ensemble/campaign.cpp
  src/ensemble/host_memory.cpp
  src/ensemble/initial_checks.cpp
  src/ensemble/initial_plans.cpp
  src/ensemble/job.cpp
  src/ensemble/plan.cpp
  src/ensemble/tally.cpp
  src/expression/assembler.cpp
  src/expression/compile.cpp
  src/expression/expression.cpp
  src/expression/parser.cpp
  src/expression/separate.cpp
  src/farm/farm.cpp
  src/farm/serve.cpp
  src/multilevel/estimate.cpp
  src/multilevel/multilevel_plan.cpp
  src/observables/estimates.cpp
  src/result/components.cpp
  src/result/hdf5.cpp
  src/result/pending_file.cpp
  src/result/result_file.cpp
  src/result/xdmf.cpp
  src/sampling/intervals.cpp
  src/sampling/random_variable.cpp
  src/sampling/samples.cpp
  src/sampling/scalar_estimate.cpp
  src/sampling/sobol.cpp
  src/sampling/stopping_rule.cpp
  src/study/error_table.cpp
  src/study/study_plan.cpp
  src/text/decode.cpp
  src/text/quote.cpp
  src/text/suggest.cpp
  src/text/units.cpp)
mcmhd_compile_for_host(mcmhd_host)
configure_file(cmake/versions.hpp.in generated/versions.hpp)

add_library(mcmhd STATIC $<TARGET_OBJECTS:mcmhd_steppers> $<TARGET_OBJECTS:mcmhd_device> $<TARGET_OBJECTS:mcmhd_host>)
add_library(mcmhd::mcmhd ALIAS mcmhd)
target_include_directories(mcmhd PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(mcmhd PUBLIC cxx_std_17)
target_link_libraries(mcmhd PRIVATE Kokkos::kokkoskernels Kokkos::kokkos ${mcmhd_host_libraries})

add_library(mcmhd_cli OBJECT
  src/cli/bench.cpp
  src/cli/commands.cpp
  src/cli/console.cpp
  src/cli/failure_notices.cpp
  src/cli/launcher.cpp
  src/cli/lead.cpp
  src/cli/main.cpp
  src/cli/options.cpp
  src/cli/report.cpp
  src/cli/run_files.cpp
  src/cli/sampling_summaries.cpp
  src/cli/signals.cpp
  src/cli/study_summaries.cpp
  src/cli/summaries.cpp
  src/cli/teamwork.cpp
  src/cli/undertaking.cpp)
mcmhd_compile_for_host(mcmhd_cli)

add_executable(mcmhd_program $<TARGET_OBJECTS:mcmhd_cli>)
set_target_properties(mcmhd_program PROPERTIES OUTPUT_NAME mcmhd)
target_link_libraries(mcmhd_program PRIVATE mcmhd)

# Only the program uses MPI, so the library's users need none.
if(MCMHD_MPI AND MPI_C_FOUND)
  target_sources(mcmhd_cli PRIVATE src/cli/mpi_ranks.cpp)
  target_compile_definitions(mcmhd_cli PRIVATE MCMHD_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(mcmhd_cli PRIVATE MPI::MPI_C)
  target_link_libraries(mcmhd_program PRIVATE MPI::MPI_C Threads::Threads)
else()
  message(STATUS "mcmhd is built without MPI")
endif()

include(cmake/Install.cmake)

configure_file(cmake/paths.hpp.in generated/paths.hpp)
if(MCMHD_BENCHMARKS)
  add_subdirectory(perf)
endif()
if(MCMHD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
