"""Models and consequences, in the form of clingo's."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import clingo
from clingo import ModelType, Symbol

from ._tables import Tables

Literal = tuple[Symbol, bool] | int


def program_literal(atoms: clingo.SymbolicAtoms, literal: Literal) -> int | bool:
    """An atom that the grounder has never seen is simply false."""
    if isinstance(literal, int):
        return literal
    symbol, sign = literal
    atom = atoms[symbol]
    if atom is None or atom.literal == 0:
        return (atom is not None and atom.is_fact) == sign
    return atom.literal if sign else -atom.literal


class Symbols(list[Symbol]):
    def __str__(self) -> str:
        return f"[{', '.join(map(str, self))}]"


@dataclass
class Origin:
    """What the models of one call have in common."""

    tables: Tables
    # Keeps the grounder alive, which owns the atoms.
    control: clingo.Control
    terms: Sequence[tuple[Symbol, Sequence[int]]]
    add_clause: Callable[[list[int]], None]

    @cached_property
    def symbolic_atoms(self) -> clingo.SymbolicAtoms:
        return self.control.symbolic_atoms

    @cached_property
    def atoms(self) -> list[tuple[Symbol, int | None]]:
        """Each atom with its literal: `None` for a fact, and 0 for an atom that no rule mentions."""
        return [(atom.symbol, None if atom.is_fact else atom.literal) for atom in self.symbolic_atoms]

    def all_symbols(self) -> Iterable[Symbol]:
        return (entry[0] for entry in (*self.atoms, *self.terms))

    @cached_property
    def facts(self) -> list[Symbol]:
        return self.tables.names.symbols(self.tables.facts, self.all_symbols)


class SolveControl(clingo.SolveControl):
    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    def add_clause(self, literals: Sequence[Literal]) -> None:
        clause = [program_literal(self.symbolic_atoms, literal) for literal in literals]
        if not any(literal is True for literal in clause):
            self._origin.add_clause([literal for literal in clause if literal is not False])

    @property
    def symbolic_atoms(self) -> clingo.SymbolicAtoms:
        return self._origin.symbolic_atoms


class Model(clingo.Model):
    """Unlike clingo's model, this one stays valid after its call."""

    _bits: bytes | None = None
    _extension: Sequence[Symbol] = ()

    def __init__(self, origin: Origin, names: list[int], digits: str, cost: list[int], is_optimal: bool) -> None:
        self._origin, self._names, self._digits, self._cost = origin, names, digits, cost
        self.is_optimal, self.position = is_optimal, 0

    def is_true(self, literal: int) -> bool:
        if self._bits is None:
            self._bits = bytes.fromhex(self._digits)
        atoms, atom = self._origin.tables.atoms, abs(literal)
        code = atoms[atom] if atom < len(atoms) else 1
        return (self._bits[code >> 4] >> (code >> 1 & 7) ^ code) & 1 == (literal > 0)

    def is_consequence(self, literal: int) -> bool | None:
        return self.is_true(literal)

    def contains(self, atom: Symbol) -> bool:
        literal = program_literal(self._origin.symbolic_atoms, (atom, True))
        return literal if isinstance(literal, bool) else self.is_true(literal)

    def extend(self, symbols: Sequence[Symbol]) -> None:
        self._extension = [*self._extension, *symbols]

    def symbols(
        self,
        atoms: bool = False,
        terms: bool = False,
        shown: bool = False,
        theory: bool = False,
        complement: bool = False,
    ) -> Sequence[Symbol]:
        origin, symbols = self._origin, Symbols()
        if atoms:
            symbols += [symbol for symbol, atom in origin.atoms if self._holds(atom) != complement]
        if shown and not atoms:
            symbols += self._hidden() if complement else origin.facts + self._shown()
        elif terms or shown:
            symbols += self._terms(complement)
        if theory and not complement:
            symbols += self._extension
        return symbols

    def _holds(self, atom: int | None) -> bool:
        return atom is None or atom != 0 and self.is_true(atom)

    def _shown(self) -> list[Symbol]:
        return self._origin.tables.names.symbols(self._names, self._origin.all_symbols)

    def _hidden(self) -> list[Symbol]:
        tables = self._origin.tables
        names = set(range(tables.name_count)).difference(self._names, tables.facts)
        return tables.names.symbols(sorted(names), self._origin.all_symbols)

    def _terms(self, complement: bool) -> list[Symbol]:
        return [symbol for symbol, condition in self._origin.terms if all(map(self.is_true, condition)) != complement]

    def __repr__(self) -> str:
        return f"Model({str(self)!r})"

    @property
    def context(self) -> SolveControl:
        return SolveControl(self._origin)

    @property
    def cost(self) -> list[int]:
        return list(self._cost)

    @property
    def priority(self) -> list[int]:
        return self._origin.tables.priorities[: len(self._cost)]

    @property
    def number(self) -> int:
        return self.position

    @property
    def optimality_proven(self) -> bool:
        return self.is_optimal

    @property
    def thread_id(self) -> int:
        return 0

    @property
    def type(self) -> ModelType:
        return ModelType.StableModel


class Consequences(Model):
    """Consequences range over what is shown, so of the hidden atoms only facts count as true."""

    def __init__(self, origin: Origin, names: list[int], is_final: bool, cost: list[int], is_brave: bool) -> None:
        # The table maps each atom to the first variable, which is true, or to its negation.
        super().__init__(origin, names, "01", cost, is_optimal=bool(cost))
        self._is_final, self._is_brave = is_final, is_brave

    @cached_property
    def _members(self) -> set[Symbol]:
        return set(self._shown())

    @cached_property
    def _literals(self) -> set[int]:
        atoms = (self._origin.symbolic_atoms[symbol] for symbol in self._members)
        return {atom.literal for atom in atoms if atom is not None}

    def is_true(self, literal: int) -> bool:
        return (abs(literal) in self._literals or super().is_true(abs(literal))) == (literal > 0)

    def is_consequence(self, literal: int) -> bool | None:
        is_listed = self.is_true(literal)
        return is_listed if self._is_final or is_listed == self._is_brave else None

    def _terms(self, complement: bool) -> list[Symbol]:
        return [symbol for symbol, _ in self._origin.terms if (symbol in self._members) != complement]

    @property
    def type(self) -> ModelType:
        return ModelType.BraveConsequences if self._is_brave else ModelType.CautiousConsequences
