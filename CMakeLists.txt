cmake_minimum_required(VERSION 3.21)
if(SKBUILD)
  include(cmake/KokkosCompiler.cmake)
endif()
# C is for FindHDF5, which compiles a test program.
project(mcmhd VERSION 0.2.0 DESCRIPTION "Monte Carlo finite volume method for compressible MHD" LANGUAGES CXX C)

option(MCMHD_TESTS "Build the tests, if GoogleTest is there" ${PROJECT_IS_TOP_LEVEL})
option(MCMHD_BENCHMARKS "Build the benchmarks whose libraries are there" ${PROJECT_IS_TOP_LEVEL})
set(MCMHD_BACKEND "" CACHE STRING "The back end that Kokkos must have: OPENMP, CUDA or HIP; any if empty")
option(MCMHD_MPI "Share samples among ranks, if MPI is there" ON)
option(MCMHD_PYTHON "Build the Python bindings" OFF)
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
include(cmake/Kokkos.cmake)
include(cmake/CompileOptions.cmake)

# Everything that includes Kokkos. Device compilers are slow, and choke on the host-only libraries.
add_library(mcmhd_device OBJECT
  kernels/base/device.cpp
  kernels/initial/boundary_values.cpp
  kernels/initial/emf_curl.cpp
  kernels/initial/forcing.cpp
  kernels/initial/point_values.cpp
  kernels/expressions/projection.cpp
  kernels/initial/solenoidal.cpp
  kernels/initial/states.cpp
  kernels/initial/total_energy.cpp
  kernels/reductions/component_values.cpp
  kernels/reductions/distances.cpp
  kernels/reductions/integrals.cpp
  kernels/reductions/monitor.cpp
  kernels/reductions/recent_states.cpp
  kernels/reductions/row_terms.cpp
  kernels/reductions/shell_spectra.cpp
  kernels/reductions/sketches.cpp
  kernels/reductions/snapshots.cpp
  kernels/reductions/spectra.cpp
  kernels/reductions/sums.cpp
  kernels/reductions/surrogate.cpp
  kernels/reductions/survey.cpp
  kernels/schedule/fourier_preconditioner.cpp
  kernels/schedule/solver_arrays.cpp
  kernels/schedule/solver_records.cpp
  kernels/stepper/stepper.cpp
  kernels/stepper/without_field.cpp
  kernels/sweep/tiling.cpp
  src/model/batch_evaluator.cpp
  src/model/boundaries_in_time.cpp
  src/model/data_check.cpp
  src/model/forcing_in_time.cpp
  src/model/model.cpp
  src/model/trajectory_recorder.cpp
  src/statistics/accumulator.cpp
  src/statistics/batch_sums.cpp
  src/statistics/reducer.cpp
  src/statistics/sample_store.cpp)
mcmhd_compile_for_device(mcmhd_device)
set_source_files_properties(kernels/reductions/integrals.cpp PROPERTIES COMPILE_DEFINITIONS MCMHD_RELIES_ON_FLATTEN)

include(cmake/Steppers.cmake)

# All else in src but the program and MPI, so that a new file needs no line here.
file(GLOB_RECURSE host_sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS src/*.cpp)
get_target_property(device_sources mcmhd_device SOURCES)
list(REMOVE_ITEM host_sources ${device_sources} src/parallel/mpi_communicator.cpp)
list(FILTER host_sources EXCLUDE REGEX "^src/cli/")
add_library(mcmhd_host OBJECT ${host_sources} kernels/fourier/fourier_layout.cpp kernels/scheme/spectrum.cpp
  kernels/scheme/stencil_weights.cpp kernels/scheme/stretched_axis.cpp)
mcmhd_compile_for_host(mcmhd_host)
# The fit of an expansion spends its time in these loops.
set_source_files_properties(src/estimators/chaos/columns.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
configure_file(cmake/versions.hpp.in generated/versions.hpp)
include(cmake/ShippedCases.cmake)

add_library(mcmhd STATIC $<TARGET_OBJECTS:mcmhd_steppers> $<TARGET_OBJECTS:mcmhd_device> $<TARGET_OBJECTS:mcmhd_host>)
add_library(mcmhd::mcmhd ALIAS mcmhd)
target_include_directories(mcmhd PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(mcmhd PUBLIC cxx_std_17)
target_link_libraries(mcmhd PRIVATE Kokkos::kokkoskernels Kokkos::kokkos ${mcmhd_host_libraries})

file(GLOB program_sources CONFIGURE_DEPENDS src/cli/*.cpp)
add_library(mcmhd_cli OBJECT ${program_sources})
mcmhd_compile_for_host(mcmhd_cli)

add_executable(mcmhd_program $<TARGET_OBJECTS:mcmhd_cli>)
set_target_properties(mcmhd_program PROPERTIES OUTPUT_NAME mcmhd)
target_link_libraries(mcmhd_program PRIVATE mcmhd)

# A library by itself, so that other users need no MPI.
if(MCMHD_MPI AND MPI_C_FOUND)
  add_library(mcmhd_mpi STATIC src/parallel/mpi_communicator.cpp)
  add_library(mcmhd::mpi ALIAS mcmhd_mpi)
  set_target_properties(mcmhd_mpi PROPERTIES EXPORT_NAME mpi)
  mcmhd_compile_for_host(mcmhd_mpi)
  target_compile_definitions(mcmhd_mpi PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(mcmhd_mpi PUBLIC mcmhd MPI::MPI_C Threads::Threads)
  target_compile_definitions(mcmhd_cli PRIVATE MCMHD_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(mcmhd_cli PRIVATE MPI::MPI_C)
  target_link_libraries(mcmhd_program PRIVATE mcmhd_mpi)
else()
  message(STATUS "mcmhd is built without MPI")
endif()

if(MCMHD_PYTHON)
  add_subdirectory(python/bindings)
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
