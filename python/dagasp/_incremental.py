"""The loop that `#include <incmode>` stands for."""

import clingo
from clingo import Function, Number, String


def solve_incrementally(control: clingo.Control) -> None:
    """Grounds `step(t)` and `check(t)` for t = 0, 1, .. under the constants `imin`, `imax` and `istop`."""

    def number(name: str, default: float) -> float:
        value = control.get_const(name)
        return value.number if value is not None and value.type == clingo.SymbolType.Number else default

    least, most, goal = number("imin", 0), number("imax", float("inf")), control.get_const("istop") or String("SAT")
    stops_at = goal.string if goal.type == clingo.SymbolType.String else str(goal)
    control.add("check", ["t"], "#external query(t).")
    step, result = 0, ""
    while step < most and (step == 0 or step < least or result != stops_at):
        if step > 0:
            control.release_external(Function("query", [Number(step - 1)]))
        control.ground([("check", [Number(step)]), ("step", [Number(step)]) if step > 0 else ("base", [])])
        control.assign_external(Function("query", [Number(step)]), True)
        step, result = step + 1, str(control.solve())
