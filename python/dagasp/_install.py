"""Puts dagasp in clingo's place, and closes the ways that are left to clasp."""

import functools
import importlib.util
import multiprocessing.spawn
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any, NoReturn

import clingo
import clingo.application
import clingo.control
import clingo.script
import clingo.statistics
import clingo.theory

from ._application import clingo_main
from ._control import Control
from ._grounding import Grounder
from ._hooks import replace
from ._model import DagaspModelThatClingoCannotRead, Model
from ._statistics import Array, Map

TOO_EARLY = "{} would solve with clasp, as it is from before dagasp.install(); call that before importing from clingo"


@functools.cache
def install() -> None:
    """Makes `clingo.Control` and `clingo.clingo_main` stand for dagasp's. Call it before importing from clingo."""
    for module in (clingo, clingo.control, clingo.script):
        vars(module)["Control"] = Control
    for module in (clingo, clingo.statistics):
        vars(module).update(StatisticsMap=Map, StatisticsArray=Array)
    for module in (clingo, clingo.application):
        vars(module)["clingo_main"] = clingo_main
    vars(clingo.application)["_lib"] = GuardedLibrary(vars(clingo.application)["_lib"])
    replace(Grounder, "solve", refuse_to_solve)
    replace(clingo.theory.Theory, "register", refuse_theory)
    replace(clingo.Model, "__init__", wrap_model)
    sys.meta_path.insert(0, TheoryFinder())
    describe_process = multiprocessing.spawn.get_preparation_data
    vars(multiprocessing.spawn)["get_preparation_data"] = lambda name: describe_process(name) | {"": Installation()}


class GuardedLibrary:
    """clingo's C functions, as its own `clingo_main` sees them."""

    def __init__(self, library: Any) -> None:
        self._library = library

    def __getattr__(self, name: str) -> Any:
        if name == "clingo_main":
            raise RuntimeError(TOO_EARLY.format("this clingo_main"))
        return getattr(self._library, name)


class TheoryFinder:
    """Finds dagasp's own package under the name of the compiled theory that it replaces."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in ("clingodl", "clingcon"):
            return None
        return importlib.util.spec_from_file_location(name, Path(__file__).with_name(f"_{name}") / "__init__.py")


class Installation:
    """A process that `multiprocessing` starts afresh installs dagasp as it unpickles this."""

    def __reduce__(self) -> tuple[Any, tuple[()]]:
        return install, ()


def refuse_to_solve(*_: object, **__: object) -> NoReturn:
    raise RuntimeError(TOO_EARLY.format("this Control"))


def refuse_theory(theory: object, control: object) -> NoReturn:
    if type(theory).__name__ in ("ClingoDLTheory", "ClingconTheory"):
        raise RuntimeError(TOO_EARLY.format(f"this {type(theory).__name__}"))
    raise NotImplementedError(f"dagasp cannot host {type(theory).__name__}: a compiled theory would solve with clasp")


def wrap_model(model: clingo.Model, rep: object) -> None:
    """Wrappers make a model of their own class from another's `_rep`. That class then gets dagasp's methods."""
    if isinstance(rep, DagaspModelThatClingoCannotRead):
        kind: type = type(model)
        model.__class__ = with_our_methods(kind)
    model._rep = rep


@functools.cache
def with_our_methods(kind: type) -> type:
    if issubclass(kind, Model):
        return kind
    return Model if kind is clingo.Model else type(kind.__name__, (kind, Model), {"__module__": kind.__module__})
