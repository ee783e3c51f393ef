#!/usr/bin/env bash
# Configures the project with stand-ins for kinds of Kokkos that it cannot use.
# usage: unsupported_backend_test.sh SOURCE_FOLDER
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

source_folder=$1

# refuses SETTINGS MESSAGE
refuses() {
  rm -rf "$work/build"
  printf 'set(Kokkos_VERSION 4.6.0)\n%b\n' "$1" >"$work/KokkosConfig.cmake"
  if cmake -S "$source_folder" -B "$work/build" "-DKokkos_DIR=$work" >"$work/log" 2>&1; then exit 1; fi
  tr -s ' \n' ' ' <"$work/log" | grep "$2"
}

refuses 'set(Kokkos_DEVICES SERIAL SYCL)' 'has the back end SYCL, which mcmhd does not support'
refuses 'set(Kokkos_DEVICES SERIAL HIP)\nset(Kokkos_COMPILE_LANGUAGE HIP)' 'built with HIP as a CMake language'
