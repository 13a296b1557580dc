#!/usr/bin/env python3
"""Makes each call of the Python interface n and 10n times on a program of that size, with clingo and with dagasp.

A row is marked if the time grows more than twice as fast as both n and clingo's time, or is more than twice clingo's.
Times are processor seconds, and 0.02 s is added to both sides of a ratio.
"""

import argparse
import re
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import clingcon
import clingo
import clingodl
from clingo import Function, Number, Symbol, TruthValue, ast

import dagasp
from common import print_header, print_row
from dagasp._constraints import ClingconTheory
from dagasp._differences import ClingoDLTheory

SHIFT = 0.02


class Side(NamedTuple):
    control: Callable[..., clingo.Control]
    differences: Callable[[], Any]
    constraints: Callable[[], Any]

    def ground(self, text: str, *arguments: str, theory: Any = None) -> clingo.Control:
        control = self.control(["--warn=none", *arguments])
        if theory:
            theory.register(control)
            with ast.ProgramBuilder(control) as builder:
                ast.parse_string(text, lambda statement: theory.rewrite_ast(statement, builder.add))
        else:
            control.add(text)
        control.ground([("base", [])])
        return control


SIDES = (
    Side(clingo.Control, clingodl.ClingoDLTheory, clingcon.ClingconTheory),
    Side(dagasp.Control, ClingoDLTheory, ClingconTheory),
)
Case = Callable[[Side, int], object]
Call = Callable[[Any, int], object]
# A third of the atoms p(I) are found true, and a third false. Each e(I) is an input.
PROGRAM = r"""{{ p(1..{n}) }}. :- p(I), I\3 = 0. :- not p(I), I = 1..{n}, I\3 = 1.
#external e(1..{n}). #program s(t). {{ q(t) }}."""
THEORY_ATOMS = "#theory t {{ x {{}}; &a/0 : x, any }}. &a {{ I }} :- I = 1..{n}."


def p(index: int, name: str = "p") -> Symbol:
    return Function(name, [Number(index)])


def each(call: Call, subject: object, n: int) -> None:
    for index in range(1, n + 1):
        call(subject, index)


def between_searches(call: Call) -> Case:
    def run(side: Side, n: int) -> None:
        control = side.ground(PROGRAM.format(n=n))
        control.solve()
        control.cleanup()
        each(call, control, n)
        control.solve()

    return run


def in_backend(call: Call) -> Case:
    def run(side: Side, n: int) -> None:
        control = side.ground(f"{{ p(1..{n + 1}) }}.", "--opt-mode=ignore")
        with control.backend() as backend:
            each(call, backend, n)
        control.solve()

    return run


def on_model(call: Call, *arguments: str) -> Case:
    def run(side: Side, n: int) -> None:
        side.ground(f"p(1..{n}). {{ a; b }}.", *arguments).solve(on_model=lambda model: each(call, model, n))

    return run


def in_propagator(method: str, call: Call) -> Case:
    """The solver literals from 2 to n + 1 are open in `init`, and may be made true."""

    def run(side: Side, n: int) -> None:
        calls = [lambda subject: each(call, subject, n)]
        control = side.ground(f"{{ p(1..{n + 2}) }}.", "--opt-mode=ignore")
        control.register_propagator(type("Once", (), {method: lambda _, subject: calls and calls.pop()(subject)})())
        control.solve()

    return run


def with_theory(kind: str, call: Call) -> Case:
    def run(side: Side, n: int) -> None:
        theory = getattr(side, kind)()
        control = side.ground(f"&diff {{ p(I) - 0 }} <= -I :- I = 1..{n}.", theory=theory)
        theory.prepare(control)

        def read(model: clingo.Model) -> None:
            theory.on_model(model)
            each(call, theory, n)

        control.solve(on_model=read)

    return run


def once(text: str, call: Callable[[clingo.Control, int], object], *arguments: str) -> Case:
    return lambda side, n: call(side.ground(text.format(n=n), *arguments), n)


def drain(items: Iterable[object]) -> None:
    for _ in items:
        pass


def open_backend(control: clingo.Control, index: int) -> None:
    with control.backend() as backend:
        backend.add_rule([backend.add_atom(p(index, "q"))])


def build(control: clingo.Control, index: int) -> None:
    with ast.ProgramBuilder(control) as builder:
        ast.parse_string(f"#program b{index}. r({index}).", builder.add)


def theory_atom(backend: clingo.Backend, index: int) -> None:
    element = backend.add_theory_element([backend.add_theory_term_symbol(p(index))], [index])
    backend.add_theory_atom(backend.add_theory_term_string("a"), [element], 0)


def observed(side: Side, n: int) -> None:
    control = side.ground(PROGRAM.format(n=n).replace("{ q(t) }", f"q(1..{n}) :- p(2)"))
    control.register_observer(type("Rules", (), {"rule": lambda *_: None})())
    control.solve()
    control.ground([("s", [Number(0)])])


def chain_in_init(sign: int) -> Case:
    def call(init: clingo.PropagateInit, index: int) -> None:
        init.add_clause([-sign * (index + 1), sign * (index + 2)] if index > 1 else [sign * 3])
        init.propagate()

    return in_propagator("init", call)


CASES: dict[str, Case] = {
    "add": between_searches(lambda control, i: control.add(f"part{i}", [], f"r({i}).")),
    "ground": between_searches(lambda control, i: control.ground([("s", [Number(i)])])),
    "ProgramBuilder": between_searches(build),
    "backend": between_searches(open_backend),
    "cleanup": between_searches(lambda control, i: control.cleanup()),
    "assign_external": between_searches(lambda control, i: control.assign_external(p(i, "e"), True)),
    "release_external": between_searches(lambda control, i: control.release_external(p(i, "e"))),
    "add_project": between_searches(lambda control, i: control.add_project([p(i, "e")])),
    "remove_minimize": between_searches(lambda control, i: control.remove_minimize()),
    "get_const": between_searches(lambda control, i: control.get_const("c")),
    "configuration": between_searches(lambda control, i: setattr(control.configuration.solve, "models", 1)),
    "statistics": between_searches(lambda control, i: i % 10 or control.statistics),
    "is_conflicting": between_searches(lambda control, i: control.is_conflicting),
    "symbolic_atoms.len": between_searches(lambda control, i: len(control.symbolic_atoms)),
    "symbolic_atoms.get": between_searches(lambda control, i: control.symbolic_atoms[p(i, "e")].is_external),
    "symbolic_atoms.is_fact": between_searches(lambda control, i: control.symbolic_atoms[p(i, "e")].is_fact),
    "symbolic_atoms.contains": between_searches(lambda control, i: p(i) in control.symbolic_atoms),
    "symbolic_atoms.first": between_searches(lambda control, i: next(control.symbolic_atoms.by_signature("p", 1))),
    "symbolic_atoms.signatures": between_searches(lambda control, i: control.symbolic_atoms.signatures),
    "symbolic_atoms.iterate": once(PROGRAM, lambda control, n: drain(atom.symbol for atom in control.symbolic_atoms)),
    "theory_atoms.first": once(THEORY_ATOMS, lambda control, n: each(lambda c, _: next(c.theory_atoms), control, n)),
    "theory_atoms.iterate": once(
        THEORY_ATOMS, lambda control, n: drain(atom.elements for atom in control.theory_atoms)
    ),
    "register_observer": observed,
    "solve.calls": once("#external e. a :- e.", lambda control, n: each(lambda c, _: c.solve(), control, n)),
    "solve.assumptions": once(PROGRAM, lambda control, n: control.solve([(p(i, "e"), False) for i in range(1, n)])),
    "solve.core": once(
        "{{ p(1..{n}) }}. :- p(I) : I = 1..{n}.",
        lambda control, n: control.solve([(p(i + 1), True) for i in range(n)], on_core=drain),
    ),
    "solve.handle": once(
        "{{ p(1..30) }}.", lambda control, n: drain(zip(range(n), control.solve(yield_=True), strict=False)), "0"
    ),
    "backend.add_rule": in_backend(lambda backend, i: backend.add_rule([backend.add_atom()], [i, -i - 1])),
    "backend.add_weight_rule": in_backend(lambda backend, i: backend.add_weight_rule([], 3, [(i, 2), (i + 1, 2)])),
    "backend.add_minimize": in_backend(lambda backend, i: backend.add_minimize(0, [(i, i)])),
    "backend.add_external": in_backend(lambda backend, i: backend.add_external(backend.add_atom(), TruthValue.Free)),
    "backend.add_assume": in_backend(lambda backend, i: backend.add_assume([i])),
    "backend.add_project": in_backend(lambda backend, i: backend.add_project([i])),
    "backend.add_heuristic": in_backend(
        lambda backend, i: backend.add_heuristic(i, clingo.HeuristicType.Level, i, 0, [])
    ),
    "backend.add_acyc_edge": in_backend(lambda backend, i: backend.add_acyc_edge(i, i + 1, [-i])),
    "backend.add_acyc_edge reversed": in_backend(lambda backend, i: backend.add_acyc_edge(i + 1, i, [-i])),
    "backend.add_theory_atom": in_backend(theory_atom),
    "model.contains": on_model(lambda model, i: model.contains(p(i))),
    "model.contains cautious": on_model(lambda model, i: model.contains(p(i)), "--enum-mode=cautious"),
    "model.is_true": on_model(lambda model, i: model.is_true(i)),
    "model.is_consequence": on_model(lambda model, i: model.is_consequence(i), "--enum-mode=brave"),
    "model.extend": on_model(lambda model, i: model.extend([p(i, "x")])),
    "model.cost": on_model(lambda model, i: (model.cost, model.priority, model.number, model.thread_id)),
    "model.symbols": on_model(lambda model, i: drain(model.symbols(shown=i == 1, atoms=i == 2))),
    "model.add_clause": on_model(lambda model, i: model.context.add_clause([i, -i - 1]), "2"),
    "init.solver_literal": in_propagator("init", lambda init, i: init.add_watch(init.solver_literal(i))),
    "init.add_literal": in_propagator("init", lambda init, i: init.add_clause([init.add_literal(), i + 1])),
    "init.add_weight_constraint": in_propagator(
        "init", lambda init, i: init.add_weight_constraint(i + 1, [(i + 2, 1)], 1, 1)
    ),
    "init.add_minimize": in_propagator("init", lambda init, i: init.add_minimize(i + 1, 1)),
    "init.propagate": chain_in_init(1),
    "init.propagate reversed": chain_in_init(-1),
    "init.assignment": in_propagator("init", lambda init, i: (init.assignment.value(i), len(init.assignment))),
    "check.add_clause": in_propagator("check", lambda it, i: it.add_clause([i + 1, -i - 1, i + 2]) and it.propagate()),
    "check.add_literal": in_propagator("check", lambda control, i: control.add_watch(control.add_literal())),
    "check.assignment": in_propagator("check", lambda it, i: (it.assignment.level(i), it.assignment.is_total)),
    "check.trail": in_propagator("check", lambda it, i: (it.assignment.trail[i], it.assignment.trail.begin(1))),
    "clingodl.get_value": with_theory("differences", lambda theory, i: theory.get_value(0, theory.lookup_symbol(p(i)))),
    "clingodl.assignment": with_theory("differences", lambda theory, i: next(theory.assignment(0))),
    "clingcon.get_value": with_theory("constraints", lambda theory, i: theory.get_value(0, theory.lookup_symbol(p(i)))),
    "clingcon.assignment": with_theory("constraints", lambda theory, i: next(theory.assignment(0))),
}


def seconds(case: Case, side: Side, n: int) -> float:
    start = time.process_time()
    case(side, n)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression for the name of a call")
    parser.add_argument("-n", type=int, default=2000)
    options = parser.parse_args()
    print_header("Call", "n", "10n", "clingo at n", "clingo at 10n", "Cliff")
    for name, case in (entry for entry in CASES.items() if re.search(options.only, entry[0])):
        peer_short, peer_long, short, long = (seconds(case, side, k * options.n) for side in SIDES for k in (1, 10))
        growth = max(10, (peer_long + SHIFT) / (peer_short + SHIFT))
        marks = ["growth"] * (long + SHIFT > 2 * growth * (short + SHIFT)) + ["peer"] * (
            long + SHIFT > 2 * (peer_long + SHIFT)
        )
        print_row([name, *(f"{value:.3f}" for value in (short, long, peer_short, peer_long)), ", ".join(marks)])


if __name__ == "__main__":
    main()
