"""The integer variables of one control, and their values in its latest model."""

from collections.abc import Callable

from clingo import Model, Symbol, parse_term

from . import _native

Value = int | float


class Integers:
    def __init__(self, solver: _native.Solver, is_rational: bool) -> None:
        self.solver, self._is_rational = solver, is_rational
        # The constant and the hidden variables have no symbol.
        self.symbols: dict[int, Symbol] = {}
        self._indices: dict[Symbol, int] = {}
        self._known = 1
        # The finite domains that models show, and whether they have a cost at priority 0.
        self.shown: list[int] = []
        self.has_cost = False
        self._latest: _native.Model | None = None
        self._values: dict[int, Value] | None = {}
        # It gives each model its values, if nobody calls the theory's `on_model`.
        self.extend_model: Callable[[Model], None] | None = None

    def update(self) -> None:
        """Learns the names of new variables. It has to come before a search, which takes the program away."""
        names = self.solver.integer_names(self._known)
        for index, name in enumerate(names, self._known):
            if name:
                self.symbols[index] = parse_term(name)
                self._indices[self.symbols[index]] = index
        self._known += len(names)

    def end_step(self) -> None:
        self.solver.end_theory()
        self.shown, self.has_cost = self.solver.shown_integers()
        self.update()

    def find(self, symbol: Symbol) -> int | None:
        self.update()
        return self._indices.get(symbol)

    def note_model(self, found: _native.Model | None) -> None:
        self._latest, self._values = found, None

    @property
    def values(self) -> dict[int, Value]:
        if self._values is None:
            self._values = self.values_in(self._latest)
        return self._values

    def values_in(self, found: _native.Model | None) -> dict[int, Value]:
        values, scale = ([], 1) if found is None else found.integers()
        named = ((index, value) for index, value in values if index in self.symbols)
        return {index: value / scale for index, value in named} if self._is_rational else dict(named)
