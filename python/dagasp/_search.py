"""One solve call. It is both the request to the extension module and the listener to its results."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import clingo
from clingo import SolveResult

from . import _native
from ._model import Consequences, DagaspModelThatClingoCannotRead, Model, Objective, Origin
from ._session import Session

SATISFIABLE, UNSATISFIABLE, EXHAUSTED, INTERRUPTED = 1, 2, 4, 8


@dataclass
class Callbacks:
    on_model: Callable[[clingo.Model], bool | None] | None = None
    on_unsat: Callable[[Sequence[int]], None] | None = None
    on_statistics: Callable[[Any, Any], None] | None = None
    on_finish: Callable[[SolveResult], None] | None = None


class Search:
    """One thread runs it, and any may stop it."""

    wants_models = takes_clauses = wants_core = minimizes_core = handles_signals = False
    is_stopped = _is_interrupted = False
    _models = 0
    # A handle sets this, to get each model in place of `offer`.
    divert: Callable[[Model], bool] | None = None
    last: Model | None = None
    core: Sequence[int] = ()
    _bound: Sequence[int] = ()
    result: SolveResult | None = None
    _summary: _native.Summary | None = None
    _error: BaseException | None = None

    def __init__(
        self, origin: Origin, flags: _native.Flags, assumptions: list[int] | None, callbacks: Callbacks
    ) -> None:
        self._origin, self.flags, self.assumptions, self._callbacks = origin, flags, assumptions, callbacks
        self._session: Session = origin.session
        self.hooks = self._session.propagators.hooks(flags.threads)
        if self._session.integers is not None:
            self._session.integers.begin_call([hooks[0].control for hooks in self.hooks])
        self._report = report = self._session.report
        self.is_reported = report is not None
        self.wants_bounds = callbacks.on_unsat is not None or report is not None
        self._began = self._first_model_at = self._last_model_at = time.perf_counter()
        if report is not None:
            self.wants_models = report.shows_models
            report.begin_call(flags)

    def stop(self, is_interrupt: bool = True) -> None:
        if self.result is None:
            self.is_stopped = True
            self._is_interrupted |= is_interrupt
            self._session.solver.stop()

    def result_so_far(self) -> SolveResult:
        return self.result or SolveResult(SATISFIABLE * (self._models > 0))

    def search(self, handles_signals: bool) -> None:
        """An exception waits for `finish`."""
        self.handles_signals = handles_signals
        try:
            self._summary = self._session.solver.solve(self, self)
        except BaseException as error:
            self._error = error

    def fail(self, error: BaseException) -> None:
        self._error = self._error or error
        self.stop()

    def take_model(self, found: _native.Model) -> bool:
        return (self.divert or self.offer)(Model(DagaspModelThatClingoCannotRead(self._origin, found)))

    def take_consequences(self, symbols: list[int], counts: tuple[int, int], objective: Objective) -> bool:
        rep = Consequences(self._origin, symbols, counts, objective, self.flags.is_brave)
        return (self.divert or self.offer)(Model(rep))

    def take_bound(self, costs: list[int]) -> None:
        self._bound = costs
        if self._callbacks.on_unsat is not None:
            self._callbacks.on_unsat(costs)
        if self._report is not None:
            self._report.lower_bound(costs)

    def offer(self, model: Model) -> bool:
        """Returns whether the search goes on."""
        self._last_model_at = time.perf_counter()
        rep, last = model._rep, self.last
        if last is None:
            self._first_model_at = self._last_model_at
        # The optimal models are counted anew.
        rep.number = 1 if last is None or rep.is_optimal > last._rep.is_optimal else last._rep.number + 1
        self._models += 1
        self.last, on_model = model, self._callbacks.on_model
        if integers := self._session.integers:
            integers.note_model(rep.answer_set())
            if integers.extend_model is not None:
                integers.extend_model(model)
        goes_on = None if on_model is None else on_model(model)
        if self._report is not None:
            self._report.model(model)
        if goes_on is not None and not goes_on:
            self.stop(is_interrupt=False)
        return not self.is_stopped

    def finish(self) -> SolveResult:
        """Comes after `search`, and raises what has ended that."""
        session, summary, error = self._session, self._summary, self._error
        self._origin.is_running, self._error, self.divert, self.hooks = False, None, None, []
        for clause in self._origin.kept_clauses or ():
            session.solver.add_constraint([-literal for literal in clause])
        if error is not None or summary is None:
            self.result = SolveResult(SATISFIABLE * (self._models > 0) | INTERRUPTED)
            if self._report is not None:
                self._report.end_call(None)
            try:
                if self._callbacks.on_finish is not None:
                    self._callbacks.on_finish(self.result)
                raise error or AssertionError("no search has run")
            finally:
                # The traceback holds this frame, and would keep the control alive in a cycle.
                del error
        is_exhausted, is_halted = summary.is_exhausted, self._report is not None and self._report.is_halted
        found = SATISFIABLE if summary.models else UNSATISFIABLE * is_exhausted
        result = SolveResult(found | EXHAUSTED * is_exhausted | INTERRUPTED * (self._is_interrupted or is_halted))
        if self.last is not None and is_exhausted:
            self.last._rep.is_optimal |= summary.is_optimum_proven
            self.last._rep.is_final = True
        session.statistics.add(result, summary, (self._began, self._first_model_at, self._last_model_at))
        self.core, self.result = summary.core, result
        for warning in summary.warnings:
            session.grounding.log.warn(warning)
        # clasp's cores raise the bound all the way to the optimum. Here, the last step may have needed none.
        lacks_last_bound = summary.is_optimum_proven and self.flags.uses_cores and self._bound != summary.bound
        if self._callbacks.on_unsat is not None and lacks_last_bound:
            self._callbacks.on_unsat(summary.bound)
        if self._callbacks.on_statistics is not None:
            self._callbacks.on_statistics(session.statistics.user_step, session.statistics.user_accu)
        if self._callbacks.on_finish is not None:
            self._callbacks.on_finish(result)
        if self._report is not None:
            self._report.end_call(summary)
            self._report.raise_if_halted()
        return result
