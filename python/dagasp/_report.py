"""The report of an application."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable

from . import _native
from ._model import Consequences, Model

Printer = Callable[[Model, Callable[[], None]], None]
OUT_OF_MEMORY = 33


class Halted(RuntimeError):
    """What clingo's `solve` raises in an application, after a signal or at the time limit."""


def write(text: bytes) -> None:
    """Writes to the process's standard output as clingo does, after what Python has printed."""
    with contextlib.suppress(AttributeError, ValueError):
        sys.stdout.flush()
    while text:
        text = text[os.write(1, text) :]


class Report:
    def __init__(self, name: str, text: _native.Report, printer: Printer | None, shows_bounds: bool) -> None:
        self._name, self._text, self._printer, self._shows_bounds = name, text, printer, shows_bounds
        self.shows_models = text.shows_models
        self.is_halted = self._knows_of_halt = self._is_solving = False
        self._last: Model | None = None
        self._concluding = threading.Lock()
        self._print(text.header())

    def _print(self, text: bytes) -> None:
        if self._printer is None or self._last is None:
            return write(text.replace(b"\0", b"")) if text else None
        for index, part in enumerate(text.split(b"\0")):
            if index % 2 == 0:
                write(part)
            else:
                self._printer(self._last, lambda: write(part))  # noqa: B023

    def diagnose(self, kind: str, message: str) -> None:
        print(f"*** {kind:5}: ({self._name}): {message}", file=sys.stderr, flush=True)

    def begin_call(self, flags: _native.Flags) -> None:
        self._is_solving = True
        self._print(self._text.begin_call(flags))

    def model(self, model: Model) -> None:
        self._last, rep = model, model._rep
        extension = [symbol._rep for symbol in rep.extension]
        if isinstance(rep, Consequences):
            self._print(self._text.consequences(rep.reps + extension, *rep.counts, rep.costs))
        else:
            self._print(self._text.model(rep.found, extension))

    def lower_bound(self, costs: list[int]) -> None:
        text = self._text.lower_bound(costs)
        if self._shows_bounds:
            self._print(text)

    def end_call(self, summary: _native.Summary | None) -> None:
        self._print(self._text.end_call(summary))
        self._last, self._is_solving = None, False

    def must_halt(self, is_signalled: bool) -> bool:
        return self._text.must_halt(is_signalled)

    @property
    def hears_of_halt(self) -> bool:
        """Whether the application has been told to stop, or will be by the call that runs."""
        return self._knows_of_halt or self._is_solving

    def raise_if_halted(self) -> None:
        if self.is_halted:
            self._knows_of_halt = True
            raise Halted("solving stopped by signal")

    def conclude(self, has_failed: bool) -> int:
        """Prints the summary, and returns the exit code. Only one thread ever gets past the lock."""
        self._concluding.acquire()
        text, code = self._text.conclude(has_failed)
        self._printer = None
        self._print(text)
        if code == OUT_OF_MEMORY:
            self.diagnose("ERROR", "the memory limit is reached")
        elif self.is_halted:
            self.diagnose("Info", "INTERRUPTED by signal!")
        return code
