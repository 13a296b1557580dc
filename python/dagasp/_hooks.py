"""The changes to clingo that a `dagasp.Control` needs even without `install`."""

import functools
from typing import Any

import clingo
import clingo.application
import clingo.ast
import clingo.core
import clingo.theory
from clingo._internal import _ffi

from ._session import SESSIONS

register_theory, enter_builder = clingo.theory.Theory.register, clingo.ast.ProgramBuilder.__enter__


def replace(owner: type, name: str, method: Any) -> None:
    setattr(owner, name, functools.wraps(getattr(owner, name))(method))


def add_hooks() -> None:
    replace(clingo.theory.Theory, "register", register_only_with_clasp)
    replace(clingo.ast.ProgramBuilder, "__enter__", enter_and_note_change)
    for module in (clingo.core, clingo.application):
        vars(module)["_to_str"] = decode_message


def decode_message(text: Any) -> str:
    """A message may quote a part of a character. If clingo cannot decode it for a logger, it ends the process."""
    decoded: str = _ffi.string(text).decode(errors="replace")
    return decoded


def register_only_with_clasp(theory: clingo.theory.Theory, control: clingo.Control) -> None:
    """A compiled theory adds its propagator to clasp, so dagasp would ignore its constraints."""
    if control._rep in SESSIONS:
        raise NotImplementedError(
            f"dagasp cannot host the compiled {type(theory).__name__}; after dagasp.install(), "
            "the modules clingodl and clingcon are dagasp's own"
        )
    register_theory(theory, control)


def enter_and_note_change(builder: clingo.ast.ProgramBuilder) -> Any:
    """The address of a builder is that of its control."""
    if session := SESSIONS.get(builder._rep):
        session.grounding.has_changed = True
    return enter_builder(builder)  # type: ignore[no-untyped-call]
