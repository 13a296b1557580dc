"""What has to be known of the ground program, apart from the rules that flow to the solver unseen."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import clingo
from clingo import Symbol, TruthValue


class Directives:
    """An observer. clingo calls only the methods that are there, so rules cost nothing."""

    def __init__(self) -> None:
        self.inputs: set[int] = set()
        self.terms: list[tuple[Symbol, Sequence[int]]] = []
        self.objective_terms: Counter[int] = Counter()
        self.projected_atoms = 0

    def external(self, atom: int, value: TruthValue) -> None:
        if value == TruthValue.Release:
            self.inputs.discard(atom)
        else:
            self.inputs.add(atom)

    def output_term(self, symbol: Symbol, condition: Sequence[int]) -> None:
        self.terms.append((symbol, condition))

    def minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        self.objective_terms[priority] += len(literals)

    def project(self, atoms: Sequence[int]) -> None:
        self.projected_atoms += len(atoms)


class SymbolicAtom(clingo.SymbolicAtom):
    def __init__(self, atom: clingo.SymbolicAtom, atoms: "SymbolicAtoms") -> None:
        vars(self).update(vars(atom))
        self._atoms = atoms

    @property
    def is_external(self) -> bool:
        return self.literal in self._atoms.inputs

    @property
    def is_fact(self) -> bool:
        return super().is_fact or self.literal in self._atoms.facts


class SymbolicAtoms(clingo.SymbolicAtoms):
    """The grounder's atoms, with what only a solver knows: which are still external, and which are settled."""

    def __init__(self, atoms: clingo.SymbolicAtoms, inputs: set[int], facts: set[int], removed: set[int]) -> None:
        vars(self).update(vars(atoms))
        self.inputs, self.facts, self._removed = inputs, facts, removed

    def _iter(self, p_sig: Any) -> Iterator[SymbolicAtom]:
        return (SymbolicAtom(atom, self) for atom in super()._iter(p_sig) if self._is_kept(atom))

    def _is_kept(self, atom: clingo.SymbolicAtom) -> bool:
        return not self._removed or atom.literal not in self._removed

    def __getitem__(self, symbol: Symbol) -> SymbolicAtom | None:
        atom = super().__getitem__(symbol)
        return SymbolicAtom(atom, self) if atom is not None and self._is_kept(atom) else None

    def __contains__(self, symbol: object) -> bool:
        return isinstance(symbol, Symbol) and self[symbol] is not None

    def __len__(self) -> int:
        return sum(1 for _ in self) if self._removed else super().__len__()
