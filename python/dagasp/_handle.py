"""Handles on a solve call. The search runs in a thread of its own, and takes turns with the caller at each model."""

import _thread
import atexit
import contextlib
import os
import sys
import threading
import weakref
from types import TracebackType

import clingo
from clingo import SolveResult

from ._model import Model
from ._native import SolverError, Turn
from ._search import Search


class Worker:
    """The part of a handle that its thread holds. So a handle that is dropped can end the search."""

    def __init__(self, search: Search, yields: bool, is_async: bool) -> None:
        self.search, self.turn, self._yields, self._is_async = search, Turn(), yields, is_async
        self.model: Model | None = None
        self.error: BaseException | None = None
        self.process, self.is_started, self.is_cancelled = os.getpid(), False, False
        # The threads that are in a callback, and so cannot wait for the search.
        self.calling: set[int] = set()
        search.divert = self._take

    def start(self) -> None:
        if not self.is_started:
            WORKERS.add(self)
            # This does not wait for the thread to run, as `threading` would.
            _thread.start_new_thread(self._run, ())
            self.is_started = True

    def _run(self) -> None:
        self.calling.add(threading.get_ident())
        try:
            self.search.search(handles_signals=False)
            if self._is_async:
                self.search.finish()
        except BaseException as error:
            self.error = error
        finally:
            self.model = None
            self.calling.clear()
            self.turn.end()

    def _take(self, model: Model) -> bool:
        # Unless the call is asynchronous, the caller runs the callbacks of the models that it is handed.
        if self._is_async or not self._yields:
            self.calling.add(threading.get_ident())
            self.search.offer(model)
        if self._yields and not self.is_cancelled:
            self.model = model
            self.turn.offer()
        return not self.search.is_stopped

    def cancel(self) -> None:
        self.is_cancelled = True
        self.search.stop()
        if threading.get_ident() not in self.calling:
            self.start()
            while not self.turn.has_ended:
                self.turn.wait(True, None)


WORKERS: "weakref.WeakSet[Worker]" = weakref.WeakSet()


@atexit.register
def cancel_all() -> None:
    for worker in list(WORKERS):
        if worker.process == os.getpid():
            worker.cancel()


class SolveHandle(clingo.SolveHandle):
    """Its search runs only while the caller waits."""

    def __init__(self, search: Search, control: clingo.Control | None, yields: bool, is_async: bool = False) -> None:
        self._search, self._worker = search, Worker(search, yields, is_async)
        # A control that is dropped stops its search.
        self._control = control
        self._model: Model | None = None

    def __exit__(  # type: ignore[exit-return]
        self, exc_type: type[BaseException] | None, exc_val: BaseException | None, exc_tb: TracebackType | None
    ) -> bool:
        if self._worker.process == os.getpid():
            self.cancel()
        return False

    def __del__(self) -> None:
        if not sys.is_finalizing():
            with contextlib.suppress(RuntimeError):
                self.__exit__(None, None, None)

    def _own_worker(self) -> Worker:
        if self._worker.process != os.getpid() and self._search.result is None:
            raise SolverError("this call began before a fork, and goes on in the parent alone")
        return self._worker

    def wait(self, timeout: float | None = None) -> bool:
        if self._model is None and self._search.result is None:
            if timeout == 0:
                return False
            worker = self._own_worker()
            try:
                resumes = worker.is_started
                worker.start()
                worker.turn.wait(resumes, None)
                if worker.model is not None:
                    self._search.offer(worker.model)
                self._model = worker.model
            except BaseException as error:
                self._search.fail(error)
                worker.cancel()
            if self._model is None:
                self._search.finish()
        return True

    def resume(self) -> None:
        self._model = None

    def cancel(self) -> None:
        if self._search.result is None:
            self._own_worker().cancel()
            self._model = None
            if self._worker.turn.has_ended:
                self._search.finish()

    def model(self) -> Model | None:
        self.wait()
        return self._model

    def get(self) -> SolveResult:
        self.wait()
        return self._search.result_so_far()

    def core(self) -> list[int]:
        self.wait()
        return list(self._search.core)

    def last(self) -> Model | None:
        self.wait()
        return None if self._search.result is None else self._search.last


class AsyncSolveHandle(SolveHandle):
    """The callbacks run in its thread, and their exceptions are raised by the next call that waits."""

    def __init__(self, search: Search, control: clingo.Control, yields: bool) -> None:
        super().__init__(search, control, yields, is_async=True)
        self._yields = yields
        self._worker.start()

    def wait(self, timeout: float | None = None) -> bool:
        worker = self._own_worker()
        is_ready = worker.turn.wait(False, timeout)
        self._model = worker.model if is_ready else None
        if worker.turn.has_ended and worker.error is not None:
            error, worker.error = worker.error, None
            raise as_runtime_error(error)
        return is_ready

    def resume(self) -> None:
        """A model that the caller has not waited for yet is not passed over."""
        if self._model is not None:
            self._model = None
            self._worker.turn.resume()

    def cancel(self) -> None:
        self._own_worker().cancel()
        if self._worker.turn.has_ended:
            self.wait()

    def __del__(self) -> None:
        """A search that needs no caller goes on, for as long as its control lives."""
        if self._yields:
            super().__del__()


def as_runtime_error(error: BaseException) -> BaseException:
    """clingo raises a `RuntimeError` for an exception in another thread. This is one, and still of its own class."""
    if isinstance(error, RuntimeError) or not isinstance(error, Exception):
        return error
    with contextlib.suppress(TypeError):
        kind = type(type(error).__name__, (type(error), RuntimeError), {"__module__": type(error).__module__})
        twin: Exception = kind.__new__(kind, *error.args)
        twin.args, twin.__cause__ = error.args, error
        vars(twin).update(vars(error))
        return twin
    return error
