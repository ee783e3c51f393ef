find_package(Kokkos QUIET)
# A Kokkos_ROOT that is wrong must not be quietly replaced, as it may be meant for a GPU.
if(SKBUILD AND NOT Kokkos_FOUND AND NOT Kokkos_ROOT AND "$ENV{Kokkos_ROOT}$ENV{Kokkos_DIR}" STREQUAL "")
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/lib/openmp-kokkos
    OUTPUT_VARIABLE Kokkos_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(Kokkos QUIET)
endif()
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
# Such a Kokkos gives its device flags only to sources in that language, and ours are C++.
set(kokkos_language ${Kokkos_COMPILE_LANGUAGE})
if(NOT kokkos_language AND TARGET Kokkos::kokkoscore)
  get_target_property(kokkos_definitions Kokkos::kokkoscore INTERFACE_COMPILE_DEFINITIONS)
  if(kokkos_definitions MATCHES "COMPILE_LANGUAGE:([A-Z]+)>:KOKKOS_DEPENDENCE")
    set(kokkos_language ${CMAKE_MATCH_1})
  endif()
endif()
if(kokkos_language MATCHES "^(CUDA|HIP)$")
  message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} was built with ${kokkos_language} as a CMake language, which mcmhd does "
    "not support. Build it with -DKokkos_ENABLE_COMPILE_AS_CMAKE_LANGUAGE=OFF, or in Spack with ~cmake_lang.")
endif()
# Kokkos Kernels is usually installed beside Kokkos.
find_package(KokkosKernels QUIET HINTS ${Kokkos_ROOT} $ENV{Kokkos_ROOT} ${Kokkos_DIR}/..)
if(NOT KokkosKernels_FOUND)
  message(FATAL_ERROR "Kokkos Kernels was not found beside the Kokkos in ${Kokkos_DIR}. Set KokkosKernels_ROOT.")
endif()
message(STATUS "mcmhd uses Kokkos ${Kokkos_VERSION} for ${Kokkos_DEVICES}, from ${Kokkos_DIR}")

# The linker would say so only after the whole build.
if(MCMHD_PYTHON AND TARGET Kokkos::kokkoscore)
  get_target_property(kokkos_library Kokkos::kokkoscore LOCATION)
  execute_process(COMMAND ${CMAKE_C_COMPILER} -shared -o ${PROJECT_BINARY_DIR}/kokkos_as_module.so
    -Wl,--whole-archive ${kokkos_library} -Wl,--no-whole-archive OUTPUT_QUIET ERROR_VARIABLE complaints)
  if(complaints MATCHES "fPIC")
    message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} cannot be linked into a Python module. Build it and Kokkos "
      "Kernels with -DCMAKE_POSITION_INDEPENDENT_CODE=ON or -DBUILD_SHARED_LIBS=ON.")
  endif()
endif()
