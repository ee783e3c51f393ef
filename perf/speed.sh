#!/usr/bin/env bash
# Times whole runs of the three 2D cases, with short steps and with long ones.
# usage: perf/speed.sh [PROGRAM] [REPEATS]
set -euo pipefail
root=$(dirname "${BASH_SOURCE[0]}")/..
program=${1:-$root/build/mcmhd}
repeats=${2:-3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# timed_run CASE DT_OVER_H: the summary's keys and values, one pair a line, and the whole process's seconds.
timed_run() {
  local start=$EPOCHREALTIME
  "$program" run "$root/configs/$1.toml" --set "time.dt_over_h=$2" --set sampling.samples=40 \
    --quiet --json --force -o "$work/result.h5" | tr -d '{}":' | tr ',' '\n'
  echo "start ${start/,/.}"
  echo "end ${EPOCHREALTIME/,/.}"
}

echo '| Case | Samples/s | ns per cell-step and thread | Products per step | Initial data and statistics | Time at dt_over_h = 8, over that at 0.5 |'
echo '|---|---|---|---|---|---|'
for name in sine kelvin_helmholtz orszag_tang; do
  # The two steps take turns, and the fastest run of each counts, so a busy machine does not skew their ratio.
  for ((k = 0; k < repeats; ++k)); do
    timed_run "$name" 0.5 | sed 's/^/small /'
    timed_run "$name" 8 | sed 's/^/large /'
  done | LC_ALL=C awk -v name="$name" '
    { v[$2] = $3 }
    $2 == "end" && (!($1 in best) || v["end"] - v["start"] < best[$1]) {
      best[$1] = t = v["end"] - v["start"]
      if ($1 == "small") {
        row = sprintf("%.1f | %.0f | %.1f | %.1f%%", v["samples"] / t,
          1e9 * t * v["threads"] / (v["samples"] * v["cells"] * v["steps"]), v["krylov_per_step"],
          100 * (v["seconds_initial_data"] + v["seconds_statistics"]) / t)
      }
    }
    END { printf "| %s | %s | %.2f |\n", name, row, best["large"] / best["small"] }'
done
