#!/usr/bin/env bash
# Unpacks the CPack archive outside the checkout, runs a case from it, and builds the example against it.
# usage: archive_test.sh BUILD_FOLDER [CMAKE_OPTION...]
set -euo pipefail
build=$1
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cpack --config "$build/CPackConfig.cmake" -B archive
mkdir "the prefix"
tar -xf archive/mcmhd-*.tar.gz -C "the prefix" --strip-components=1
prefix="$work/the prefix"
sine=$prefix/share/mcmhd/configs/sine.toml

"$prefix/bin/mcmhd" run "$sine" --set 'mesh.cells=[10,10]'
test -s sine.h5
"$prefix/bin/mcmhd" selftest --cells 8

cmake -S "$prefix/share/mcmhd/example" -B example "-DCMAKE_PREFIX_PATH=$prefix" "${@:2}"
cmake --build example
example/collocation "$sine"

if [[ -n $(find "$prefix" -name mcmhdMpiTargets.cmake) ]]; then
  cmake -S "$here/two_groups" -B two_groups "-DCMAKE_PREFIX_PATH=$prefix" "${@:2}"
  cmake --build two_groups
fi
