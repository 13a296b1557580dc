"""Handles on a solve call: one that runs as the caller iterates, and one that runs in a thread."""

import contextlib
import threading
from types import TracebackType

import clingo
from clingo import SolveResult

from ._model import Model
from ._search import Search


class SolveHandle(clingo.SolveHandle):
    def __init__(self, search: Search) -> None:
        self._search = search
        self._model: Model | None = None

    def __exit__(  # type: ignore[exit-return]
        self, exc_type: type[BaseException] | None, exc_val: BaseException | None, exc_tb: TracebackType | None
    ) -> bool:
        self.cancel()
        return False

    def __del__(self) -> None:
        with contextlib.suppress(RuntimeError):
            self.cancel()

    def wait(self, timeout: float | None = None) -> bool:
        if self._model is None:
            self._model = self._search.advance()
        return True

    def resume(self) -> None:
        self._model = None

    def cancel(self) -> None:
        self._search.stop()
        self._model = self._search.advance()

    def model(self) -> Model | None:
        self.wait()
        return self._model

    def get(self) -> SolveResult:
        self.wait()
        return self._search.result_so_far()

    def core(self) -> list[int]:
        self.wait()
        return self._search.core

    def last(self) -> Model | None:
        self.wait()
        return None if self._search.result is None else self._search.last


class AsyncSolveHandle(SolveHandle):
    """The callbacks run in its thread, and their exceptions are raised by the next call that waits."""

    def __init__(self, search: Search, yields: bool) -> None:
        super().__init__(search)
        self._changed = threading.Condition()
        self._is_done = self._is_seen = self._is_cancelled = False
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(yields,), daemon=True)
        self._thread.start()

    def _run(self, yields: bool) -> None:
        try:
            while (model := self._search.advance()) is not None:
                if yields:
                    with self._changed:
                        self._model, self._is_seen = model, False
                        self._changed.notify_all()
                        self._changed.wait_for(lambda: self._model is None or self._is_cancelled)
                        self._model = None
        except BaseException as error:
            self._error = error
        with self._changed:
            self._is_done = True
            self._changed.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        timeout = None if timeout is None or timeout < 0 else timeout
        with self._changed:
            is_ready = self._changed.wait_for(lambda: self._is_done or self._model is not None, timeout)
            self._is_seen = is_ready
        if self._is_done and self._error is not None:
            error, self._error = self._error, None
            raise error
        return is_ready

    def resume(self) -> None:
        """A model that the caller has not waited for yet is not passed over."""
        with self._changed:
            if self._is_seen:
                self._model = None
                self._changed.notify_all()

    def cancel(self) -> None:
        self._search.stop()
        with self._changed:
            self._is_cancelled = True
            self._changed.notify_all()
        if threading.current_thread() is not self._thread:
            self._thread.join()
            self.wait()

    def __del__(self) -> None:
        """Does nothing, since the thread holds the handle until the call has ended."""
