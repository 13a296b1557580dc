"""clingo's tree of statistics. What dagasp does not count is 0."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

from clingo import SolveResult

from ._native import Summary

# Each of clingo's keys, and after a colon the figure of the solver that it gets.
PROGRAM = """atoms:atoms atoms_aux disjunctions:disjunctions disjunctions_non_hcf bodies:bodies bodies_tr:bodies
    sum_bodies:sums sum_bodies_tr:sums count_bodies:counts count_bodies_tr:counts sccs:components sccs_non_hcf gammas
    ufs_nodes rules:rules rules_normal:other_rules rules_choice:choice_rules rules_minimize:priorities rules_acyc:edges
    rules_heuristic rules_tr:rules rules_tr_normal:other_rules rules_tr_choice:choice_rules rules_tr_minimize:priorities
    rules_tr_acyc:edges rules_tr_heuristic eqs eqs_atom eqs_body eqs_other"""
GENERATOR = """vars:variables vars_eliminated:eliminated vars_frozen constraints:constraints constraints_binary
    constraints_ternary acyc_edges:edges complexity"""
SOLVERS = """choices:choices conflicts:conflicts conflicts_analyzed:conflicts restarts:restarts restarts_last
    restarts_blocked"""
EXTRA = """domain_choices models:models models_level hcc_tests hcc_partial lemmas_deleted:deleted distributed
    distributed_sum_lbd integrated lemmas:conflicts lits_learnt:learnt_literals lemmas_binary lemmas_ternary
    cpu_time:cpu integrated_imps integrated_jumps guiding_paths_lits guiding_paths splits lemmas_conflict:conflicts
    lemmas_loop lemmas_other lits_conflict:learnt_literals lits_loop lits_other"""
JUMPS = "jumps:conflicts jumps_bounded levels:levels_jumped levels_bounded max max_executed max_bounded"
TIMES = "total:total cpu:cpu solve:solve unsat:unsat sat:sat"
MODELS = "enumerated:models optimal:optimal_models"
# So many calls are kept before they are added up, which takes longer than a small call.
MOST_UNSUMMED = 1000

Figures = Mapping[str, float]


class Map(dict[str, Any]):
    """Takes a user's statistics as clingo's `StatisticsMap` does: a function updates the value that is there."""

    def __setitem__(self, key: str, value: Any) -> None:
        super().__setitem__(key, _merged(self.get(key), value))

    def update(self, values: Any = (), /, **more: Any) -> None:
        for key, value in dict(values, **more).items():
            self[key] = value


class Array(list[Any]):
    """The same for `StatisticsArray`."""

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, _merged(self[index], value))

    def append(self, value: Any) -> None:
        super().append(_merged(None, value))

    def extend(self, values: Any) -> None:
        for value in values:
            self.append(value)

    def update(self, values: Sequence[Any]) -> None:
        for index, value in enumerate(values[: len(self)]):
            self[index] = value
        self.extend(values[len(self) :])


def _merged(old: Any, new: Any) -> Any:
    if callable(new):
        return float(new(old))
    if isinstance(new, Mapping):
        merged = old if isinstance(old, Map) else Map()
        merged.update(new)
        return merged
    if isinstance(new, Sequence) and not isinstance(new, str):
        array = old if isinstance(old, Array) else Array()
        array.update(list(new))
        return array
    return float(new)


def plain(tree: Any) -> Any:
    """A copy that later calls leave alone."""
    if isinstance(tree, dict):
        return {key: plain(value) for key, value in tree.items()}
    return list(map(plain, tree)) if isinstance(tree, list) else tree


def branch(keys: str, figures: Figures) -> dict[str, Any]:
    return {key: float(figures.get(name, 0)) for key, _, name in (word.partition(":") for word in keys.split())}


def solving(figures: Figures, level: int) -> dict[str, Any]:
    def solver() -> dict[str, Any]:
        extra = {"extra": branch(EXTRA, figures) | {"jumps": branch(JUMPS, figures)}} if level else {}
        return branch(SOLVERS, figures) | extra

    return {"solvers": solver()} | ({"solver": [solver()]} if level > 1 else {})


def figures_of(summary: Summary, times: Figures) -> dict[str, float]:
    figures = dict(summary.figures) | dict(times) | {"models": summary.models}
    figures["optimal_models"] = max(summary.optimal_models, summary.is_optimum_proven and summary.is_exhausted)
    figures["other_rules"] = figures["rules"] - figures["choice_rules"]
    return figures


class Statistics:
    def __init__(self) -> None:
        self.calls, self.user_step, self.user_accu = 0, Map(), Map()
        self._result = SolveResult(0)
        self._step_began = time.perf_counter(), time.process_time()
        # The last call is always among the unsummed.
        self._unsummed: list[tuple[Summary, Figures]] = []
        self._totals: Figures = {}
        self._before: Summary | None = None

    def add(self, result: SolveResult, summary: Summary, moments: tuple[float, float, float]) -> None:
        """The moments are the start of the search, its first model and its last one."""
        (began, cpu_began), (now, cpu) = self._step_began, (time.perf_counter(), time.process_time())
        times = {"total": now - began, "cpu": cpu - cpu_began, "solve": now - moments[0]}
        times |= {"sat": moments[1] - moments[0], "unsat": (now - moments[2]) * result.exhausted}
        self._before = self._unsummed[-1][0] if self._unsummed else None
        if len(self._unsummed) >= MOST_UNSUMMED:
            self._sum_up(0)
        self._unsummed.append((summary, times))
        self.calls, self.user_step, self._result, self._step_began = self.calls + 1, Map(), result, (now, cpu)

    def _sum_up(self, kept: int) -> None:
        while len(self._unsummed) > kept:
            self._totals = self._with_totals(figures_of(*self._unsummed.pop(0)))

    def _with_totals(self, figures: Figures) -> Figures:
        return {name: self._totals.get(name, 0) + value for name, value in figures.items()}

    def tree(self, level: int) -> dict[str, Any]:
        """At the level 1 of `--stats`, it has the totals of all calls too. At 2, the first thread gets all figures."""
        self._sum_up(1)
        summary = self._unsummed[0][0] if self._unsummed else None
        figures = figures_of(*self._unsummed[0]) if summary else {}
        before = figures_of(self._before, {}) if self._before else {}
        step = {name: max(0, value - before.get(name, 0)) for name, value in figures.items()}
        result = self._result
        tree = {
            "problem": {
                "lp": branch(PROGRAM, figures),
                "lpStep": branch(PROGRAM, step),
                "generator": branch(GENERATOR, figures),
            },
            "solving": solving(figures, level),
            "summary": {
                "call": float(max(0, self.calls - 1)),
                "result": 1.0 if result.satisfiable else 2.0 if result.unsatisfiable else 0.0,
                "signal": float(result.interrupted),
                "exhausted": float(result.exhausted),
                "costs": list(map(float, summary.costs)) or [math.inf] * summary.priorities if summary else [],
                "lower": list(map(float, summary.bound if summary else ())),
                "concurrency": figures.get("threads", 1.0),
                "winner": figures.get("winner", 0.0),
                "times": branch(TIMES, figures),
                "models": branch(MODELS, figures),
            },
            "user_step": plain(self.user_step),
            "user_accu": plain(self.user_accu),
        }
        if level:
            totals = self._with_totals(figures)
            parts = branch(TIMES, totals), branch(MODELS, totals), solving(totals, level)
            tree["accu"] = dict(zip(("times", "models", "solving"), parts, strict=True))
        return tree
