"""clingo-dl's `Theory`, for the difference constraints that the solver has built in."""

from collections.abc import Callable, Iterator
from typing import Any

import clingo
import clingo.theory
from clingo import ApplicationOptions, Flag, Symbol, ast

from . import _native
from ._grounding import TextControl
from ._integers import Integers, Value
from ._model import DagaspModelThatClingoCannotRead
from ._session import SESSIONS

# The release of clingo-dl whose language and values these are.
VERSION = 1, 5, 0
TRUTH = dict.fromkeys(("yes", "on", "true", "1"), True) | dict.fromkeys(("no", "off", "false", "0"), False)
# Each switch with its description.
SWITCHES = {
    "rdl": "Differences are over the rationals",
    "shift-constraints": "Move &diff from a constraint to its head",
}
# These steer only clingo-dl's own search.
IDLE = ("propagate", "propagate-root", "propagate-budget", "add-mutexes", "sort-edges", "dl-heuristic")
COMPLEMENTS = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}


class ClingoDLTheory(clingo.theory.Theory):
    def __init__(self) -> None:
        self._switches = {name: Flag() for name in SWITCHES}
        self._minimized: list[str] = []
        self._integers: Integers | None = None
        self._solver: _native.Solver | None = None

    def __del__(self) -> None:
        """There is no compiled theory to free."""

    def version(self) -> tuple[int, int, int]:
        return VERSION

    def configure(self, key: str, value: str) -> None:
        """Beyond clingo-dl's keys, it takes `minimize-variable`."""
        if key in SWITCHES and value.lower() in TRUTH:
            self._switches[key].flag = TRUTH[value.lower()]
        elif key == "minimize-variable":
            self._minimized = [f"--minimize-variable={value}"]
        elif key not in IDLE and (key != "compute-components" or not TRUTH.get(value.lower())):
            raise RuntimeError(f"dagasp's difference constraints do not take the option {key}={value}")

    def register_options(self, options: ApplicationOptions) -> None:
        def parser(key: str) -> Callable[[str], bool]:
            def parse(value: str) -> bool:
                self.configure(key, value)
                return True

            return parse

        group = "Difference Constraints"
        for name, description in SWITCHES.items():
            options.add_flag(group, name, description, self._switches[name])
        options.add(
            group, "minimize-variable", "Minimize a variable", parser("minimize-variable"), argument="<v>[,<b>]"
        )
        for name in IDLE:
            options.add(group, f"{name},@2", "Has no effect", parser(name), multi=True)

    def validate_options(self) -> None:
        """Each option is checked as it is given, and all together by `register`."""

    @property
    def is_asked_for(self) -> bool:
        """Whether an option is set that makes sense only with difference constraints."""
        return bool(self._minimized or self._switches["rdl"])

    def register(self, control: clingo.Control) -> None:
        session, is_rational = SESSIONS.get(control._rep), bool(self._switches["rdl"])
        if session is not None:
            session.idle().solver.set_theory(["--theory=dl", *["--rdl"] * is_rational, *self._minimized])
            session.integers = self._integers = Integers(session.solver, is_rational)
            self._solver = session.solver
        elif not isinstance(control, TextControl):
            raise RuntimeError("this Control would solve with clasp, which cannot host dagasp's difference constraints")
        control.add("base", [], _native.DIFFERENCE_GRAMMAR)

    def rewrite_ast(self, stm: ast.AST, add: Callable[[ast.AST], None]) -> None:
        """Names each `&diff` by its place, as clingo-dl does."""
        if "&diff" not in str(stm):
            return add(stm)
        for statement in stm.unpool():
            is_rule = statement.ast_type == ast.ASTType.Rule
            statement = shifted(statement) if is_rule and self._switches["shift-constraints"] else statement
            if is_rule and is_difference(statement.head):
                statement = statement.update(head=renamed(statement.head, "__diff_h"))
            if "body" in statement.child_keys:
                statement = statement.update(body=list(map(renamed_in_body, statement.body)))
            add(statement)

    def prepare(self, control: clingo.Control) -> None:
        """The solver has taken the constraints while they were ground."""

    def on_model(self, model: clingo.Model) -> None:
        rep: DagaspModelThatClingoCannotRead = model._rep
        model.extend(self._registered.as_symbols(rep.answer_set()))

    def on_statistics(self, step: Any, accu: Any) -> None:
        edges = 0 if self._solver is None else self._solver.difference_count()
        figures = {
            "Edges": edges,
            "Variables": len(self._registered.symbols),
            "Time init(s)": 0,
            "CCs": 0,
            "Mutexes": 0,
        }
        step["DifferenceLogic"] = accu["DifferenceLogic"] = figures

    def lookup_symbol(self, symbol: Symbol) -> int | None:
        return self._registered.find(symbol)

    def get_symbol(self, index: int) -> Symbol:
        return self._registered.symbols[index]

    def has_value(self, thread_id: int, index: int) -> bool:
        return index in self._registered.values

    def get_value(self, thread_id: int, index: int) -> Value:
        return self._registered.values[index]

    def assignment(self, thread_id: int) -> Iterator[tuple[Symbol, Value]]:
        """The values in the latest model. Models come one at a time, so the thread does not matter."""
        integers = self._registered
        return ((integers.symbols[index], value) for index, value in integers.values.items())

    @property
    def _registered(self) -> Integers:
        if self._integers is None:
            raise RuntimeError("the theory is not registered with a Control")
        return self._integers


def is_difference(node: ast.AST) -> bool:
    return node.ast_type == ast.ASTType.TheoryAtom and str(node.term) == "diff"


def holds_difference(literal: ast.AST) -> bool:
    return literal.ast_type == ast.ASTType.Literal and is_difference(literal.atom)


def renamed(atom: ast.AST, name: str) -> ast.AST:
    return atom.update(term=ast.Function(atom.term.location, name, [], False))


def renamed_in_body(literal: ast.AST) -> ast.AST:
    return literal.update(atom=renamed(literal.atom, "__diff_b")) if holds_difference(literal) else literal


def shifted(rule: ast.AST) -> ast.AST:
    """Moves the first `&diff` of an integrity constraint to its head."""
    body = list(rule.body)
    place = next((place for place, literal in enumerate(body) if holds_difference(literal)), None)
    if place is None or str(rule.head) != "#false" or body[place].atom.guard is None:
        return rule
    literal = body.pop(place)
    guard = literal.atom.guard
    if literal.sign != ast.Sign.Negation:
        guard = guard.update(operator_name=COMPLEMENTS.get(guard.operator_name, guard.operator_name))
    return rule.update(head=literal.atom.update(guard=guard), body=body)
