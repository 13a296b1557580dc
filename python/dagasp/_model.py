"""Models and consequences, in the form of clingo's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import clingo
from clingo import ModelType, Symbol

from . import _native
from ._atoms import SymbolicAtoms

if TYPE_CHECKING:
    from ._session import Literal, Session

# Costs, and their priorities.
Objective = tuple[list[int], list[int]]


class Symbols(list[Symbol]):
    def __str__(self) -> str:
        return f"[{', '.join(map(str, self))}]"


@dataclass
class Origin:
    """What the models of one call have in common."""

    session: "Session"
    is_running: bool = True
    # The clauses that were added, if they are to outlast the call.
    kept_clauses: list[list[int]] | None = None


class DagaspModelThatClingoCannotRead:
    """The `_rep` of a model. Its name is the error message of whoever passes it to clingo's C functions."""

    number = 0
    # Whether no further model of the call can change what this one says.
    is_final = False
    type = ModelType.StableModel

    def __init__(self, origin: Origin, found: _native.Model) -> None:
        self.origin, self.found, self.is_optimal = origin, found, found.is_optimal
        self.extension: list[Symbol] = []

    def answer_set(self) -> _native.Model | None:
        return self.found if self.type == ModelType.StableModel else None

    def figures(self) -> tuple[list[int], list[int], int]:
        """The costs, their priorities, and the thread."""
        return self.found.costs, self.found.priorities, self.found.thread

    def is_true(self, literal: int) -> bool:
        return self.found.is_true(literal)

    def is_consequence(self, literal: int) -> bool | None:
        return self.is_true(literal)

    def contains(self, atom: Symbol) -> bool:
        if (is_true := self.found.contains_saved(atom._rep)) is not None:
            return is_true
        number = self.origin.session.solver.number(atom._rep)
        return number != 0 and self.is_true(number)

    def add_symbols(self, symbols: Symbols, atoms: bool, shown: bool, terms: bool, are_true: bool) -> None:
        self.found.add_symbols(symbols, atoms, shown, terms, are_true)


class Consequences(DagaspModelThatClingoCannotRead):
    """Consequences range over what is shown, so of the hidden atoms only facts count as true."""

    def __init__(
        self, origin: Origin, reps: list[int], counts: tuple[int, int], objective: Objective, is_brave: bool
    ) -> None:
        self.origin, self.reps, self.counts, (self.costs, self.priorities) = origin, reps, counts, objective
        self.is_optimal, self.is_final, self.extension = bool(self.costs), counts[0] == counts[1], []
        self.type = ModelType.BraveConsequences if is_brave else ModelType.CautiousConsequences

    @cached_property
    def _atoms(self) -> dict[int, tuple[Symbol, bool]]:
        return self.origin.session.atoms_by_literal

    @cached_property
    def _members(self) -> set[int]:
        return set(self.reps)

    def figures(self) -> tuple[list[int], list[int], int]:
        return list(self.costs), list(self.priorities), 0

    def is_true(self, literal: int) -> bool:
        symbol, is_fact = self._atoms.get(abs(literal), (None, False))
        return (is_fact or symbol is not None and symbol._rep in self._members) == (literal > 0)

    def contains(self, atom: Symbol) -> bool:
        solver = self.origin.session.solver
        return bool(solver.find(atom._rep)) and (atom._rep in self._members or solver.is_fact(atom._rep))

    def is_consequence(self, literal: int) -> bool | None:
        """As in clingo, no negative literal is one."""
        if literal not in self._atoms:
            return False
        is_listed, is_brave = self.is_true(literal), self.type == ModelType.BraveConsequences
        return is_listed if self.is_final or is_listed == is_brave or self._atoms[literal][1] else None

    def add_symbols(self, symbols: Symbols, atoms: bool, shown: bool, terms: bool, are_true: bool) -> None:
        if atoms:
            symbols += (atom[0] for literal, atom in self._atoms.items() if self.is_true(literal) == are_true)
        shown_atoms, shown_terms = self.origin.session.solver.shown_symbols()
        candidates = dict.fromkeys(shown_atoms * (shown and not atoms) + shown_terms * (shown or terms))
        symbols += (Symbol(rep) for rep in candidates if (rep in self._members) == are_true)


class SolveControl(clingo.SolveControl):
    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    def add_clause(self, literals: Sequence["Literal"]) -> None:
        origin = self._origin
        numbers = [origin.session.number(literal) for literal in literals]
        if origin.is_running and not any(number is True for number in numbers):
            clause = [number for number in numbers if number is not False]
            origin.session.solver.add_clause(clause)
            if origin.kept_clauses is not None:
                origin.kept_clauses.append(clause)

    @property
    def symbolic_atoms(self) -> clingo.SymbolicAtoms:
        return SymbolicAtoms(self._origin.session)


class Model(clingo.Model):
    """Unlike clingo's model, this one stays valid after its call."""

    _rep: DagaspModelThatClingoCannotRead

    def __init__(self, rep: DagaspModelThatClingoCannotRead) -> None:
        self._rep = rep

    def is_true(self, literal: int) -> bool:
        return self._rep.is_true(literal)

    def is_consequence(self, literal: int) -> bool | None:
        return self._rep.is_consequence(literal)

    def contains(self, atom: Symbol) -> bool:
        return self._rep.contains(atom)

    def extend(self, symbols: Sequence[Symbol]) -> None:
        self._rep.extension += symbols

    def symbols(
        self,
        atoms: bool = False,
        terms: bool = False,
        shown: bool = False,
        theory: bool = False,
        complement: bool = False,
    ) -> Sequence[Symbol]:
        symbols = Symbols()
        self._rep.add_symbols(symbols, bool(atoms), bool(shown), bool(terms), not complement)
        if theory:
            symbols += self._rep.extension
        return symbols

    def __repr__(self) -> str:
        return f"Model({str(self)!r})"

    @property
    def context(self) -> SolveControl:
        return SolveControl(self._rep.origin)

    @property
    def cost(self) -> list[int]:
        return self._rep.figures()[0]

    @property
    def priority(self) -> list[int]:
        return self._rep.figures()[1]

    @property
    def number(self) -> int:
        return self._rep.number

    @property
    def optimality_proven(self) -> bool:
        return self._rep.is_optimal

    @property
    def thread_id(self) -> int:
        return self._rep.figures()[2]

    @property
    def type(self) -> ModelType:
        return self._rep.type
