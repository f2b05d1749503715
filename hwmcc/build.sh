#!/usr/bin/env bash
# Builds the competition entry, the static binary hwmcc/picket, and tries it from another directory.
set -euo pipefail
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}
host=$(rustc --print host-tuple)

# Naming the target keeps the flag away from procedural macros, which cannot be static.
RUSTFLAGS="${RUSTFLAGS:-} -C target-feature=+crt-static" \
    cargo build --release --locked --bin picket --target "$host" --target-dir "$target"
binary=$target/$host/release/picket

headers=$(readelf --program-headers --dynamic "$binary")
if grep -E 'INTERP|NEEDED' <<<"$headers" >&2; then
    echo "$binary is not static" >&2
    exit 1
fi
scripts/test-binary.sh "$binary"
install --strip "$binary" hwmcc/picket
echo "built hwmcc/picket"
