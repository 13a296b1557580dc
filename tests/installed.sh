#!/bin/bash
# Installs each kind of package outside the checkout, and runs the main job, a propagator and a job shop with it.
#
# Usage: tests/installed.sh [PROFILE]
#
# The profile is `dev` unless it is given, as its dependencies are built already. It needs gringo and maturin.
set -euo pipefail
profile=${1:-dev}
checkout=$(realpath "$(dirname "$0")/..")
export CARGO_TARGET_DIR=$checkout/target
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cd "$checkout"
cargo package --locked --allow-dirty --no-verify --quiet
tar -xzf "$(find target/package -maxdepth 1 -name 'dagasp-*.crate' | sort -V | tail -n 1)" -C "$scratch"
maturin sdist --out "$scratch/sdist" 2> /dev/null
cp instances/{round-trip.aspif,job-shop.lp} examples/propagator.py "$scratch"
cd "$scratch"

prints() {
    local output
    output=$("${@:2}") || [ $? = 30 ]
    grep -qx "$1" <<< "$output" || { echo "${*:2} does not print '$1'" >&2; exit 1; }
}

# The first argument is the folder of the installation, and the others run the propagator.
runs_the_jobs() {
    prints "Optimization : 164" "$1/bin/dagasp" round-trip.aspif
    prints "Optimization : 36" "$1/bin/dagasp" job-shop.lp --minimize-variable=makespan
    prints "92 .*" "${@:2}"
    echo "The $1 runs"
}

installs_with_cargo() {
    cargo install --locked --quiet --profile "$profile" --bin dagasp --example propagator --root "$@"
    runs_the_jobs "$1" "$1/bin/propagator"
}
installs_with_cargo crate --path dagasp-*
installs_with_cargo repository --git "file://$checkout" dagasp

# Installing a source distribution is these two steps.
MATURIN_PEP517_ARGS=--profile=$profile pip wheel --quiet --no-deps --no-cache-dir --wheel-dir built sdist/*
python3 -m venv wheel
wheel/bin/pip install --quiet built/*
runs_the_jobs wheel wheel/bin/python propagator.py
