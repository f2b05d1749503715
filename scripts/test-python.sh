#!/usr/bin/env bash
# Builds the wheel, and tests it in a fresh environment. One test needs Yosys.
# Usage: scripts/test-python.sh [MATURIN-BUILD-OPTION...]
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python3 -m venv "$scratch/venv"
PATH=$scratch/venv/bin:$PATH
pip install --quiet --disable-pip-version-check maturin==1.17.3 mypy==2.5.0
maturin build --quiet --locked --manifest-path "$checkout/python/Cargo.toml" --out "$scratch/wheels" "$@"
pip install --quiet --disable-pip-version-check --no-index "$scratch"/wheels/picket-*.whl
cd "$scratch"
python -B -m unittest discover --start-directory "$checkout/python/tests"
# maturin wraps the compiled module in a package, which has the stubs.
echo picket.picket >allowed
python -m mypy.stubtest --allowlist allowed picket
