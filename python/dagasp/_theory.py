"""What the two built-in theories have in common, behind clingo's `Theory`."""

from collections.abc import Callable, Iterator, Sequence

import clingo
import clingo.theory
from clingo import Number, String, Symbol, ast

from ._grounding import GroundingControl
from ._integers import Integers, Value
from ._model import DagaspModelThatClingoCannotRead
from ._session import SESSIONS

TRUTH = dict.fromkeys(("yes", "on", "true", "1"), True) | dict.fromkeys(("no", "off", "false", "0"), False)
# clingo's numbers have 32 bits. A larger value is given as a string.
NUMBERS = range(-(2**31), 2**31)


class BuiltInTheory(clingo.theory.Theory):
    def __init__(self) -> None:
        self._integers: Integers | None = None

    def __del__(self) -> None:
        """There is no compiled theory to free."""

    def validate_options(self) -> None:
        """Each option is checked as it is given, and all together by `register`."""

    def prepare(self, control: clingo.Control) -> None:
        """The solver has taken the constraints while they were ground."""

    def lookup_symbol(self, symbol: Symbol) -> int | None:
        return self._registered.find(symbol)

    def get_symbol(self, index: int) -> Symbol:
        return self._registered.symbols[index]

    def has_value(self, thread_id: int, index: int) -> bool:
        return index in self._registered.values(thread_id)

    def get_value(self, thread_id: int, index: int) -> Value:
        return self._registered.values(thread_id)[index]

    def assignment(self, thread_id: int) -> Iterator[tuple[Symbol, Value]]:
        integers = self._registered
        return ((integers.symbols[index], value) for index, value in integers.values(thread_id).items())

    def extend_all_models(self) -> None:
        """Calls `on_model` for each model, if there is a solver."""
        if self._integers is not None:
            self._integers.extend_model = self.on_model

    def _register(self, control: clingo.Control, grammar: str) -> None:
        session = SESSIONS.get(control._rep)
        if session is not None:
            if session.integers is not None:
                raise RuntimeError("a Control takes only one theory of integers")
            session.integers = self._integers = Integers(session.idle().solver)
            self._pass_on_options()
        elif not isinstance(control, GroundingControl):
            raise RuntimeError("this Control would solve with clasp, which cannot host dagasp's theories")
        control.add("base", [], grammar)

    def _pass_on_options(self) -> None:
        if self._integers is not None:
            flags = self._solver_flags()
            self._integers.solver.set_theory(flags)
            self._integers.is_rational = "--rdl" in flags

    def _solver_flags(self) -> list[str]:
        raise NotImplementedError

    def _parser(self, key: str) -> Callable[[str], bool]:
        def parse(value: str) -> bool:
            self.configure(key, value)
            return True

        return parse

    def _values_in(self, model: clingo.Model) -> dict[int, Value]:
        rep: DagaspModelThatClingoCannotRead = model._rep
        return self._registered.values_in(rep.answer_set())

    @property
    def _registered(self) -> Integers:
        if self._integers is None:
            raise RuntimeError("the theory is not registered with a Control")
        return self._integers


def as_symbol(value: Value) -> Symbol:
    if isinstance(value, float):
        return String(f"{value:.6f}" if round(value, 6) == value else f"{value:.12f}")
    return Number(value) if value in NUMBERS else String(str(value))


def name_of(node: ast.AST) -> str | None:
    """The name of a theory atom."""
    return str(node.term) if node.ast_type == ast.ASTType.TheoryAtom else None


def rewrite_atoms(statement: ast.AST, rewrite: Callable[[ast.AST, str], ast.AST]) -> ast.AST:
    """`rewrite` gets each theory atom with its place, which is "h" for the head and "b" for the body."""

    def in_body(literal: ast.AST) -> ast.AST:
        is_theory = literal.ast_type == ast.ASTType.Literal and name_of(literal.atom)
        return literal.update(atom=rewrite(literal.atom, "b")) if is_theory else literal

    if statement.ast_type == ast.ASTType.Rule and name_of(statement.head):
        statement = statement.update(head=rewrite(statement.head, "h"))
    return statement.update(body=list(map(in_body, statement.body))) if "body" in statement.child_keys else statement


def renamed(atom: ast.AST, place: str, names: Sequence[str]) -> ast.AST:
    """An atom with one of these names gets its place in its name."""
    name = name_of(atom)
    return atom.update(term=ast.Function(atom.term.location, f"__{name}_{place}", [], False)) if name in names else atom
