#!/usr/bin/env bash
# Installs the last commit in each of four ways, and runs a comparison outside the checkout with each.
# Set CARGO_TARGET_DIR to an absolute path to let the builds share their dependencies.
set -euo pipefail
repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$repository" clone
built="${CARGO_TARGET_DIR:-$work/clone/target}"

main_job() {
    "$work/$1/bin/tollflow" compare two-cities --seeds 2 --out "results-$1" >/dev/null
    test -s "results-$1/report.html" && test -s "results-$1/figures/map.png"
    echo "$1 works"
}

cargo install --quiet --locked --git "file://$repository" --root from-git
main_job from-git

# The packaged crates stand in for a registry, and the clone is gone by the time that they are built.
(cd clone && cargo package --quiet --workspace --no-verify)
mkdir crates
patches=()
for archive in "$built"/package/tollflow-*.crate; do
    tar -xzf "$archive" -C crates
    name=$(basename "$archive" .crate)
    case "${name%-*}" in
    tollflow) main="crates/$name" ;;
    tollflow-python) ;;
    *) patches+=(--config "patch.crates-io.${name%-*}.path='$work/crates/$name'") ;;
    esac
done
python3 -m venv from-wheel
from-wheel/bin/pip wheel --quiet --no-deps --wheel-dir wheels ./clone
rm -rf clone

cargo install --quiet --path "$main" "${patches[@]}" --root from-crates
main_job from-crates

from-wheel/bin/pip install --quiet wheels/tollflow-*-abi3-*.whl
main_job from-wheel

python3 -m venv from-pip-git
from-pip-git/bin/pip install --quiet "git+file://$repository"
main_job from-pip-git
