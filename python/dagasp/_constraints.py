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

    def version(self) -> tuple[int, int, int]:
        return VERSION

    def configure(self, key: str, value: str) -> None:
        if key in LIMITS:
            self._refuse_if_registered(key)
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
        self._register(control, ["--theory=csp", *self.flags, *further_flags], _native.CONSTRAINT_GRAMMAR)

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
    """The term of each element is followed by its position and by the variables of its condition."""
    if name_of(atom) not in MULTISETS:
        return atom

    def tags(position: int, element: ast.AST) -> list[ast.AST]:
        names = sorted({name for literal in element.condition for name in variables(literal)} - {"_"})
        return [ast.SymbolicTerm(atom.location, Number(position)), *(ast.Variable(atom.location, n) for n in names)]

    return atom.update(elements=[it.update(terms=[*it.terms, *tags(at, it)]) for at, it in enumerate(atom.elements)])


def variables(node: ast.AST) -> Iterator[str]:
    if node.ast_type == ast.ASTType.Variable:
        yield node.name
    for child in (getattr(node, key) for key in node.child_keys):
        for part in [child] if isinstance(child, ast.AST) else child or ():
            yield from variables(part)
