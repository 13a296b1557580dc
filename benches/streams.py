#!/usr/bin/env python3
"""Times `dagasp stream` through its pipe, beside clingo's multi-shot solving in this process.

The streams are those of Dodaro, Eiter, Ogris and Schekotihin, "Managing Caching Strategies for Stream Reasoning with
Reinforcement Learning". Times are in milliseconds and leave out the first tick.
"""

import argparse
import itertools
import json
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import clingo

from common import INSTANCES, ground, print_header, print_row

# The inputs that are true at one tick, the names to add and to remove, and a tick's time and satisfiability.
World = frozenset[str]
Change = tuple[list[str], list[str]]
Tick = tuple[float, bool]
Square = tuple[int, int]

RATES = ["0.01", "0.1", "0.5", "1"]
POLICIES = [
    "--cache=lbd",
    *(f"--cache=bandit --learning-rate={rate}" for rate in RATES),
    "--cache=none",
    "--cache=restart",
]
STREAMS = ["queens:30", "queens:50", "units:9:2.2", "units:9:0.7", "units:11:2.2", "units:11:0.7"]


def zipf(rng: random.Random, count: int, skew: float) -> int:
    return rng.choices(range(count), [rank**-skew for rank in range(1, count + 1)])[0]


def partner_units(rng: random.Random, length: int, skew: float) -> Iterator[World]:
    """A zone fails, a repair is tried, a sensor fails, a repair is tried. Four repairs in five succeed."""
    zones = [f"room({row},{column})" for row in (1, 2) for column in range(1, length + 1)]
    doors = [f"door(room({row},{column}),room({row},{column + 1}))" for row in (1, 2) for column in range(1, length)]
    doors += [f"door(room(1,{column}),room(2,{column}))" for column in range(1, length + 1)]
    rng.shuffle(zones)
    rng.shuffle(doors)
    faults: World = frozenset()
    yield faults
    for parts in itertools.cycle([zones, doors]):
        faults |= {f"off({parts[zipf(rng, len(parts), skew)]})"}
        yield faults
        faults = frozenset() if rng.random() < 0.8 else faults
        yield faults


def queens(rng: random.Random, size: int) -> Iterator[World]:
    """The board turns, gains a queen, turns again, and is mostly restored."""

    def with_queen(board: list[Square], column: int) -> list[Square]:
        def is_safe(row: int) -> bool:
            return all(r != row and c != column and abs(r - row) != abs(c - column) for r, c in board)

        rows = [row for row in range(1, size + 1) if is_safe(row)]
        return [*board, (rng.choice(rows), column)] if rows else board

    def turned(board: list[Square]) -> list[Square]:
        return [(size + 1 - column, row) for row, column in board]

    def world(board: list[Square]) -> World:
        return frozenset(f"given({row},{column})" for row, column in board)

    columns = rng.sample(range(1, size + 1), size)
    original: list[Square] = []
    for column in rng.sample(columns, size * 2 // 5):
        original = with_queen(original, column)
    board = original
    while True:
        yield world(board)
        yield world(board := turned(board))
        free = [column for column in columns if all(column != c for _, c in board)] or columns
        yield world(board := with_queen(board, free[zipf(rng, len(free), 1.35)]))
        yield world(board := turned(board))
        board = original if rng.random() < 0.95 else board


def changes_between(worlds: Iterable[World]) -> list[Change]:
    pairs = itertools.pairwise(itertools.chain([frozenset[str]()], worlds))
    return [(sorted(after - before), sorted(before - after)) for before, after in pairs]


def run_dagasp(command: str, program: Path, changes: list[Change]) -> tuple[list[Tick], list[int]]:
    """Also returns the resident kilobytes after each tenth of the stream."""
    ticks, memory = [], []
    with subprocess.Popen(
        [*shlex.split(command), str(program)], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.stdin and child.stdout
        for index, (add, remove) in enumerate(changes, 1):
            line = json.dumps({"add": add, "remove": remove}).encode() + b"\n"
            start = time.perf_counter()
            child.stdin.write(line)
            child.stdin.flush()
            reply = json.loads(child.stdout.readline())
            ticks.append((time.perf_counter() - start, reply["result"] == "SATISFIABLE"))
            if index % max(len(changes) // 10, 1) == 0:
                memory.append(4 * int(Path(f"/proc/{child.pid}/statm").read_text().split()[1]))
    return ticks, memory


def run_clingo(flags: list[str], encoding: str, size: int, changes: list[Change]) -> list[Tick]:
    control = clingo.Control([*flags, f"--const=n={size}"])
    control.load(str(INSTANCES / f"{encoding}.lp"))
    control.ground([("base", [])])
    literals = {str(atom.symbol): atom.literal for atom in control.symbolic_atoms if atom.is_external}
    ticks = []
    for add, remove in changes:
        start = time.perf_counter()
        for name in add + remove:
            control.assign_external(literals[name], name in add)
        result = control.solve(on_model=lambda model: model.symbols(shown=True) is not None)
        ticks.append((time.perf_counter() - start, bool(result.satisfiable)))
    return ticks


def total(ticks: list[Tick]) -> float:
    return sum(seconds for seconds, _ in ticks[1:])


def figures(ticks: list[Tick]) -> list[str]:
    times = [1000 * seconds for seconds, _ in ticks[1:]]
    slow = statistics.quantiles(times, n=100, method="inclusive")[-1]
    return [f"{statistics.median(times):.2f}", f"{slow:.1f}", f"{sum(times):.0f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streams", nargs="*", default=STREAMS, help="queens:SIZE or units:LENGTH:SKEW")
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--policy", action="append", help="flags of dagasp stream; default: every policy")
    parser.add_argument("--ticks", type=int, default=256)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--drift", action="store_true", help="show time and memory by tenths of the stream, without clingo"
    )
    options = parser.parse_args()

    if options.drift:
        print_header("Stream", "Milliseconds a tick, by tenths", "Megabytes")
    else:
        print_header("Stream", "Solver", "Median", "99th percentile", "Total", "Total over clingo's")
    for stream in options.streams:
        kind, size, *skew = stream.split(":")
        rng = random.Random(options.seed)
        worlds = queens(rng, int(size)) if kind == "queens" else partner_units(rng, int(size), float(skew[0]))
        encoding = "queens-completion" if kind == "queens" else "partner-units"
        changes = changes_between(itertools.islice(worlds, options.ticks))
        with tempfile.TemporaryDirectory() as scratch:
            program = ground(encoding, {"n": int(size)}, Path(scratch) / "program")
            if options.drift:
                ticks, memory = run_dagasp(f"{options.solver} stream {(options.policy or [''])[0]}", program, changes)
                tenth = len(ticks) // 10
                means = (1000 * total(ticks[start : start + tenth]) / tenth for start in range(0, 10 * tenth, tenth))
                print_row(
                    [stream, " ".join(f"{mean:.2f}" for mean in means), " ".join(f"{kb / 1024:.1f}" for kb in memory)]
                )
                continue
            peer = min(
                (run_clingo(flags, encoding, int(size), changes) for flags in ([], ["--configuration=trendy"])),
                key=total,
            )
            print_row([stream, "clingo", *figures(peer), "1"])
            for policy in options.policy or POLICIES:
                ticks, _ = run_dagasp(f"{options.solver} stream {policy}", program, changes)
                if [tick[1] for tick in ticks] != [tick[1] for tick in peer]:
                    sys.exit(f"{stream}: {policy} disagrees with clingo")
                name = policy.replace("--cache=", "").replace("--learning-rate=", "")
                print_row([stream, name, *figures(ticks), f"{total(ticks) / total(peer):.2f}"])
    return 0


if __name__ == "__main__":
    sys.exit(main())
