"""The usual keys of clingo's statistics."""

from dataclasses import dataclass
from typing import Any

from clingo import SolveResult


class Map(dict[str, Any]):
    """Takes a user's statistics as clingo's `StatisticsMap` does: a function updates the value that is there."""

    def __setitem__(self, key: str, value: Any) -> None:
        super().__setitem__(key, _merged(self.get(key), value))

    def update(self, values: Any = (), /, **more: Any) -> None:
        for key, value in dict(values, **more).items():
            self[key] = value


def _merged(old: Any, new: Any) -> Any:
    if callable(new):
        return float(new(old))
    if isinstance(new, dict):
        merged = old if isinstance(old, Map) else Map()
        merged.update(new)
        return merged
    if isinstance(new, list | tuple):
        old = old or []
        return [_merged(old[i] if i < len(old) else None, item) for i, item in enumerate(new)] + old[len(new) :]
    return float(new)


@dataclass
class Record:
    """One call that has ended."""

    call: int
    result: SolveResult
    summary: dict[str, Any]
    times: dict[str, float]
    user_step: Map


def tree(record: Record | None, user_accu: Map) -> dict[str, Any]:
    summary = record.summary if record else {}
    atoms, rules, bodies, sccs, edges, variables, constraints = map(float, summary.get("size", [0] * 7))
    choices, conflicts, restarts = map(float, summary.get("search", [0] * 3))
    threads, winner = map(float, summary.get("threads", (1, 0)))
    result = record.result if record else SolveResult(0)
    lp = {"atoms": atoms, "rules": rules, "rules_tr": rules, "bodies": bodies, "bodies_tr": bodies, "sccs": sccs}
    return {
        "problem": {"lp": lp, "generator": {"vars": variables, "constraints": constraints, "acyc_edges": edges}},
        "solving": {
            "solvers": {
                "choices": choices,
                "conflicts": conflicts,
                "conflicts_analyzed": conflicts,
                "restarts": restarts,
            }
        },
        "summary": {
            "call": float(record.call if record else 0),
            "result": 1.0 if result.satisfiable else 2.0 if result.unsatisfiable else 0.0,
            "signal": float(result.interrupted),
            "exhausted": float(result.exhausted),
            "costs": list(map(float, summary.get("costs", []))),
            "lower": list(map(float, summary.get("bound", []))),
            "concurrency": threads,
            "winner": winner,
            "times": dict.fromkeys(("total", "cpu", "solve", "unsat", "sat"), 0.0) | (record.times if record else {}),
            "models": {
                "enumerated": float(summary.get("models", 0)),
                "optimal": float(summary.get("optimal_models", 0)),
            },
        },
        "user_step": record.user_step if record else Map(),
        "user_accu": user_accu,
    }
