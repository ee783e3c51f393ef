# shellcheck shell=bash
# Paths and messages that every script shares.

root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${MCMHD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/mcmhd}
jobs=${MCMHD_JOBS:-$(getconf _NPROCESSORS_ONLN)}
export root cache jobs

say() { printf 'mcmhd set-up: %s\n' "$*" >&2; }

die() {
  say "$*"
  exit 1
}

# logged LOG COMMAND...: runs the command quietly, and shows the end of its log if it fails.
logged() {
  local log=$1
  shift
  "$@" >>"$log" 2>&1 && return
  tail -n 40 "$log" >&2
  die "'$1' failed; the whole log is $log"
}
