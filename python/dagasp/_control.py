"""clingo's `Control`, with dagasp in place of clasp."""

import contextlib
import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import clingo
from clingo import SolveResult, Symbol, TruthValue

from . import _commands
from ._atoms import SymbolicAtoms, TheoryAtom, adopted
from ._commands import Count, Probabilities
from ._configuration import Configuration, grounder_flags
from ._grounding import Grounder, GroundingControl, Log, Logger
from ._handle import AsyncSolveHandle, SolveHandle
from ._model import Origin
from ._search import EXHAUSTED, SATISFIABLE, UNSATISFIABLE, Callbacks, Search
from ._session import SESSIONS, Literal, Session

FilePath = str | os.PathLike[str]
EXTERNAL_VALUES = {None: TruthValue.Free.value, True: TruthValue.True_.value, False: TruthValue.False_.value}


class Backend(clingo.Backend):
    """It can be entered again in a later step."""

    def __init__(self, backend: clingo.Backend, session: Session) -> None:
        vars(self).update(vars(backend))
        self._session = session
        self._named: list[int] = []

    def __enter__(self) -> Any:
        self._session.grow()
        return super().__enter__()  # type: ignore[no-untyped-call]

    def __exit__(self, *exception: Any) -> Any:
        self._session.solver.note_backend_atoms(self._named)
        self._named.clear()
        return super().__exit__(*exception)  # type: ignore[no-untyped-call]

    def add_atom(self, symbol: clingo.Symbol | None = None) -> int:
        number = super().add_atom(symbol)
        if symbol is not None:
            self._named.append(number)
        return number


class Control(Grounder):
    """Takes clingo's arguments, and also `--verify`, `--relaxation=`, `--stability=` and `--opt-gap=`."""

    _is_owner = False

    def __init__(self, arguments: Sequence[str] = (), logger: Logger | None = None, message_limit: int = 20) -> None:
        if isinstance(arguments, Sequence):
            log = Log(logger)
            self._session = Session(GroundingControl(grounder_flags(arguments), log, message_limit), arguments, log)
            self._is_owner = True
        elif arguments in SESSIONS:
            self._session = SESSIONS[arguments]
        else:
            raise RuntimeError("this is the `_rep` of clingo's own Control, which would solve with clasp")
        super().__init__(self._session.grounding.control._rep)
        # An exception in an observer is passed on through this.
        self._error = self._session.grounding.control._error

    def __del__(self) -> None:
        """The session frees the grounder, once no model needs it any more."""
        if self._is_owner and (search := self._session.running()):
            search.stop()

    def _add2(self, name: str, parameters: Sequence[str], program: str) -> None:
        self._session.grounding.has_changed = True
        super()._add2(name, parameters, program)

    def load(self, path: str) -> None:
        self._session.grounding.has_changed = True
        super().load(path)

    def ground(self, parts: Sequence[tuple[str, Sequence[Symbol]]] = (("base", ()),), context: Any = None) -> None:
        self._session.grow()
        super().ground(parts, context)

    def load_aspif(self, files: Sequence[str]) -> None:
        self._session.grow()
        super().load_aspif(files)

    def backend(self) -> clingo.Backend:
        self._session.grow()
        return Backend(super().backend(), self._session)

    def _program_atom(self, lit: Symbol | int) -> int:
        solver = self._session.solver
        number = lit if isinstance(lit, int) else solver.number(lit._rep)
        return 0 if solver.is_removed(abs(number)) else number

    def assign_external(self, external: Symbol | int, truth: bool | None) -> None:
        session, literal = self._session.idle(), self._program_atom(external)
        if session.grounding.is_observed:
            session.begin_step()
            super().assign_external(literal, truth)
        else:
            session.solver.set_external(
                abs(literal), EXTERNAL_VALUES[truth if truth is None else bool(truth) != (literal < 0)]
            )

    def release_external(self, external: Symbol | int) -> None:
        session, literal = self._session.idle(), self._program_atom(external)
        if session.grounding.is_observed:
            session.begin_step()
            super().release_external(literal)
        else:
            session.solver.set_external(abs(literal), TruthValue.Release.value)

    def remove_minimize(self) -> None:
        self._session.idle().solver.remove_objective()
        super().remove_minimize()

    def _update_project(self, atoms: Sequence[Symbol | int], append: bool) -> None:
        if not append:
            self._session.idle().solver.remove_projection()
        self._session.idle().grounding.has_changed = True
        super()._update_project(list(filter(None, map(self._program_atom, atoms))), append)

    def cleanup(self) -> None:
        self._session.idle().clean_up(is_explicit=True)

    def register_propagator(self, propagator: clingo.Propagator) -> None:
        self._session.idle().propagators.append(propagator)

    def register_observer(self, observer: clingo.Observer, replace: bool = False) -> None:
        self._session.grounding.add_observer(observer, replace)

    def register_backend(
        self,
        type: clingo.BackendType,
        file: str,
        replace: bool = False,
        reify_sccs: bool = False,
        reify_steps: bool = False,
    ) -> None:
        super().register_backend(type, file, replace, reify_sccs, reify_steps)
        self._session.grounding.note_file(replace)

    def interrupt(self) -> None:
        """Stops the call that runs, or else the next one."""
        self._session.interrupt()

    def solve(
        self,
        assumptions: Sequence[Literal] = (),
        on_model: Callable[[clingo.Model], bool | None] | None = None,
        on_unsat: Callable[[Sequence[int]], None] | None = None,
        on_statistics: Callable[[Any, Any], None] | None = None,
        on_finish: Callable[[SolveResult], None] | None = None,
        on_core: Callable[[Sequence[int]], None] | None = None,
        on_last: Callable[[clingo.Model], None] | None = None,
        yield_: bool = False,
        async_: bool = False,
    ) -> Any:
        """Returns a `SolveHandle` with `yield_` or `async_`, and otherwise a `SolveResult`."""
        if self._session.grounding.is_replaced:
            callbacks = on_model, on_unsat, on_statistics, on_finish, on_core, on_last
            return self._session.grounding.control.solve(assumptions, *callbacks, yield_=yield_, async_=async_)
        search = self._start(assumptions, Callbacks(on_model, on_unsat, on_statistics, on_finish))
        has_handle = bool(yield_ or async_)
        search.takes_clauses = bool(yield_) or on_model is not None
        search.wants_models |= has_handle or on_model is not None or on_last is not None
        search.wants_core = has_handle or on_core is not None
        if has_handle:
            return AsyncSolveHandle(search, self, yield_) if async_ else SolveHandle(search, self, yields=True)
        result = run(search)
        if on_core is not None and result.unsatisfiable:
            on_core(search.core)
        if on_last is not None and search.last is not None:
            on_last(search.last)
        return result

    def best_models(self, count: int, assumptions: Sequence[Literal] = ()) -> list[clingo.Model]:
        """The `count` cheapest answer sets in order of cost, or all if there are fewer. 0 asks for all.

        After an interrupt, or at a limit of the configuration, the list has only those that are proven so far.
        """
        if count < 0:
            raise ValueError("the number of models must not be negative")
        models: list[clingo.Model] = []
        mode = "rank" + self._session.settings.values.bound
        flags = {"models": str(count), "opt-mode": mode, "enum-mode": "", "opt-stop": "", "parallel-mode": ""}
        search = self._start(assumptions, Callbacks(models.append), flags)
        search.wants_models = True
        run(search)
        return models

    def minimal_core(self, assumptions: Sequence[Literal]) -> list[Literal] | None:
        """A subset-minimal part of the assumptions that has no answer set; `None` if the whole has one."""
        self._refuse_bound()
        literals = list(map(self._session.number, assumptions))
        known = [literal for literal in literals if not isinstance(literal, bool)]
        flags = {"models": "1", "opt-mode": "ignore", "enum-mode": "", "solve-limit": ""}
        search = self._start(known, Callbacks(), flags)
        search.wants_core = search.minimizes_core = True
        result = run(search)
        if result.interrupted:
            raise RuntimeError("the search for a core was interrupted")
        if result.satisfiable:
            return next(
                ([given] for given, literal in zip(assumptions, literals, strict=True) if literal is False), None
            )
        given = {literal: given for given, literal in zip(assumptions, literals, strict=True) if literal is not True}
        return [given[literal] for literal in search.core if literal in given]

    def count(
        self, assumptions: Sequence[Literal] = (), optimal: bool = False, probabilities: Probabilities | None = None
    ) -> Count:
        """The number of answer sets, or of the `optimal` ones. With probabilities for shown symbols, their weight."""
        count: Count = self._count(["count"], assumptions, optimal, probabilities)[0]["Models"]["Number"]
        return count

    def marginals(
        self, assumptions: Sequence[Literal] = (), optimal: bool = False, probabilities: Probabilities | None = None
    ) -> dict[Symbol, Count]:
        """For each shown symbol, the `count` of the answer sets that show it. Empty if there is no answer set."""
        report, symbols = self._count(["count", "--marginals"], assumptions, optimal, probabilities)
        return {symbols[text]: marginal["Number"] for text, marginal in report["Marginals"].items()}

    def sample(
        self,
        count: int,
        seed: int = 0,
        assumptions: Sequence[Literal] = (),
        optimal: bool = False,
        probabilities: Probabilities | None = None,
    ) -> list[list[Symbol]]:
        """The shown symbols of answer sets that are drawn independently: uniformly, or as their weights say."""
        if not count:
            return []
        report, symbols = self._count(["sample", str(count), f"--seed={seed}"], assumptions, optimal, probabilities)
        return [[symbols[text] for text in witness["Value"]] for witness in report["Call"][0].get("Witnesses", ())]

    def prove(self, program: FilePath, proof: FilePath, assumptions: Sequence[Literal] = ()) -> SolveResult:
        """Finds an answer set or the optimum, and writes both files that `dagasp check PROGRAM PROOF` takes."""
        _commands.refuse_to_overwrite(Path(program))
        with self._exported(assumptions) as (path, flags, _):
            words = [flag for flag in flags if flag.startswith(_commands.PROVING_FLAGS)]
            words += ["--opt-mode=ignore"] * ("--opt-mode=ignore" in flags)
            shutil.copyfile(path, program)
            report = _commands.run([str(path), f"--proof={os.fspath(proof)}", "--quiet", *words])
        found = UNSATISFIABLE if report["Result"] == "UNSATISFIABLE" else SATISFIABLE
        return SolveResult(found | EXHAUSTED * (report["Models"]["More"] == "no"))

    def _count(
        self, command: list[str], assumptions: Sequence[Literal], optimal: bool, probabilities: Probabilities | None
    ) -> tuple[dict[str, Any], dict[str, Symbol]]:
        with self._exported(assumptions) as (path, flags, symbols):
            return _commands.run(command + _commands.counting_words(path, flags, optimal, probabilities)), symbols

    def _refuse_bound(self) -> None:
        if self._session.settings.values.bound:
            raise NotImplementedError("this method cannot obey the cost bound in opt_mode")

    @contextlib.contextmanager
    def _exported(self, assumptions: Sequence[Literal]) -> Iterator[tuple[Path, list[str], dict[str, Symbol]]]:
        """The ground program so far in a folder of its own, the flags of the configuration, and the shown symbols."""
        self._refuse_bound()
        session = self._session.idle()
        if session.propagators:
            raise NotImplementedError("this method cannot obey a propagator")
        if session.integers is not None:
            raise NotImplementedError("this method cannot obey constraints on integers")
        literals = session.conjunction(assumptions)
        session.end_step(literals, lambda: None)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "program.aspif")
            symbols = {
                text.decode(errors="replace"): Symbol(rep) for text, rep in session.solver.export(path, literals)
            }
            yield path, session.settings.values.words({}), symbols

    def _start(
        self, assumptions: Sequence[Literal], callbacks: Callbacks, overrides: dict[str, str] | None = None
    ) -> Search:
        session = self._session.idle()
        values, literals = session.settings.values, session.conjunction(assumptions) if assumptions else []
        flags = values.flags(overrides) if overrides else values.usual_flags
        session.solver.configure(flags)
        session.end_step(literals, lambda: session.propagators.init(self, session.solver, flags.threads))
        origin = Origin(session, kept_clauses=None if self.enable_enumeration_assumption else [])
        search = Search(origin, flags, literals, callbacks)
        session.begin(search)
        return search

    @property
    def configuration(self) -> clingo.Configuration:
        return Configuration(super().configuration, self._session.settings)

    @property
    def enable_cleanup(self) -> bool:
        return self._session.cleans_up

    @enable_cleanup.setter
    def enable_cleanup(self, value: bool) -> None:
        self._session.cleans_up = bool(value)

    @property
    def symbolic_atoms(self) -> clingo.SymbolicAtoms:
        return SymbolicAtoms(self._session)

    @property
    def theory_atoms(self) -> Iterator[clingo.TheoryAtom]:
        self._session.has_read_theory = True
        return (adopted(atom, TheoryAtom, self._session.solver) for atom in super().theory_atoms)

    @property
    def is_conflicting(self) -> bool:
        return self._session.solver.is_conflicting()

    @property
    def statistics(self) -> dict[str, Any]:
        return self._session.statistics.tree(level=int(str(super().configuration.stats)))


def run(search: Search) -> SolveResult:
    """With several threads the caller only waits, and so is free to handle signals."""
    if search.flags.threads > 1:
        return SolveHandle(search, None, yields=False).get()
    search.search(handles_signals=threading.get_ident() == threading.main_thread().ident)
    return search.finish()


# Wrappers such as clorm's copy a class's own members, and extend their docstrings.
for _name, _member in vars(Grounder).items():
    if not _name.startswith("_"):
        setattr(Control, _name, vars(Control).get(_name, _member))
        vars(Control)[_name].__doc__ = vars(Control)[_name].__doc__ or _member.__doc__
