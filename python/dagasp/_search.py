"""One solve call, which advances from model to model."""

import contextlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import clingo
from clingo import SolveResult

from ._model import Consequences, Model, Origin
from ._session import Session
from ._solver import SolverError
from ._statistics import Map, Record

SATISFIABLE, UNSATISFIABLE, EXHAUSTED, INTERRUPTED = 1, 2, 4, 8


@dataclass
class Callbacks:
    on_model: Callable[[clingo.Model], bool | None] | None = None
    on_unsat: Callable[[Sequence[int]], None] | None = None
    on_statistics: Callable[[Any, Any], None] | None = None
    on_finish: Callable[[SolveResult], None] | None = None


class Search:
    """One thread at a time may advance it, and any may stop it."""

    def __init__(
        self,
        session: Session,
        control: clingo.Control,
        end_step: Callable[[], object],
        callbacks: Callbacks,
        has_threads: bool,
    ) -> None:
        self._session, self._callbacks, self._has_threads = session, callbacks, has_threads
        self._grounder: tuple[clingo.Control, Callable[[], object]] | None = (control, end_step)
        self._origin: Origin | None = None
        self._clauses: list[list[int]] = []
        # Whether the solver waits after each model, and whether it does so now.
        self._waits = self._is_waiting = False
        # The number of models at which this side has to stop a solver that runs ahead.
        self._quota: int | None = None
        self._is_stopped = self._is_interrupted = self._has_skipped = False
        self._models = self._optimal_models = 0
        self._began = self._first_model_at = self._last_model_at = time.perf_counter()
        self.last: Model | None = None
        self.core: list[int] = []
        self.result: SolveResult | None = None

    def stop(self, is_interrupt: bool = True) -> None:
        if self.result is None:
            self._is_stopped = True
            self._is_interrupted |= is_interrupt
            self._session.solver.send("stop")

    def result_so_far(self) -> SolveResult:
        return self.result or SolveResult(SATISFIABLE * (self._models > 0))

    def advance(self) -> Model | None:
        """The next model, or `None` once the call has ended."""
        try:
            while self.result is None:
                if self._is_waiting:
                    self._is_waiting = False
                    self._session.solver.send("resume")
                model = self._take(*self._session.receive())
                if model is not None:
                    return model
        except BaseException:
            self._abandon()
            raise
        return None

    def run(self) -> SolveResult:
        try:
            while self.advance() is not None:
                pass
        except BaseException:
            self._abandon()
            raise
        return self.result_so_far()

    def _take(self, kind: str, content: Any) -> Model | None:
        if kind in ("model", "consequences"):
            assert self._origin is not None
            self._is_waiting = self._waits
            if self._is_stopped:
                self._has_skipped = True
                return None
            return self._offer((Model if kind == "model" else Consequences)(self._origin, *content))
        if kind == "tables":
            assert self._grounder is not None
            session, self._waits, self._quota = self._session, content["pace"]["waits"], content["pace"]["quota"]
            session.tables = session.tables.patched(content)
            self._origin = Origin(session.tables, self._grounder[0], session.directives.terms[:], self._clause_sink())
        elif kind == "bound" and self._callbacks.on_unsat is not None:
            self._callbacks.on_unsat(content)
        elif kind == "end":
            self._finish(content)
        return None

    def _offer(self, model: Model) -> Model | None:
        # The solver may have been ahead when a clause reached it.
        is_checked = self._clauses and not isinstance(model, Consequences)
        if is_checked and not all(any(map(model.is_true, clause)) for clause in self._clauses):
            return None
        self._last_model_at = time.perf_counter()
        if self._models == 0:
            self._first_model_at = self._last_model_at
        self._models += 1
        self._optimal_models += model.is_optimal
        restarts_count = self._optimal_models == 1 and model.is_optimal
        model.position = self.last.position + 1 if self.last and not restarts_count else 1
        self.last = model
        on_model = self._callbacks.on_model
        goes_on = None if on_model is None else on_model(model)
        self._has_skipped = self._models == self._quota
        if self._has_skipped or goes_on is not None and not goes_on:
            self.stop(is_interrupt=False)
        return model

    def _clause_sink(self) -> Callable[[list[int]], None]:
        """Models hold the sink, so it must not refer to this search, which holds the last model."""
        solver, clauses, is_safe = self._session.solver, self._clauses, not (self._has_threads and self._waits)

        def add(clause: list[int]) -> None:
            if not is_safe:
                raise NotImplementedError(
                    "with several threads, dagasp takes clauses only while it lists many plain models"
                )
            clauses.append(clause)
            solver.send({"clause": clause})

        return add

    def _finish(self, summary: dict[str, Any]) -> None:
        session, now = self._session, time.perf_counter()
        if self._origin is not None:
            summary["models"] = self._models
        is_exhausted = summary["is_exhausted"] and not self._has_skipped
        if is_exhausted and summary["is_optimum_proven"]:
            summary["optimal_models"] = max(summary["optimal_models"], 1)
            if self.last is not None:
                self.last.is_optimal = True
        if summary["inputs"] is not None:
            session.inputs = summary["inputs"]
        if len(session.inputs) != len(session.directives.inputs):
            session.directives.inputs.intersection_update(session.inputs)
        found = SATISFIABLE if summary["models"] else UNSATISFIABLE * is_exhausted
        result = SolveResult(found | EXHAUSTED * is_exhausted | INTERRUPTED * self._is_interrupted)
        times = {
            "total": now - session.step_began,
            "cpu": now - session.step_began,
            "solve": now - self._began,
            "sat": self._first_model_at - self._began,
            "unsat": (now - self._last_model_at) * is_exhausted,
        }
        call = session.last_call.call + 1 if session.last_call else 0
        session.last_call, session.step_began = Record(call, result, summary, times, Map()), now
        self.core, self.result, self._grounder, self._origin = summary["core"] or [], result, None, None
        if self._callbacks.on_statistics is not None:
            self._callbacks.on_statistics(session.last_call.user_step, session.user_accu)
        if self._callbacks.on_finish is not None:
            self._callbacks.on_finish(result)

    def _abandon(self) -> None:
        grounder, self._grounder, self._origin = self._grounder, None, None
        if grounder is not None:
            self.result = SolveResult(SATISFIABLE * (self._models > 0) | INTERRUPTED)
            with contextlib.suppress(SolverError):
                self._session.reset(grounder[1])
