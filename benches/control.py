#!/usr/bin/env python3
"""Times the same Python programs on clingo's `Control` and on dagasp's. Each figure is the least of several runs."""

import argparse
import random
import time
from collections.abc import Callable

import clingo
from clingo import Function, Number

import dagasp
from common import INSTANCES, print_header, print_row

Kind = type[clingo.Control]
COLOURING = """node(1..n,1..n). 1 { colour(X,Y,1..4) } 1 :- node(X,Y).
    :- colour(X,Y,C), colour(X+1,Y,C). :- colour(X,Y,C), colour(X,Y+1,C). #show colour/3."""
WALK = """cell(1..34,1..34). step(1,0;0,1;-1,0;0,-1). at(1,1,0).
    wall(X,Y) :- cell(X,Y), X \\ 8 = 0, (Y + 2*X) \\ 34 > 2.
    #program step(t). #external query(t). 1 { move(D,E,t) : step(D,E) } 1.
    at(X+D,Y+E,t) :- at(X,Y,t-1), move(D,E,t), cell(X+D,Y+E), not wall(X+D,Y+E).
    :- query(t), not at(34,34,t). #show move/3."""


def grounded(kind: Kind, program: str, *arguments: str) -> clingo.Control:
    control = kind(["--warn=none", *arguments])
    control.add(program)
    control.ground([("base", [])])
    return control


def read(model: clingo.Model) -> None:
    list(model.symbols(shown=True))


def million_rules(kind: Kind) -> None:
    grounded(kind, COLOURING, "-c", "n=270").solve(on_model=read)


def externals(kind: Kind) -> None:
    control = grounded(kind, (INSTANCES / "queens-completion.lp").read_text(), "-c", "n=12")
    rng, given = random.Random(1), list[clingo.Symbol]()
    for _ in range(1000):
        if len(given) == 3:
            control.assign_external(given.pop(0), False)
        given.append(Function("given", [Number(rng.randint(1, 12)), Number(rng.randint(1, 12))]))
        control.assign_external(given[-1], True)
        control.solve(on_model=read)


def horizon(kind: Kind) -> None:
    control = grounded(kind, WALK)
    for step in range(1, 101):
        control.ground([("step", [Number(step)])])
        control.assign_external(Function("query", [Number(step)]), True)
        control.solve(on_model=read)
        control.release_external(Function("query", [Number(step)]))


def many_models(kind: Kind) -> None:
    grounded(kind, COLOURING, "-c", "n=4", "100000").solve(on_model=read)


def tiny(kind: Kind) -> None:
    grounded(kind, "{a}. b :- a.").solve(on_model=read)


WORK: dict[str, Callable[[Kind], None]] = {
    "A million rules": million_rules,
    "1,000 calls that change externals": externals,
    "A horizon of 100 steps": horizon,
    "100,000 models": many_models,
    "A tiny program": tiny,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of the name of some work")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    print_header("Work", "clingo, ms", "dagasp, ms", "Ratio")
    for name, work in WORK.items():
        times: dict[Kind, list[float]] = {clingo.Control: [], dagasp.Control: []}
        for kind in [*times] * options.runs * (options.only in name):
            start = time.perf_counter()
            work(kind)
            times[kind].append(1000 * (time.perf_counter() - start))
        if options.only in name:
            theirs, ours = map(min, times.values())
            print_row([name, f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs:.2f}"])


if __name__ == "__main__":
    main()
