"""clingo's configuration, as flags of the solver. What only tunes clasp's search is left out."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import clingo

# The flags that clingo does not know.
OWN_FLAGS = ("--verify", "--relaxation", "--stability", "--opt-gap")
# clingo reads a domain modifier back as the bits of its number.
MODIFIER_BITS = {"level": 1, "pos": 2, "neg": 4}


def is_own_flag(argument: str) -> bool:
    return argument.partition("=")[0] in OWN_FLAGS


def grounder_flags(arguments: Sequence[str]) -> list[str]:
    """Drops our own flags, and `--single-shot`, under which only closing the pipe would end the program."""
    is_single_shot = re.compile(r"--sin(g|gl|gle(-\w*)?)?").fullmatch
    return [argument for argument in arguments if not is_own_flag(argument) and not is_single_shot(argument)]


class Settings:
    """Reading the configuration takes longer than a small solve call, so the flags are kept until it changes."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._own = [argument for argument in arguments if is_own_flag(argument)]
        self._flags: dict[str, str] | None = None
        self.has_threads = False
        # clingo forgets to tell the mode if it has a bound.
        self._opt_mode = ""
        for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
            name, equals, value = argument.partition("=")
            if len(name) >= len("--opt-m") and "--opt-mode".startswith(name):
                self._opt_mode = value if equals else following

    def note(self, name: str, value: str) -> None:
        self._flags = None
        if name.rpartition(".")[2] == "opt_mode":
            self._opt_mode = value

    def flags(self, root: Callable[[], clingo.Configuration], overrides: dict[str, str]) -> list[str]:
        """An override that is empty takes a flag away."""
        if self._flags is None:
            self._flags = self._read(root())
        return [f"--{name}={value}" for name, value in (self._flags | overrides).items() if value] + self._own

    def bound(self, root: Callable[[], clingo.Configuration]) -> str:
        """The cost bound in force, after its comma; or the empty text."""
        setting = next(flag for flag in self.flags(root, {}) if flag.startswith("--opt-mode="))
        mode, comma, bound = setting.partition(",")
        return "" if mode == "--opt-mode=ignore" else comma + bound

    def _read(self, root: Any) -> dict[str, str]:
        solve, solver = root.solve, root.solver
        if root.asp.no_ufs_check == "1":
            raise NotImplementedError("dagasp does not take --no-ufs-check; see --supp-models")
        names = ("models", "enum_mode", "project", "opt_mode", "opt_stop", "solve_limit", "parallel_mode")
        flags = {name.replace("_", "-"): getattr(solve, name) for name in names}
        self.has_threads = not flags["parallel-mode"].startswith("1,")
        if not flags["opt-mode"][0].isalpha():
            flags["opt-mode"] = self._opt_mode or flags["opt-mode"]
        # `bb` and seed 1 are clingo's defaults, and stand for ours.
        flags["opt-strategy"] = "usc" if solver.opt_strategy.startswith("usc") else ""
        flags["seed"] = "" if solver.seed == "1" else solver.seed
        if solver.heuristic.startswith("domain"):
            words = solver.dom_mod.split(",")
            modifier = sum(MODIFIER_BITS.get(word, 0) for word in words)
            scopes = [word for word in words if word not in MODIFIER_BITS and word != "no"]
            flags |= {"heuristic": "Domain", "dom-mod": ",".join([str(modifier), *scopes])}
        self._own = [flag for flag in self._own if flag != "--supp-models"]
        self._own += ["--supp-models"] * (root.asp.supp_models == "1")
        return flags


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
