#!/usr/bin/env bash
# Gives a copy of a binary the competition's call, in an empty directory with an empty environment.
# Usage: scripts/test-binary.sh PICKET
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp "${1:?usage: scripts/test-binary.sh PICKET}" "$scratch/picket"
cp "$(dirname "$0")"/../examples/designs/*.aag "$scratch"
cd "$scratch"

# Usage: expect MODEL VERDICT STATUS EVIDENCE
expect() {
    local verdict status=0
    verdict=$(env -i ./picket "$1" cex.aiw cert.aig) || status=$?
    if [[ $verdict != "$2" || $status != "$3" ]]; then
        echo "$1: expected $2 and status $3, got '$verdict' and status $status" >&2
        exit 1
    fi
    env -i ./picket certify "$1" "$4"
}

expect arbiter.aag unsat 0 cert.aig
expect fifo.aag sat 10 cex.aiw
printf '%s\n' 'aag 1 0 1 0 0 0 0 1' '2 3' 1 2 >toggles.aag
printf '%s\n' 'aag 1 0 1 0 0 0 0 1' '2 1' 1 3 >settles.aag
expect toggles.aag sat 10 cex.aiw
expect settles.aag unsat 0 cert.aig
echo "ok: $1 decides safety and liveness, with evidence"
