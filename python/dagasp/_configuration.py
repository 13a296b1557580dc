"""clingo's configuration, as flags of the solver. What only tunes clasp's search is left out."""

import functools
from collections.abc import Sequence
from typing import Any

import clingo

from ._native import Flags

# The flags that clingo does not know.
OWN_FLAGS = ("--verify", "--relaxation", "--stability", "--opt-gap")
# clingo reads a domain modifier back as the bits of its number.
MODIFIER_BITS = {"level": 1, "pos": 2, "neg": 4}
SINGLE_SHOT = {"--single-shot"[:length] for length in range(len("--sin"), len("--single-shot") + 1)}
# With these values, clasp passes over the empty program at once and in silence.
PLAIN = {"enum_mode": "auto", "parallel_mode": "1,compete", "solve_limit": "umax,umax"}


def is_own_flag(argument: str) -> bool:
    return argument.partition("=")[0] in OWN_FLAGS


def grounder_flags(arguments: Sequence[str]) -> list[str]:
    """Drops our own flags, and `--single-shot`, under which the grounder takes only one step."""
    return [argument for argument in arguments if not is_own_flag(argument) and argument not in SINGLE_SHOT]


class Values:
    """The part of a configuration that decides the results."""

    def __init__(self, root: Any, opt_mode: str, own: Sequence[str]) -> None:
        solve, solver = root.solve, root.solver
        if root.asp.no_ufs_check == "1":
            raise NotImplementedError("dagasp does not take --no-ufs-check; see --supp-models")
        names = ("models", "enum_mode", "project", "opt_mode", "opt_stop", "solve_limit", "parallel_mode")
        self._named = named = {name.replace("_", "-"): getattr(solve, name) for name in names}
        self.for_empty_program = {name: value for name, value in PLAIN.items() if getattr(solve, name) != value}
        if not named["opt-mode"][0].isalpha():
            named["opt-mode"] = opt_mode or named["opt-mode"]
        # `bb` and seed 1 are clingo's defaults, and stand for ours.
        named["opt-strategy"] = "usc" if solver.opt_strategy.startswith("usc") else ""
        named["seed"] = "" if solver.seed == "1" else solver.seed
        if solver.heuristic.startswith("domain"):
            words = solver.dom_mod.split(",")
            modifier = sum(MODIFIER_BITS.get(word, 0) for word in words)
            scopes = [word for word in words if word not in MODIFIER_BITS and word != "no"]
            named |= {"heuristic": "Domain", "dom-mod": ",".join([str(modifier), *scopes])}
        self._own = [*own, *["--supp-models"] * (root.asp.supp_models == "1")]
        self._has_random_signs = solver.sign_def == "rnd" or float(solver.rand_freq) > 0
        self.usual_flags = self.flags({})

    def words(self, overrides: dict[str, str]) -> list[str]:
        """An override that is empty takes a flag away."""
        return [f"--{name}={value}" for name, value in (self._named | overrides).items() if value] + self._own

    def flags(self, overrides: dict[str, str]) -> Flags:
        return parsed(tuple(self.words(overrides)), self._has_random_signs)

    @property
    def bound(self) -> str:
        """The cost bound in force, after its comma; or the empty text."""
        mode, comma, bound = self._named["opt-mode"].partition(",")
        return "" if mode == "ignore" else f"{comma}{bound}"


@functools.lru_cache(256)
def parsed(words: tuple[str, ...], has_random_signs: bool) -> Flags:
    return Flags(list(words), has_random_signs)


class Settings:
    """Reading the configuration takes longer than a small solve call, so its values are kept until it changes."""

    # The values with which earlier controls have started, by their arguments.
    _initial: dict[tuple[str, ...], Values] = {}

    def __init__(self, arguments: Sequence[str], control: clingo.Control) -> None:
        self._control, self._arguments, self._is_initial = control, tuple(arguments), True
        self._values = self._initial.get(self._arguments)
        # With a bound, clingo's `opt_mode` may read back without the mode, so the value as given is kept.
        self._opt_mode = ""
        for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
            name, equals, value = argument.partition("=")
            if len(name) >= len("--opt-m") and "--opt-mode".startswith(name):
                self._opt_mode = value if equals else following
            # A configuration file may change.
            self._is_initial &= not name.startswith("--conf")

    def note(self, name: str, value: str) -> None:
        self._values, self._is_initial = None, False
        if name.rpartition(".")[2] == "opt_mode":
            self._opt_mode = value

    @property
    def values(self) -> Values:
        if self._values is None:
            self._values = Values(
                self._control.configuration, self._opt_mode, list(filter(is_own_flag, self._arguments))
            )
            if self._is_initial and len(self._initial) < 256:
                self._initial[self._arguments] = self._values
        return self._values


class Configuration(clingo.Configuration):
    """clingo's own tree, which tells the settings of each change."""

    def __init__(self, node: clingo.Configuration, settings: Settings) -> None:
        vars(self).update(vars(node), _settings=settings)

    def __getitem__(self, idx: int) -> "Configuration":
        return Configuration(super().__getitem__(idx), vars(self)["_settings"])

    def __getattr__(self, name: str) -> "None | str | Configuration":
        child = super().__getattr__(name)
        return Configuration(child, vars(self)["_settings"]) if isinstance(child, clingo.Configuration) else child

    def __setattr__(self, name: str, val: object) -> None:
        super().__setattr__(name, val)
        vars(self)["_settings"].note(name, str(val))
