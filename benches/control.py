#!/usr/bin/env python3
"""Times the same Python programs on clingo's `Control` and on dagasp's. Each figure is the median over the seeds."""

import argparse
import heapq
import random
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Sequence

import clingo
from clingo import Function, Number

import dagasp
from common import INSTANCES, print_header, print_row

# Makes a control from its arguments.
Kind = Callable[[list[str]], clingo.Control]
COLOURING = """node(1..n,1..n). 1 { colour(X,Y,1..4) } 1 :- node(X,Y).
    :- colour(X,Y,C), colour(X+1,Y,C). :- colour(X,Y,C), colour(X,Y+1,C). #show colour/3."""
WALK = """cell(1..34,1..34). step(1,0;0,1;-1,0;0,-1). at(1,1,0).
    wall(X,Y) :- cell(X,Y), X \\ 8 = 0, (Y + 2*X) \\ 34 > 2.
    #program step(t). #external query(t). 1 { move(D,E,t) : step(D,E) } 1.
    at(X+D,Y+E,t) :- at(X,Y,t-1), move(D,E,t), cell(X+D,Y+E), not wall(X+D,Y+E).
    :- query(t), not at(34,34,t). #show move/3."""
JOB_SHOP = """before((J,S),(J,S+1),D) :- task((J,S),_,D), task((J,S+1),_,_).
    1 { before(A,B,D); before(B,A,E) } 1 :- task(A,M,D), task(B,M,E), A < B.
    before(start,A,0) :- task(A,_,_). before(A,start,D-135) :- task(A,_,D)."""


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


def fresh_controls(kind: Kind) -> None:
    for _ in range(1000):
        grounded(kind, "{a}. b :- a.").solve(on_model=read)


def yielded_models(kind: Kind) -> None:
    control = grounded(kind, COLOURING, "-c", "n=4", "100000")
    with control.solve(yield_=True) as handle:
        for model in handle:
            read(model)


def nogoods(kind: Kind) -> None:
    control = grounded(kind, "{ p(1..17) }.", "100000")
    atoms = [atom.literal for atom in control.symbolic_atoms]
    control.solve(on_model=lambda model: model.context.add_nogood([a if model.is_true(a) else -a for a in atoms]))


class Pigeonholes:
    """No two pigeons share a hole."""

    def init(self, init: clingo.PropagateInit) -> None:
        places = init.symbolic_atoms.by_signature("place", 2)
        self.holes = {init.solver_literal(atom.literal): atom.symbol.arguments[1].number for atom in places}
        self.holders: dict[int, int] = {}
        for literal in self.holes:
            init.add_watch(literal)

    def propagate(self, control: clingo.PropagateControl, changes: Sequence[int]) -> None:
        for literal in changes:
            holder = self.holders.setdefault(self.holes[literal], literal)
            if holder != literal and not (control.add_nogood([literal, holder]) and control.propagate()):
                return

    def undo(self, thread: int, assignment: clingo.Assignment, changes: Sequence[int]) -> None:
        for literal in changes:
            if self.holders.get(self.holes[literal]) == literal:
                del self.holders[self.holes[literal]]


def pigeons(kind: Kind) -> None:
    control = grounded(kind, "1 { place(P,1..8) } 1 :- P = 1..9.")
    control.register_propagator(Pigeonholes())  # type: ignore[arg-type]
    assert control.solve().unsatisfiable


class Precedences:
    """`before(A,B,D)` says that B starts at least D after A. It keeps the earliest starts, and refutes cycles."""

    def init(self, init: clingo.PropagateInit) -> None:
        self.arcs = defaultdict[int, list[tuple[str, str, int]]](list)
        self.present = defaultdict[str, list[tuple[str, int, int]]](list)
        self.starts = defaultdict[str, int](int)
        for atom in init.symbolic_atoms.by_signature("before", 3):
            (first, second, gap), literal = atom.symbol.arguments, init.solver_literal(atom.literal)
            self.arcs[literal].append((str(first), str(second), gap.number))
            init.add_watch(literal)

    def propagate(self, control: clingo.PropagateControl, changes: Sequence[int]) -> None:
        for literal in changes:
            for first, second, gap in self.arcs[literal]:
                if cycle := self.delay(first, second, gap, literal):
                    control.add_nogood(cycle)
                    return
                self.present[first].append((second, gap, literal))

    def delay(self, first: str, second: str, gap: int, literal: int) -> list[int]:
        """Moves the starts so that the arc fits, or else returns the literals of a cycle."""
        moved, causes = {}, {}
        queue = [(self.starts[second] - self.starts[first] - gap, second, first, literal)]
        while queue and queue[0][0] < 0:
            lack, node, source, cause = heapq.heappop(queue)
            if node in moved:
                continue
            moved[node], causes[node] = self.starts[node] - lack, (source, cause)
            if node == first:
                cycle = [cause]
                while source != first:
                    source, cause = causes[source]
                    cycle.append(cause)
                return cycle
            for target, length, cause in self.present[node]:
                heapq.heappush(queue, (self.starts[target] - moved[node] - length, target, node, cause))
        self.starts.update(moved)
        return []

    def undo(self, thread: int, assignment: clingo.Assignment, changes: Sequence[int]) -> None:
        for literal in changes:
            for first, _, _ in self.arcs[literal]:
                self.present[first] = [arc for arc in self.present[first] if arc[2] != literal]


def job_shops(kind: Kind) -> None:
    for seed in range(10):
        rng = random.Random(seed)
        steps = ((job, *step) for job in range(8) for step in enumerate(rng.sample(range(8), 8)))
        facts = "".join(f"task(({job},{step}),{machine},{rng.randint(1, 20)})." for job, step, machine in steps)
        control = grounded(kind, facts + JOB_SHOP)
        control.register_propagator(Precedences())  # type: ignore[arg-type]
        control.solve()


WORK: dict[str, Callable[[Kind], None]] = {
    "A million rules": million_rules,
    "1,000 calls that change externals": externals,
    "A horizon of 100 steps": horizon,
    "100,000 models": many_models,
    "100,000 models from a handle": yielded_models,
    "A nogood at each of 100,000 models": nogoods,
    "1,000 fresh controls": fresh_controls,
    "A propagator for pigeonholes": pigeons,
    "A propagator for differences": job_shops,
}


def milliseconds(work: Callable[[Kind], None], control: type[clingo.Control], seed: int) -> float:
    start = time.perf_counter()
    work(lambda arguments: control([f"--seed={seed}", *arguments]))
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of the name of some work")
    parser.add_argument("--runs", type=int, default=3, help="each under another seed (default 3)")
    options = parser.parse_args()
    print_header("Work", "clingo, ms", "dagasp, ms", "Ratio")
    for name, work in WORK.items():
        if options.only in name:
            controls = (clingo.Control, dagasp.Control)
            runs = [[milliseconds(work, control, seed) for control in controls] for seed in range(options.runs)]
            theirs, ours = map(statistics.median, zip(*runs, strict=True))
            print_row([name, f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs:.2f}"])


if __name__ == "__main__":
    main()
