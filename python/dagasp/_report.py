"""The report of an application, and the thread that ends it on a signal or at a limit."""

import contextlib
import os
import select
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any

from . import _native
from ._model import Consequences, Model

Printer = Callable[[Model, Callable[[], None]], None]
SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM")
OUT_OF_MEMORY = 33
# The seconds between two looks at the limits, and those that the application gets to notice that it must stop.
PERIOD, GRACE = 0.02, 0.3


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
        self.is_halted = self._knows_of_halt = False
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
        self._last = None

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

    @contextlib.contextmanager
    def watched(self, halt: Callable[[], None]) -> Iterator[None]:
        """Calls `halt` when the application has to stop. If it is grounding and cannot notice, the process ends."""
        has_ended = threading.Event()

        def watch(signals: Signals) -> None:
            while not has_ended.is_set():
                is_signalled = signals.wait(PERIOD)
                if (is_signalled or not self.is_halted) and self._text.must_halt(is_signalled):
                    is_repeated, self.is_halted = self.is_halted, True
                    halt()
                    if not has_ended.wait(GRACE) and (is_repeated or not self._knows_of_halt):
                        os._exit(self.conclude(False))

        with Signals() as signals:
            watcher = threading.Thread(target=watch, args=(signals,), daemon=True)
            watcher.start()
            try:
                yield
            finally:
                has_ended.set()
                signals.wake()
                if signals.process == os.getpid():
                    watcher.join()


class Signals:
    """Tells another thread of signals at once. Python would run their handlers only once the grounder has returned."""

    def __enter__(self) -> "Signals":
        self._reader, self._writer = socket.socketpair()
        self._writer.setblocking(False)
        self.process, self._descriptor = os.getpid(), None
        self._handlers: dict[int, Any] = {}
        if threading.current_thread() is threading.main_thread():
            self._descriptor = signal.set_wakeup_fd(self._writer.fileno(), warn_on_full_buffer=False)
            numbers: Sequence[int] = [getattr(signal, name) for name in SIGNALS if hasattr(signal, name)]
            # A signal that is ignored stays so, as `nohup` expects.
            numbers = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
            self._handlers = {number: signal.signal(number, leave_to_watcher) for number in numbers}
            if hasattr(os, "register_at_fork"):
                os.register_at_fork(after_in_child=self._restore)
        return self

    def __exit__(self, *_: object) -> None:
        self._restore()
        self._reader.close()
        self._writer.close()

    def _restore(self) -> None:
        if self._descriptor is not None:
            signal.set_wakeup_fd(self._descriptor)
        for number, handler in self._handlers.items():
            if signal.getsignal(number) is leave_to_watcher:
                signal.signal(number, handler or signal.SIG_DFL)
        self._descriptor, self._handlers = None, {}

    def wake(self) -> None:
        self._writer.send(b"\0")

    def wait(self, seconds: float) -> bool:
        """Whether a signal has come for which the application has no handler of its own."""
        numbers = self._reader.recv(64) if select.select([self._reader], [], [], seconds)[0] else b""
        return any(number and signal.getsignal(number) is leave_to_watcher for number in numbers)


def leave_to_watcher(number: int, frame: FrameType | None) -> None:
    pass
