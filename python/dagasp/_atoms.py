"""The grounder's atoms, with what only a solver knows of them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import clingo
from clingo import Symbol
from clingo._internal import _ffi

from ._native import Solver

if TYPE_CHECKING:
    from ._session import Session

# An iteration fetches so many atoms first, and then so many times as many as before.
BATCH = 32


class SymbolicAtom(clingo.SymbolicAtom):
    def __init__(self, session: "Session", symbol: int, number: int) -> None:
        self._session, self._symbol, self._number = session, symbol, number

    @property
    def is_external(self) -> bool:
        return self._session.solver.is_external(self.literal)

    @property
    def is_fact(self) -> bool:
        return self._session.solver.is_fact(self._symbol)

    @property
    def literal(self) -> int:
        return self._number or self._session.solver.number(self._symbol)

    @property
    def symbol(self) -> Symbol:
        return Symbol(self._symbol)


class SymbolicAtoms(clingo.SymbolicAtoms):
    """They leave out the atoms that a cleanup has found false."""

    def __init__(self, session: "Session") -> None:
        self._rep = _ffi.cast("clingo_symbolic_atoms_t*", session.solver.atoms_address())
        self._session = session

    def _iter(self, p_sig: Any) -> Iterator[SymbolicAtom]:
        """A cleanup may move the atoms meanwhile, so each batch starts from the first."""
        session, limit, seen = self._session, BATCH, set[int]()
        while True:
            atoms = session.solver.atoms(p_sig[0] if p_sig else None, limit)
            yield from (SymbolicAtom(session, symbol, number) for symbol, number in atoms if symbol not in seen)
            if len(atoms) < limit:
                return
            seen.update(symbol for symbol, _ in atoms)
            limit *= BATCH

    def __getitem__(self, symbol: Symbol) -> SymbolicAtom | None:
        number = self._session.solver.find(symbol._rep)
        return None if number is None else SymbolicAtom(self._session, symbol._rep, number)

    def __contains__(self, symbol: object) -> bool:
        return isinstance(symbol, Symbol) and self._session.solver.find(symbol._rep) is not None

    def __len__(self) -> int:
        return self._session.solver.atom_count()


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
