"""The integer variables of one control, and their values in its latest model or in a propagator's callback."""

from collections.abc import Callable

from clingo import Model, Symbol, parse_term

from . import _native

Value = int | float


class Integers:
    def __init__(self, solver: _native.Solver) -> None:
        self.solver, self.is_rational = solver, False
        # The constant and the hidden variables have no symbol.
        self.symbols: dict[int, Symbol] = {}
        self._indices: dict[Symbol, int] = {}
        self._known = 1
        # The finite domains that models show, and whether they have a cost at priority 0.
        self.shown: list[int] = []
        self.has_cost = False
        self._latest: _native.Model | None = None
        self._values: dict[int, Value] | None = {}
        # Each thread's access to its search, and the values that it has read in a callback, with the number of that.
        self._controls: list[_native.PropagateControl] = []
        self._in_callback: dict[int, tuple[int, dict[int, Value]]] = {}
        self.before_step_end: Callable[[], None] = lambda: None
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
        self.shown, self.has_cost = self.solver.shown_integers()
        self.update()

    def has_variables(self) -> bool:
        self.update()
        return bool(self.symbols)

    def find(self, symbol: Symbol) -> int | None:
        self.update()
        return self._indices.get(symbol)

    def note_model(self, found: _native.Model | None) -> None:
        self._latest, self._values = found, None

    def begin_call(self, controls: list[_native.PropagateControl]) -> None:
        self._controls, self._in_callback = controls, {}

    def values(self, thread: int) -> dict[int, Value]:
        """Those at hand while the thread is in `propagate` or `check`, and else the latest model's."""
        call = self._controls[thread]._call_number() if thread < len(self._controls) else None
        if call is not None:
            if self._in_callback.get(thread, (None,))[0] != call:
                self._in_callback[thread] = call, self._named(*self._controls[thread]._integers())
            return self._in_callback[thread][1]
        if self._values is None:
            self._values = self.values_in(self._latest)
        return self._values

    def values_in(self, found: _native.Model | None) -> dict[int, Value]:
        return {} if found is None else self._named(*found.integers())

    def _named(self, values: list[tuple[int, int]], scale: int) -> dict[int, Value]:
        named = ((index, value) for index, value in values if index in self.symbols)
        return {index: value / scale for index, value in named} if self.is_rational else dict(named)
