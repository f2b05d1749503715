#!/usr/bin/env bash
# Installs the committed Picket as a user would, and checks some models outside the checkout.
# Usage: scripts/test-install.sh git|package [CARGO-INSTALL-OPTION...]
# `package --debug` reuses the dependencies that `cargo build` left in the target directory.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
route=${1:-}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$checkout/target}")
export CARGO_TARGET_DIR

case $route in
git)
    # Cargo takes its git checkouts to be unchanging, and would install any earlier build as it is.
    CARGO_TARGET_DIR=$scratch/target
    source=(--git "file://$checkout" --rev "$(git -C "$checkout" rev-parse HEAD)" picket)
    ;;
package)
    cargo package --manifest-path "$checkout/Cargo.toml" --locked --no-verify --allow-dirty \
        --target-dir "$scratch"
    mkdir "$scratch/source"
    # Fresh times, or Cargo could take the build of an earlier package for this one.
    tar -xmzf "$scratch"/package/picket-*.crate -C "$scratch/source" --strip-components 1
    source=(--path "$scratch/source")
    ;;
*)
    echo "usage: scripts/test-install.sh git|package [CARGO-INSTALL-OPTION...]" >&2
    exit 2
    ;;
esac

cd "$scratch"
cargo install --locked --root "$scratch" "${source[@]}" "${@:2}"
rm -rf source package
"$checkout/scripts/test-binary.sh" bin/picket
