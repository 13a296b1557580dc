"""The tables by which the models of one call are read."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from clingo import Symbol, parse_term

# So many names are parsed as one tuple, which is several times faster than one by one.
BATCH = 4096


class Names:
    """The shown names by their numbers. Each becomes a symbol when it is first asked for."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._symbols: dict[int, Symbol] = {}

    def symbols(self, names: Sequence[int], candidates: Callable[[], Iterable[Symbol]]) -> list[Symbol]:
        """Symbols that were made in Python need not parse; those are looked up among the `candidates`."""
        try:
            return list(map(self._symbols.__getitem__, names))
        except KeyError:
            missing = [name for name in names if name not in self._symbols]
        if not all(self._parse(missing[start : start + BATCH]) for start in range(0, len(missing), BATCH)):
            known = {str(symbol): symbol for symbol in candidates()}
            self._symbols.update((name, known[text]) for name, text in enumerate(self.texts) if text in known)
            for name in missing:
                if name not in self._symbols:
                    self._symbols[name] = parse_term(self.texts[name])
        return [self._symbols[name] for name in names]

    def _parse(self, names: Sequence[int]) -> bool:
        text = f"f({','.join([self.texts[name] for name in names])})"
        try:
            term = parse_term(text, logger=lambda *_: None)
        except (RuntimeError, UnicodeDecodeError):
            return False
        symbols = term.arguments
        is_exact = len(symbols) == len(names) and str(term) == text
        if is_exact:
            self._symbols.update(zip(names, symbols, strict=True))
        return is_exact


@dataclass(frozen=True)
class Tables:
    """A later call gets new tables, so a model stays valid."""

    names: Names = field(default_factory=Names)
    name_count: int = 0
    facts: list[int] = field(default_factory=list)
    # For each atom, twice its variable, plus 1 if that is negated.
    atoms: list[int] = field(default_factory=list)
    priorities: list[int] = field(default_factory=list)

    def patched(self, reply: dict[str, Any]) -> "Tables":
        def patch(known: list[int], kept: int, rest: list[int]) -> list[int]:
            return known if kept == len(known) and not rest else known[:kept] + rest

        kept, texts = reply["names"]
        self.names.texts[kept:] = texts
        facts, atoms = patch(self.facts, *reply["facts"]), patch(self.atoms, *reply["atoms"])
        return Tables(self.names, kept + len(texts), facts, atoms, reply["priorities"])
