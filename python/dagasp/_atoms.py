"""The grounder's atoms, with what only a solver knows of them."""

from collections.abc import Iterator
from typing import Any

import clingo
from clingo import Symbol
from clingo._internal import _ffi

from ._native import Solver


class SymbolicAtom(clingo.SymbolicAtom):
    def __init__(self, atoms: "SymbolicAtoms", place: int, symbol: int, number: int) -> None:
        self._rep, self._it = atoms._rep, place
        self._atoms, self._symbol, self._number = atoms, symbol, number

    @property
    def is_external(self) -> bool:
        return self._atoms._solver.is_external(self.literal)

    @property
    def literal(self) -> int:
        return self._number or super().literal

    @property
    def symbol(self) -> Symbol:
        return Symbol(self._symbol)


class SymbolicAtoms(clingo.SymbolicAtoms):
    """They leave out the atoms that a cleanup has found false."""

    def __init__(self, control: clingo.Control, solver: Solver) -> None:
        self._rep = _ffi.cast("clingo_symbolic_atoms_t*", solver.atoms_address())
        # The control owns the atoms.
        self._control, self._solver = control, solver

    def _iter(self, p_sig: Any) -> Iterator[SymbolicAtom]:
        return (SymbolicAtom(self, *atom) for atom in self._solver.atoms(p_sig[0] if p_sig else None))

    def __getitem__(self, symbol: Symbol) -> SymbolicAtom | None:
        atom = self._solver.atom(symbol._rep)
        return atom and SymbolicAtom(self, *atom)

    def __contains__(self, symbol: object) -> bool:
        return isinstance(symbol, Symbol) and self._solver.atom(symbol._rep) is not None

    def __len__(self) -> int:
        return self._solver.atom_count()


class TheoryElement(clingo.TheoryElement):
    _solver: Solver

    @property
    def condition_id(self) -> int:
        number = self._solver.condition(self._idx)
        if number is None:
            raise RuntimeError("a theory element has no condition_id until its backend is closed")
        return number


class TheoryAtom(clingo.TheoryAtom):
    _solver: Solver

    @property
    def elements(self) -> list[clingo.TheoryElement]:
        return [adopted(element, TheoryElement, self._solver) for element in super().elements]


def adopted(item: Any, kind: type, solver: Solver) -> Any:
    item.__class__, item._solver = kind, solver
    return item
