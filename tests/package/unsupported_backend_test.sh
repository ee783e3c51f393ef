#!/usr/bin/env bash
# Configures the project with a stand-in for a Kokkos that has SYCL.
# usage: unsupported_backend_test.sh SOURCE_FOLDER
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo 'set(Kokkos_VERSION 4.6.0)
set(Kokkos_DEVICES SERIAL SYCL)' >"$work/KokkosConfig.cmake"
if cmake -S "$1" -B "$work/build" "-DKokkos_DIR=$work" >"$work/log" 2>&1; then exit 1; fi
tr -s ' \n' ' ' <"$work/log" | grep 'has the back end SYCL, which mcmhd does not support'
