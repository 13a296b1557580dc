"""clingo-dl's `Theory`, for the difference constraints that the solver has built in."""

from collections.abc import Callable
from functools import partial
from typing import Any

import clingo
from clingo import ApplicationOptions, Flag, Function, ast

from . import _native
from ._theory import TRUTH, BuiltInTheory, as_symbol, name_of, renamed, rewrite_atoms

# The release of clingo-dl whose language and values these are.
VERSION = 1, 5, 0
# Each switch with its description.
SWITCHES = {
    "rdl": "Differences are over the rationals",
    "shift-constraints": "Move &diff from a constraint to its head",
}
# These steer only clingo-dl's own search.
IGNORED_OPTIONS = ("propagate", "propagate-root", "propagate-budget", "add-mutexes", "sort-edges", "dl-heuristic")
COMPLEMENTS = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}


class ClingoDLTheory(BuiltInTheory):
    def __init__(self) -> None:
        super().__init__()
        self._switches = {name: Flag() for name in SWITCHES}
        self._minimized: list[str] = []

    def version(self) -> tuple[int, int, int]:
        return VERSION

    def configure(self, key: str, value: str) -> None:
        """Beyond clingo-dl's keys, it takes `minimize-variable`."""
        if key == "rdl" and self._integers is not None and self._integers.has_variables():
            raise RuntimeError("the option rdl must be set before a difference constraint is ground")
        if key in SWITCHES and value.lower() in TRUTH:
            self._switches[key].flag = TRUTH[value.lower()]
        elif key == "minimize-variable":
            self._minimized = [f"--minimize-variable={value}"]
        elif key not in IGNORED_OPTIONS and (key != "compute-components" or not TRUTH.get(value.lower())):
            raise RuntimeError(f"dagasp's difference constraints do not take the option {key}={value}")
        self._pass_on_options()

    def register_options(self, options: ApplicationOptions) -> None:
        group, minimize = "Difference Constraints", "minimize-variable"
        for name, description in SWITCHES.items():
            options.add_flag(group, name, description, self._switches[name])
        options.add(group, minimize, "Minimize a variable", self._parser(minimize), argument="<v>[,<b>]")
        for name in IGNORED_OPTIONS:
            options.add(group, f"{name},@2", "Has no effect", self._parser(name), multi=True)

    @property
    def flags(self) -> list[str]:
        """The options that are set, as the solver takes them."""
        return ["--rdl"] * bool(self._switches["rdl"]) + self._minimized

    def register(self, control: clingo.Control) -> None:
        self._register(control, _native.DIFFERENCE_GRAMMAR)

    def _solver_flags(self) -> list[str]:
        return ["--theory=dl", *self.flags]

    def rewrite_ast(self, stm: ast.AST, add: Callable[[ast.AST], None]) -> None:
        """Names each `&diff` by its place, as clingo-dl does."""
        if "&diff" not in str(stm):
            return add(stm)
        for statement in stm.unpool():
            shifts = statement.ast_type == ast.ASTType.Rule and self._switches["shift-constraints"]
            add(rewrite_atoms(shifted(statement) if shifts else statement, partial(renamed, names=["diff"])))

    def on_model(self, model: clingo.Model) -> None:
        symbols, values = self._registered.symbols, self._values_in(model)
        model.extend([Function("dl", [symbols[index], as_symbol(value)]) for index, value in values.items()])

    def on_statistics(self, step: Any, accu: Any) -> None:
        figures = {"Edges": self._registered.solver.difference_count(), "Variables": len(self._registered.symbols) + 1}
        step["DifferenceLogic"] = accu["DifferenceLogic"] = figures | {"Time init(s)": 0, "CCs": 0, "Mutexes": 0}


def shifted(rule: ast.AST) -> ast.AST:
    """Moves the first `&diff` of an integrity constraint to its head."""
    body = list(rule.body)
    is_difference = [literal.ast_type == ast.ASTType.Literal and name_of(literal.atom) == "diff" for literal in body]
    if True not in is_difference or str(rule.head) != "#false" or body[is_difference.index(True)].atom.guard is None:
        return rule
    literal = body.pop(is_difference.index(True))
    guard = literal.atom.guard
    if literal.sign != ast.Sign.Negation:
        guard = guard.update(operator_name=COMPLEMENTS.get(guard.operator_name, guard.operator_name))
    return rule.update(head=literal.atom.update(guard=guard), body=body)
