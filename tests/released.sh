#!/bin/bash
# Builds the examples of a released commit, and runs its command-line tests, against today's source.
set -euo pipefail
cd "$(dirname "$0")/.."
release=${1:?usage: tests/released.sh COMMIT}

export CARGO_TARGET_DIR="$PWD/target/released"
tree="$CARGO_TARGET_DIR/tree"
rm -rf "$tree"
mkdir -p "$tree"
git archive "$release" -- . ':!src' | tar -x -C "$tree"
cp -r Cargo.toml Cargo.lock src "$tree"

# The tests of limits need a program that is not solved in time, and pigeons no longer are one.
sed -n '/^pub fn too_hard/,/^}/p' tests/cli/support.rs >> "$tree/tests/cli/support.rs"
sed -i 's/^pub fn pigeons(/pub fn pigeons(_: usize, go: \&str) -> String { too_hard(go) }\n#[expect(dead_code)] fn unused(/' \
    "$tree/tests/cli/support.rs"
# Refusals that have been lifted: source text and weighted CNF.
sed -i '/^ *("a :- not b\|^ *("p wcnf/d' "$tree/tests/cli/input.rs"

cd "$tree"
cargo test --locked --quiet --no-fail-fast --examples --test cli
