#!/usr/bin/env python3
"""Makes and drops Controls in a loop, with threads, interrupts and failing callbacks, and watches resident memory.

It fails if the last tenth of the time ends with over 10% and 5 MB more than the second tenth. It needs Linux.
"""

import argparse
import contextlib
import gc
import os
import random
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import clingo

import dagasp
from common import INSTANCES

ENDLESS = "{p(1..60)}."


class Planned(Exception):
    """The exception that a callback raises on purpose."""


def fail(*_: object) -> None:
    raise Planned


class Failing:
    """A propagator that raises after a few calls."""

    def __init__(self, calls: int) -> None:
        self.calls = calls

    def init(self, init: clingo.PropagateInit) -> None:
        for atom in init.symbolic_atoms:
            init.add_watch(init.solver_literal(atom.literal))

    def propagate(self, control: clingo.PropagateControl, changes: Sequence[int]) -> None:
        self.calls -= 1
        if self.calls < 0:
            raise Planned


def grounded(rng: random.Random, program: str, models: int = 0) -> clingo.Control:
    control = dagasp.Control([str(models), f"-t{rng.choice([1, 1, 2, 3])}"], logger=lambda *_: None)
    control.add(program)
    control.ground()
    return control


def optimize(rng: random.Random) -> None:
    costs: list[int] = []
    grounded(rng, (INSTANCES / "round-trip.lp").read_text()).solve(on_model=lambda model: costs.extend(model.cost))
    assert min(costs) == 164


def interrupt(rng: random.Random) -> None:
    control = grounded(rng, ENDLESS)
    threading.Timer(rng.random() / 200, control.interrupt).start()
    assert control.solve().interrupted


def cancel(rng: random.Random) -> None:
    with grounded(rng, ENDLESS).solve(async_=True) as handle:
        handle.wait(rng.random() / 200)
        handle.cancel()


def drop_a_handle(rng: random.Random) -> None:
    assert grounded(rng, ENDLESS).solve(yield_=True).model() is not None


def fail_on_a_model(rng: random.Random) -> None:
    control = grounded(rng, ENDLESS)
    with contextlib.suppress(Planned):
        control.solve(on_model=fail)
        raise AssertionError("the exception is lost")
    assert control.solve(on_model=lambda _: False).satisfiable


def fail_in_a_propagator(rng: random.Random) -> None:
    control = grounded(rng, ENDLESS)
    control.register_propagator(Failing(rng.randrange(20)))  # type: ignore[arg-type]
    with contextlib.suppress(Planned):
        control.solve()
        raise AssertionError("the exception is lost")


def take_steps(rng: random.Random) -> None:
    control = grounded(rng, "#program step(t). {a(t); b(t)}. :- a(t), not b(t-1).", models=2)
    for step in range(5):
        control.ground([("step", [clingo.Number(step)])])
        assert control.solve(on_model=lambda model: bool(model.symbols(atoms=True)) or True).satisfiable
        control.cleanup()


def schedule(rng: random.Random) -> None:
    theory, control = __import__("clingodl").ClingoDLTheory(), dagasp.Control()
    theory.configure("minimize-variable", "makespan")
    theory.register(control)
    control.load(str(INSTANCES / "job-shop.lp"))
    control.ground()
    assert control.solve(on_model=theory.on_model).exhausted


JOBS: list[Callable[[random.Random], None]] = [
    *(optimize, interrupt, cancel, drop_a_handle, fail_on_a_model, fail_in_a_propagator, take_steps, schedule)
]


def resident_megabytes() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    seconds = 60 * parser.parse_args().minutes
    dagasp.install()
    rng, sizes, controls = random.Random(0), [], 0
    for _ in range(10):
        end = time.monotonic() + seconds / 10
        while time.monotonic() < end:
            rng.choice(JOBS)(rng)
            controls += 1
        sizes.append(resident_megabytes())
    is_flat = sizes[-1] <= 1.1 * sizes[1] + 5
    print("Memory is flat" if is_flat else "Memory grows", f"over {controls} controls; MB after each tenth:", end=" ")
    print(*(f"{size:.1f}" for size in sizes))
    return 0 if is_flat else 1


if __name__ == "__main__":
    sys.exit(main())
