#!/usr/bin/env python3
"""Solves random programs of 50 to 500 atoms, ground by gringo, with dagasp and with the clasp in PyPI's clingo.

The two must agree on the models, projections, optima or consequences. Each disagreement is printed with its program.
"""

import argparse
import json
import random
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import clingo

MOST_MODELS = 300
MOST_CONFLICTS = 20_000
MODES = [
    "--opt-mode=ignore",
    "--opt-mode=ignore --project",
    "--opt-mode=opt",
    "--opt-mode=optN",
    "--opt-mode=ignore --enum-mode=brave",
    "--opt-mode=ignore --enum-mode=cautious",
]

# Each model's names and costs.
Models = list[tuple[list[str], list[int]]]


def random_program(rng: random.Random) -> str:
    """Free atoms, others defined from them with loops, and enough constraints to leave few models."""
    atoms = rng.randint(50, 500)
    free = rng.randint(8, 24)
    reach = rng.choice([0, 3, 20])
    disjunctions = rng.choice([0, 0.03, 0.1])

    def literal(most: int, negated: float) -> str:
        return f"{'not ' if rng.random() < negated else ''}a({rng.randint(1, min(most, atoms))})"

    def body(size: int, most: int, negated: float) -> str:
        return ", ".join(literal(most, negated) for _ in range(size))

    def weighted(size: int, most: int, least_weight: int = 1, suffix: str = "") -> str:
        return "; ".join(f"{rng.randint(least_weight, 4)}{suffix},{i}: {literal(most, 0.2)}" for i in range(size))

    rules = [f"{{ a(1..{free}) }}."]
    for atom in range(free + 1, atoms + 1):
        rules.append(f"a({atom}) :- {body(2, atom - 1, 0.4)}.")
        other = f"a({min(atom + rng.randint(1, 3), atoms)})"
        if rng.random() < disjunctions:
            rules.append(f"a({atom}); {other} :- {body(2, atom + reach, 0.2)}.")
            rules += [f"a({atom}) :- {other}, {literal(free, 0.5)}.", f"{other} :- a({atom}), {literal(free, 0.5)}."]
        elif rng.random() < 0.15:
            rules.append(f"a({atom}) :- {rng.randint(3, 9)} <= #sum {{ {weighted(5, atom - 1 + reach)} }}.")
        else:
            rules.append(f"a({atom}) :- {literal(atom - 1 + reach, 0)}, {literal(atom - 1, 0.3)}.")
    rules += [f":- {body(3, atoms, 0.5)}." for _ in range(int(free * rng.uniform(1, 3.5)))]
    for _ in range(rng.choice([0, 10, 25])):
        source, target = rng.sample(range(12), 2)
        rules.append(f"#edge ({source},{target}): {literal(atoms, 0)}.")
    rules += [f"#minimize {{ {weighted(20, atoms, -2, f'@{level}')} }}." for level in range(rng.randint(1, 2))]
    rules.append("#show.")
    rules += [f"#show a({atom}): a({atom})." for atom in rng.sample(range(1, atoms + 1), rng.choice([6, 40]))]
    return "\n".join(rules)


def by_clasp(program: Path, flags: list[str]) -> Models | None:
    """`None` if there are too many models, or they are too hard to find."""
    control = clingo.Control([*flags, "0", f"--solve-limit={MOST_CONFLICTS}"], logger=lambda _code, _message: None)
    control.load_aspif([str(program)])
    models: Models = []

    def keep(model: clingo.Model) -> bool:
        if "--opt-mode=optN" not in flags or model.optimality_proven or not model.cost:
            models.append((sorted(map(str, model.symbols(shown=True))), model.cost))
        return len(models) <= MOST_MODELS

    return models if control.solve(on_model=keep).exhausted else None


def by_dagasp(solver: str, program: Path, flags: list[str]) -> Models:
    quiet = ["--quiet=1"] if "--opt-mode=optN" in flags else []
    command = [*shlex.split(solver), *flags, *quiet, "0", "--verify", "--outf=2", str(program)]
    run = subprocess.run(command, capture_output=True, check=False)
    if run.returncode not in (20, 30):
        return [([f"exit code {run.returncode}: {run.stderr.decode()}"], [])]
    witnesses = json.loads(run.stdout)["Call"][0].get("Witnesses", [])
    return [(sorted(witness["Value"]), witness.get("Costs", [])) for witness in witnesses]


def gist(models: Models, mode: str) -> object:
    """What does not depend on the order of the search."""
    if mode == "--opt-mode=opt":
        return [costs for _, costs in models[-1:]]
    return models[-1:] if "--enum-mode" in mode else sorted(models)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--programs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng, counts = random.Random(options.seed), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "program.aspif"
        while counts["compared"] < options.programs:
            source, mode = random_program(rng), rng.choice(MODES)
            with program.open("wb") as out:
                subprocess.run(["gringo", "--warn=none"], input=source.encode(), stdout=out, check=True)
            theirs = by_clasp(program, mode.split())
            if theirs is None:
                continue
            ours = by_dagasp(options.solver, program, [*mode.split(), f"--seed={counts['compared']}"])
            counts.update(compared=1, satisfiable=bool(theirs))
            if gist(ours, mode) != gist(theirs, mode):
                counts["different"] += 1
                print(f"% {mode}\n% dagasp: {gist(ours, mode)}\n% clasp: {gist(theirs, mode)}\n{source}", flush=True)
    print(f"{counts['compared']} programs, {counts['different']} disagreements, {counts['satisfiable']} satisfiable")
    return 1 if counts["different"] else 0


if __name__ == "__main__":
    sys.exit(main())
