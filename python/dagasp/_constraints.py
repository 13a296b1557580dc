"""clingcon's `Theory`, for the finite domains that the solver has built in."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import clingo
from clingo import ApplicationOptions, Flag, Function, Number, String, ast

from . import _native
from ._theory import BuiltInTheory, as_symbol, name_of, renamed, rewrite_atoms

# The release of clingcon whose language this is.
VERSION = 5, 2, 1
LIMITS = {"min-int": "The least value of a variable", "max-int": "The greatest value of a variable"}
# These steer only clingcon's own search.
IGNORED_SWITCHES = ("sort-constraints", "literals-only", "add-order-clauses", "check-solution", "check-state")
IGNORED_OPTIONS = (
    *("translate-clauses", "translate-pb", "translate-distinct", "translate-opt", "order-heuristic", "sign-value"),
    *("refine-reasons", "refine-introduce", "propagate-chain", "split-all"),
)
STRICT_IN_BODIES = ("sum", "nsum", "diff")
MULTISETS = (*STRICT_IN_BODIES, "distinct", "disjoint", "cumulative", "minimize", "maximize")


class ClingconTheory(BuiltInTheory):
    def __init__(self) -> None:
        super().__init__()
        self._limits: dict[str, str] = {}
        self._further_flags: Sequence[str] = ()

    def version(self) -> tuple[int, int, int]:
        return VERSION

    def configure(self, key: str, value: str) -> None:
        """The limits hold for the variables of the step that ends next, and of those after it."""
        if key in LIMITS:
            if not _native.are_valid([f"--{key}={value}"]):
                raise RuntimeError(f"{value} is no value for the option {key}")
            self._limits[key] = value
        elif key not in (*IGNORED_OPTIONS, *IGNORED_SWITCHES, "shift-constraints"):
            raise RuntimeError(f"dagasp's finite domains do not take the option {key}={value}")

    def register_options(self, options: ApplicationOptions, is_alone: bool = True) -> None:
        """Without `is_alone`, it leaves out `--shift-constraints`, which difference constraints register too."""
        group = "Finite Domains"
        for name, description in LIMITS.items():
            options.add(group, name, description, self._parser(name), argument="<n>")
        for name in IGNORED_OPTIONS:
            options.add(group, f"{name},@2", "Has no effect", self._parser(name), multi=True)
        for name in IGNORED_SWITCHES + ("shift-constraints",) * is_alone:
            options.add_flag(group, f"{name},@2", "Has no effect", Flag())

    @property
    def flags(self) -> list[str]:
        """The options that are set, as the solver takes them."""
        return [f"--{key}={value}" for key, value in self._limits.items()]

    def register(self, control: clingo.Control, further_flags: Sequence[str] = ()) -> None:
        self._further_flags = further_flags
        self._register(control, _native.CONSTRAINT_GRAMMAR)
        if self._integers is not None:
            # The two limits are set one after the other, and need not fit together in between.
            self._integers.before_step_end = self._pass_on_options

    def _solver_flags(self) -> list[str]:
        return ["--theory=csp", *self.flags, *self._further_flags]

    def rewrite_ast(self, stm: ast.AST, add: Callable[[ast.AST], None]) -> None:
        """Keeps equal elements apart, and names each sum by its place, as clingcon does."""
        if "&" not in str(stm):
            return add(stm)
        for statement in stm.unpool():
            add(rewrite_atoms(statement, lambda atom, place: renamed(tagged(atom), place, STRICT_IN_BODIES)))

    def on_model(self, model: clingo.Model) -> None:
        integers, values = self._registered, self._values_in(model)
        shown = (index for index in integers.shown if index in values)
        model.extend([Function("__csp", [integers.symbols[index], as_symbol(values[index])]) for index in shown])
        if integers.has_cost and (cost := dict(zip(model.priority, model.cost, strict=True)).get(0)) is not None:
            model.extend([Function("__csp_cost", [String(str(cost))])])

    def on_statistics(self, step: Any, accu: Any) -> None:
        step["Clingcon"] = accu["Clingcon"] = {"Problem": {"Variables": len(self._registered.symbols)}}


def tagged(atom: ast.AST) -> ast.AST:
    """The term of each element is followed by its position and by the variables of its condition.

    Objectives that ground alike count once, so they get just the terms that clingcon would add.
    """
    if name_of(atom) not in MULTISETS:
        return atom
    is_objective = name_of(atom) in ("minimize", "maximize")
    has_positions = not is_objective or len(atom.elements) > 1

    def tags(position: int, element: ast.AST) -> list[ast.AST]:
        implied = {name for term in element.terms if is_objective for name in variables(term)}
        names = sorted({name for literal in element.condition for name in variables(literal)} - implied - {"_"})
        place = [ast.SymbolicTerm(atom.location, Number(position))] * has_positions
        return [*place, *(ast.Variable(atom.location, name) for name in names)]

    return atom.update(elements=[it.update(terms=[*it.terms, *tags(at, it)]) for at, it in enumerate(atom.elements)])


def variables(node: ast.AST) -> Iterator[str]:
    if node.ast_type == ast.ASTType.Variable:
        yield node.name
    for child in (getattr(node, key) for key in node.child_keys):
        for part in [child] if isinstance(child, ast.AST) else child or ():
            yield from variables(part)
