#!/bin/bash
# Checks that today's program takes the tokens, reports and proofs in a folder that a released one has written.
#
# Usage: tests/stored.sh DAGASP FOLDER
#
# Beside NAME.aspif, the folder may have NAME.cubes, NAME.reports, NAME.counts and NAME.proof.
set -euo pipefail
shopt -s nullglob
dagasp=$(realpath "${1:?usage: tests/stored.sh DAGASP FOLDER}")
cd "${2:?usage: tests/stored.sh DAGASP FOLDER}"

solver() { "$dagasp" "$@" || [[ $? =~ ^[123]0$ ]]; }

# The optimum if there is one, and else the number of models.
result() { awk '/^Models +:/ { models = $3 } /^Optimization +:/ { cost = $3 } END { print cost == "" ? models : cost }'; }

agree() {
    [[ -n $2 && $2 = "$3" ]] || { echo "$1 gives '$2' and not '$3'" >&2; exit 1; }
    echo "$1: $2"
}

for program in *.aspif; do
    name=${program%.aspif}
    if [ -f "$name.cubes" ]; then
        whole=$(solver 0 --quiet "$program" | result)
        parts=$(while read -r cube; do solver 0 --quiet=1 --outf=2 --cube="$cube" "$program"; done < "$name.cubes")
        if ! grep -q '"Costs"' <<< "$parts"; then
            parts=$(while read -r cube; do solver 0 --quiet --outf=2 --cube="$cube" "$program"; done < "$name.cubes")
        fi
        agree "$name.cubes" "$(solver merge <<< "$parts" | result)" "$whole"
        for reports in "$name".{reports,counts}; do
            [ ! -f "$reports" ] || agree "$reports" "$(solver merge "$reports" | result)" "$whole"
        done
    fi
    [ ! -f "$name.proof" ] || "$dagasp" check "$program" "$name.proof"
done
