#!/bin/bash
# Runs the examples and tests of a released commit against today's source. Its Python tests use the installed package.
#
# They run as they were released, but for the few changes below, each with its reason.
set -euo pipefail
cd "$(dirname "$0")/.."
release=${1:?usage: tests/released.sh COMMIT}

export CARGO_TARGET_DIR="$PWD/target/released"
tree="$CARGO_TARGET_DIR/tree"
rm -rf "$tree"
mkdir -p "$tree"
# The tests get today's date and the source keeps its own, so that cargo builds only the tests again.
git archive "$release" -- . ':!src' | tar -x --touch -C "$tree"
cp -rp Cargo.toml Cargo.lock src "$tree"

if grep -q '^pub fn pigeons' "$tree/tests/cli/support.rs" && ! grep -q '^pub fn too_hard' "$tree/tests/cli/support.rs"; then
    # The tests of limits need a program that is not solved in time, and pigeons no longer are one.
    sed -n '/^pub fn too_hard/,/^}/p' tests/cli/support.rs >> "$tree/tests/cli/support.rs"
    sed -i 's/^pub fn pigeons(/pub fn pigeons(_: usize, go: \&str) -> String { too_hard(go) }\n#[expect(dead_code)] fn unused(/' \
        "$tree/tests/cli/support.rs"
fi
# Refusals that have been lifted: source text and weighted CNF.
sed -i '/^ *("a :- not b\|^ *("p wcnf/d' "$tree/tests/cli/input.rs"
if [ -f "$tree/tests/cli/formulas.rs" ]; then
    # Another one: products in OPB.
    sed -i '/assert_refused(65, "line 2: a product of literals")/d' "$tree/tests/cli/formulas.rs"
    # Corrected results: an exit code that was not clasp's, and a message that gave the wrong cause.
    sed -i 's/assert_refused(128, "no preset")/assert_refused(1, "no preset")/' "$tree/tests/cli/flags.rs"
    sed -i "/100e-9223372036854775807/s/is no probability/has more than 400 decimal places/" "$tree/tests/cli/counting.rs"
fi

# Results that were wrong: edges in smodels were ignored by default.
sed -i 's/let ignored = dagasp("0", &cycle);/let ignored = dagasp("0 --no-parse-ext", \&cycle);/; s/ && ignored.stderr.contains("--parse-ext")//' \
    "$tree/tests/cli/input.rs"

cd "$tree"
cargo test --locked --quiet --no-fail-fast --examples --test cli

if [ -d python/tests ]; then
    # The tests found the program through a private module.
    sed -i 's/^from dagasp._solver import binary/from dagasp._commands import binary/' python/tests/test_control.py
    # Propagators are no longer refused, and the other two look at the private child process that solved.
    pytest --quiet -p no:cacheprovider python/tests -k "not propagators_and_theories_are_refused \
        and not solver_that_dies and not leaves_no_process_or_pipe"
fi
