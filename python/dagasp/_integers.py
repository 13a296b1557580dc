"""The integer variables of one control, and their values in its latest model."""

from clingo import Function, Number, String, Symbol, parse_term

from . import _native

Value = int | float
# clingo's numbers have 32 bits. A larger value is given as a string.
NUMBERS = range(-(2**31), 2**31)


class Integers:
    def __init__(self, solver: _native.Solver, is_rational: bool) -> None:
        self._solver, self._is_rational = solver, is_rational
        # The variable 0 is the constant.
        self.symbols = [Number(0)]
        self._indices: dict[Symbol, int] = {}
        self._latest: _native.Model | None = None
        self._values: dict[int, Value] | None = {}
        # Whether each model gets its values without a call of the theory's `on_model`.
        self.extends_models = False

    def update(self) -> None:
        """Learns the names of new variables. It has to come before a search, which takes the program away."""
        for name in self._solver.integer_names(len(self.symbols)):
            self.symbols.append(parse_term(name))
            self._indices[self.symbols[-1]] = len(self.symbols) - 1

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
        return {index: value / scale for index, value in values} if self._is_rational else dict(values)

    def as_symbols(self, found: _native.Model | None) -> list[Symbol]:
        def spelt(value: Value) -> Symbol:
            if isinstance(value, float):
                return String(f"{value:.6f}" if round(value, 6) == value else f"{value:.12f}")
            return Number(value) if value in NUMBERS else String(str(value))

        return [Function("dl", [self.symbols[index], spelt(value)]) for index, value in self.values_in(found).items()]
