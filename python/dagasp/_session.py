"""What lasts from one solve call to the next."""

import sys
import time
from collections.abc import Callable
from typing import Any

import clingo

from ._program import Directives
from ._solver import Solver
from ._statistics import Map, Record
from ._tables import Tables


class Session:
    """It holds no reference to its `Control`, so that one that is dropped ends at once."""

    def __init__(self, solver: Solver, logger: Callable[[clingo.MessageCode, str], None] | None) -> None:
        self.solver, self._logger = solver, logger
        self.directives = Directives()
        self.tables = Tables()
        # The inputs, as the solver last reported them.
        self.inputs: list[int] = []
        self.last_call: Record | None = None
        self.user_accu = Map()
        self.step_began = time.perf_counter()

    def exchange(self, request: Any, end_step: Callable[[], object]) -> None:
        """Sends a request, and the step that it is for. The solver must never get one without the other."""
        try:
            self.solver.send(request)
            end_step()
        except BaseException:
            self.solver.close("an earlier call was cut off while the program was sent")
            raise

    def receive(self) -> tuple[str, Any]:
        while True:
            kind, content = self.solver.receive()
            if kind != "warning":
                return kind, content
            if self._logger is None:
                print(f"*** Warn : (dagasp): {content}", file=sys.stderr)
            else:
                self._logger(clingo.MessageCode.Other, content)

    def reset(self, end_step: Callable[[], object]) -> None:
        """Ends a call whose replies may have been lost."""
        self.solver.send("stop")
        self.exchange("reset", end_step)
        try:
            self.solver.skip_to_reset()
        except BaseException:
            self.solver.close("an earlier call was interrupted twice")
            raise
        self.tables, self.inputs = Tables(), []
