#!/usr/bin/env bash
# Installs the reader, and then the solver over it, from a local git URL into a new environment outside the checkout.
# The wheel that pip has built on the way then replaces it. Only what is committed counts.
set -euo pipefail
url=git+file://$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
python3 -m venv environment
export PATH=$work/environment/bin:$PATH
# Optimising would double the time of the build.
export SKBUILD_CMAKE_BUILD_TYPE=${SKBUILD_CMAKE_BUILD_TYPE:-None}

solve() {
  python - <<'END'
import mcmhd

result = mcmhd.run(mcmhd.shipped_case("sine"), {"sampling.samples": 2})
assert abs(result.mean["rho"].mean() - 2) < 1e-12
END
}

CXX=false CC=false pip install -q "$url#subdirectory=python"
if solve 2>refusal; then exit 1; fi
grep -q 'pip install' refusal

# pip keeps the wheel of a URL that names a commit.
pip install -q --cache-dir cache "$url@$(git -C "${url#git+file://}" rev-parse HEAD)"
solve

pip uninstall -q -y mcmhd
pip install -q --no-index "$(find cache -name 'mcmhd-*.whl')"
solve
mcmhd examples sine
mcmhd run sine.toml --set sampling.samples=2
mcmhd-report sine.h5
mcmhd-serve --help >/dev/null
