"""The thread that ends an application on a signal or at a limit."""

import contextlib
import os
import select
import signal
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any

from ._report import Report

SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM")
# The seconds between two looks at the limits, and those that the application gets to notice that it must stop.
PERIOD, GRACE = 0.02, 0.3


@contextlib.contextmanager
def watched(report: Report, halt: Callable[[], None]) -> Iterator[None]:
    """Calls `halt` when the application has to stop. The process ends if that cannot notice, or on a second signal."""
    has_ended = threading.Event()

    def watch(signals: Signals) -> None:
        while not has_ended.is_set():
            is_signalled = signals.wait(PERIOD)
            is_repeated = is_signalled and report.is_halted
            if not report.is_halted and report.must_halt(is_signalled):
                report.is_halted = True
                halt()
            is_overdue = is_repeated or report.is_halted and not report.hears_of_halt
            if is_overdue and not has_ended.wait(GRACE) and (is_repeated or not report.hears_of_halt):
                os._exit(report.conclude(False))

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
