include(CheckCXXCompilerFlag)

get_filename_component(mcmhd_compiler_name ${CMAKE_CXX_COMPILER} NAME)

set(mcmhd_native_flags)
if(MCMHD_NATIVE AND NOT "CUDA" IN_LIST Kokkos_DEVICES AND NOT "HIP" IN_LIST Kokkos_DEVICES)
  # For some CPUs GCC would split every pack that it cannot prove aligned, though nearly all of ours are.
  foreach(flag -march=native -mprefer-vector-width=512 -mno-avx256-split-unaligned-load -mno-avx256-split-unaligned-store)
    string(MAKE_C_IDENTIFIER "MCMHD_HAS${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
      list(APPEND mcmhd_native_flags ${flag})
    endif()
  endforeach()
endif()

# nvcc stops inlining a kernel beyond a size that the 3D sweeps pass. They then copy their arguments to private memory,
# and spill. The option that raises the size is undocumented, so it is tried first.
set(mcmhd_ptxas_flags -Xptxas=--warn-on-spills)
if("CUDA" IN_LIST Kokkos_DEVICES AND NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  execute_process(COMMAND nvcc -Xcicc=-aggressive-inline -x cu -ptx /dev/null -o ${PROJECT_BINARY_DIR}/empty.ptx
    RESULT_VARIABLE refused OUTPUT_QUIET ERROR_QUIET)
  # nvcc_wrapper hands an option that it does not know to the host's compiler, unless it shares a word with a known one.
  if(refused EQUAL 0)
    string(APPEND mcmhd_ptxas_flags " -Xcicc=-aggressive-inline")
  endif()
endif()

function(mcmhd_compile_common target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR})
  target_compile_features(${target} PRIVATE cxx_std_17)
  target_compile_options(${target} PRIVATE -Wall -Wextra)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MCMHD_UNITY} UNITY_BUILD_BATCH_SIZE 13)
endfunction()

function(mcmhd_compile_for_host target)
  mcmhd_compile_common(${target})
  target_include_directories(${target} SYSTEM PRIVATE
    ${MCMHD_BOOST_INCLUDE_DIR} ${MCMHD_CLI11_INCLUDE_DIR} ${MCMHD_RANDOM123_INCLUDE_DIR})
  target_link_libraries(${target} PRIVATE ${mcmhd_host_libraries})
  # Draws are then the same on every CPU. Nothing here is hot enough to repay the compile time of -O3.
  target_compile_options(${target} PRIVATE -ffp-contract=off $<$<CONFIG:Release>:-O1>)
  if(mcmhd_compiler_name STREQUAL "nvcc_wrapper")
    target_compile_options(${target} PRIVATE --host-only)
  elseif(mcmhd_compiler_name STREQUAL "hipcc")
    target_compile_options(${target} PRIVATE "SHELL:-x c++")
  endif()
endfunction()

function(mcmhd_compile_for_device target)
  mcmhd_compile_common(${target})
  target_link_libraries(${target} PRIVATE Kokkos::kokkoskernels Kokkos::kokkos)
  # A parent project with no build type would otherwise get kernels that are fifty times slower.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3>)
  if("CUDA" IN_LIST Kokkos_DEVICES)
    if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
      # 20011 and 20014: device code calls a host function.
      target_compile_options(${target} PRIVATE "SHELL:-Xcudafe --diag_error=20011" "SHELL:-Xcudafe --diag_error=20014"
        --expt-relaxed-constexpr "${mcmhd_ptxas_flags}" -lineinfo)
    endif()
    # This skips a half-precision header that CUDA 13 rejects.
    if(Kokkos_VERSION VERSION_LESS 3.5)
      target_compile_definitions(${target} PRIVATE KOKKOS_CUDA_HALF_HPP_=1)
    endif()
  elseif("HIP" IN_LIST Kokkos_DEVICES)
    # Constants that are hoisted out of a sweep's loop would fill the scalar registers, and spill.
    target_compile_options(${target} PRIVATE "SHELL:-mllvm -disable-machine-licm")
  else()
    # Not -ffast-math: the solver must see NaN.
    target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math -ffp-contract=fast)
    target_compile_options(${target} PRIVATE ${mcmhd_native_flags})
    # GCC would load a whole stencil before it tests for a boundary, and so run out of registers.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-code-hoisting>)
  endif()
endfunction()
