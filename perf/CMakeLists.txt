find_package(benchmark CONFIG QUIET)
find_path(MCMHD_KINSOL_INCLUDE_DIR kinsol/kinsol.h HINTS ${SUNDIALS_ROOT} PATH_SUFFIXES include)
foreach(part kinsol nvecserial core)
  find_library(MCMHD_SUNDIALS_${part} sundials_${part} HINTS ${SUNDIALS_ROOT} PATH_SUFFIXES lib lib64)
  if(MCMHD_SUNDIALS_${part})
    list(APPEND sundials_libraries ${MCMHD_SUNDIALS_${part}})
  endif()
endforeach()

add_library(mcmhd_device_perf OBJECT sweep_rig.cpp)
mcmhd_compile_for_device(mcmhd_device_perf)
target_compile_definitions(mcmhd_device_perf PRIVATE MCMHD_RELIES_ON_FLATTEN)

function(mcmhd_add_benchmark name)
  add_library(mcmhd_${name}_objects OBJECT ${name}.cpp)
  mcmhd_compile_for_host(mcmhd_${name}_objects)
  target_link_libraries(mcmhd_${name}_objects PRIVATE ${ARGN})
  add_executable(mcmhd_${name} $<TARGET_OBJECTS:mcmhd_${name}_objects> $<TARGET_OBJECTS:mcmhd_device_perf>)
  target_link_libraries(mcmhd_${name} PRIVATE mcmhd ${ARGN})
endfunction()

if(benchmark_FOUND)
  mcmhd_add_benchmark(kernel_benchmarks benchmark::benchmark)
else()
  message(STATUS "Google Benchmark was not found, so the kernels' benchmarks are not built")
endif()

# KINSOL's vectors are in host memory.
if(MCMHD_KINSOL_INCLUDE_DIR AND NOT "CUDA" IN_LIST Kokkos_DEVICES AND NOT "HIP" IN_LIST Kokkos_DEVICES)
  mcmhd_add_benchmark(kinsol_peer ${sundials_libraries})
  target_include_directories(mcmhd_kinsol_peer_objects SYSTEM PRIVATE ${MCMHD_KINSOL_INCLUDE_DIR})
  # The peer's vector operations get all that the compiler can give.
  target_compile_options(mcmhd_kinsol_peer_objects PRIVATE -O3 -fopenmp-simd -ffp-contract=fast ${mcmhd_native_flags})
endif()
