#!/usr/bin/env bash
# Profiles one run with perf, and prints the functions that take the most time.
# Usage: scripts/profile.sh [PICKET-OPTION...] MODEL
# CALL_GRAPH=1 records callers too. The samples stay in perf.data, for `perf report` or `perf annotate`.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
target=${CARGO_TARGET_DIR:-$checkout/target}
: "${1:?usage: scripts/profile.sh [PICKET-OPTION...] MODEL}"

cargo build --manifest-path "$checkout/Cargo.toml" --target-dir "$target" --profile profiling

status=0
perf record --freq 999 ${CALL_GRAPH:+--call-graph=dwarf} --output perf.data -- \
    "$target/profiling/picket" "$@" || status=$?
# Each verdict has its own exit status.
case $status in
0 | 10 | 30) perf report --input perf.data --stdio --no-children --sort symbol --percent-limit 0.5 ;;
*) exit "$status" ;;
esac
