find_package(Kokkos QUIET)
if(NOT Kokkos_FOUND)
  message(FATAL_ERROR "Kokkos was not found. Set Kokkos_ROOT to where it is installed, or let scripts/build make one.")
endif()
if(Kokkos_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "mcmhd needs Kokkos 3.4 or later, and found ${Kokkos_VERSION}")
endif()
set(unsupported_devices ${Kokkos_DEVICES})
list(REMOVE_ITEM unsupported_devices SERIAL OPENMP THREADS PTHREAD CUDA HIP)
if(unsupported_devices)
  message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} has the back end ${unsupported_devices}, which mcmhd does not support. "
    "Set Kokkos_ROOT to one with only OPENMP, THREADS, SERIAL, CUDA or HIP, or let scripts/build make one.")
endif()
if(MCMHD_BACKEND AND NOT MCMHD_BACKEND IN_LIST Kokkos_DEVICES)
  message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} has no ${MCMHD_BACKEND} back end, only ${Kokkos_DEVICES}. "
    "Set Kokkos_ROOT to one that has, or let scripts/build make one.")
endif()
# Kokkos Kernels is usually installed beside Kokkos.
find_package(KokkosKernels REQUIRED HINTS ${Kokkos_ROOT} $ENV{Kokkos_ROOT} ${Kokkos_DIR}/..)

find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
set(mcmhd_host_libraries hdf5::hdf5_hl hdf5::hdf5 fmt::fmt tomlplusplus::tomlplusplus ZLIB::ZLIB)

if(MCMHD_MPI)
  find_package(MPI COMPONENTS C)
  find_package(Threads REQUIRED)
endif()

# Headers only
find_path(MCMHD_BOOST_INCLUDE_DIR boost/math/quadrature/gauss.hpp HINTS ${Boost_ROOT} ENV BOOST_ROOT PATH_SUFFIXES include REQUIRED)
find_path(MCMHD_CLI11_INCLUDE_DIR CLI/CLI.hpp HINTS ${CLI11_ROOT} PATH_SUFFIXES include REQUIRED)
find_path(MCMHD_RANDOM123_INCLUDE_DIR Random123/philox.h HINTS ${Random123_ROOT} PATH_SUFFIXES include REQUIRED)
