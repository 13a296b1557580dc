"""clingo's `Control`, with its ground program sent to a dagasp process in place of clasp."""

import contextlib
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import clingo
from clingo import Control as Grounder
from clingo import SolveResult, Symbol

from . import _commands, _statistics
from ._commands import Count, Probabilities
from ._configuration import Configuration, Settings, grounder_flags
from ._handle import AsyncSolveHandle, SolveHandle
from ._model import Literal, program_literal
from ._program import SymbolicAtoms
from ._search import EXHAUSTED, SATISFIABLE, UNSATISFIABLE, Callbacks, Search
from ._session import Session
from ._solver import Solver

Logger = Callable[[clingo.MessageCode, str], None]
FilePath = str | os.PathLike[str]


class Control(Grounder):
    """Takes clingo's arguments, and also `--verify`, `--relaxation=`, `--stability=` and `--opt-gap=`."""

    # The words of a command line, if the solver is to print a report.
    _report: Sequence[str] = ()

    def __init__(self, arguments: Sequence[str] = (), logger: Logger | None = None, message_limit: int = 20) -> None:
        super().__init__(grounder_flags(arguments), logger, message_limit)
        self._settings, self._sent_flags = Settings(arguments), list[str]()
        register = super().register_backend
        solver = Solver(lambda path: register(clingo.BackendType.Aspif, path, replace=True), self._report)
        self._session = Session(solver, logger)
        super().register_observer(self._session.directives)  # type: ignore[arg-type]
        self._search: Callable[[], Search | None] = lambda: None
        # Orders an interrupt and the start of a call.
        self._starting, self._is_interrupted = threading.RLock(), False
        self._removals: dict[str, Any] = {}
        # What `cleanup` has settled. The grounder may derive a removed atom again.
        self._facts: set[int] = set()
        self._removed: set[int] = set()
        self._has_grown = self._has_read_theory = self._is_replaced = False

    def __del__(self) -> None:
        # The grounder closes its pipe first, so that it never writes to a solver that is gone.
        super().__del__()  # type: ignore[no-untyped-call]
        if hasattr(self, "_session"):
            self._session.solver.close()

    def _idle(self) -> Session:
        """The session, which must not be in a call."""
        search = self._search()
        if search is not None and search.result is None:
            raise RuntimeError("Program updates not supported while solving; close the solve handle first")
        return self._session

    def _grow(self) -> None:
        self._idle()
        self._has_grown, self._has_read_theory = True, False
        self._removed.clear()

    def ground(self, parts: Sequence[tuple[str, Sequence[Symbol]]] = (("base", ()),), context: Any = None) -> None:
        self._grow()
        super().ground(parts, context)

    def load_aspif(self, files: Sequence[str]) -> None:
        self._grow()
        super().load_aspif(files)

    def backend(self) -> clingo.Backend:
        has_read_theory = self._has_read_theory
        self._grow()
        self._has_read_theory = has_read_theory
        return super().backend()

    def _literals(self, literals: Sequence[Literal]) -> list[int | bool]:
        atoms = super().symbolic_atoms
        return [program_literal(atoms, literal) for literal in literals]

    def _input(self, external: Symbol | int) -> int | None:
        literal = program_literal(super().symbolic_atoms, external if isinstance(external, int) else (external, True))
        return None if isinstance(literal, bool) or abs(literal) not in self._idle().directives.inputs else literal

    def assign_external(self, external: Symbol | int, truth: bool | None) -> None:
        if (literal := self._input(external)) is not None:
            super().assign_external(literal, truth)

    def release_external(self, external: Symbol | int) -> None:
        if (literal := self._input(external)) is not None:
            super().release_external(literal)

    def remove_minimize(self) -> None:
        terms = self._idle().directives.objective_terms
        self._removals["removed_terms"] = list(terms.items())

    def replace_project(self, atoms: Sequence[Symbol | int]) -> None:
        self._removals["removed_projection"] = self._idle().directives.projected_atoms
        self.add_project(atoms)

    def remove_project(self) -> None:
        self.replace_project([])

    def add_project(self, atoms: Sequence[Symbol | int]) -> None:
        self._idle()
        known = super().symbolic_atoms
        super().add_project([atom for atom in atoms if isinstance(atom, int) or atom in known])

    def cleanup(self) -> None:
        session = self._idle()
        if not self._has_grown and not self._is_replaced and session.last_call is not None:
            session.exchange("clean_up", super().solve)
            for literal in session.receive()[1]:
                (self._facts if literal > 0 else self._removed).add(abs(literal))

    def register_propagator(self, propagator: clingo.Propagator) -> None:
        raise NotImplementedError("dagasp cannot run a propagator; it needs clingo's own solver")

    def register_observer(self, observer: clingo.Observer, replace: bool = False) -> None:
        super().register_observer(observer, replace)
        self._is_replaced |= replace

    def register_backend(
        self,
        type: clingo.BackendType,
        file: str,
        replace: bool = False,
        reify_sccs: bool = False,
        reify_steps: bool = False,
    ) -> None:
        super().register_backend(type, file, replace, reify_sccs, reify_steps)
        self._is_replaced |= replace

    def interrupt(self) -> None:
        """Stops the call that runs, or else the next one."""
        with self._starting:
            search = self._search()
            if search is not None and search.result is None:
                search.stop()
            else:
                self._is_interrupted = True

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
        if self._is_replaced:
            return super().solve(assumptions, yield_=yield_, async_=async_)
        has_handle = yield_ or async_
        call = {
            "wants_models": has_handle or on_model is not None or on_last is not None,
            "wants_bounds": on_unsat is not None,
            "core": "any" if has_handle or on_core is not None else None,
        }
        search = self._start(assumptions, call, Callbacks(on_model, on_unsat, on_statistics, on_finish))
        if has_handle:
            return AsyncSolveHandle(search, yield_) if async_ else SolveHandle(search)
        result = search.run()
        if on_core is not None and result.unsatisfiable:
            on_core(search.core)
        if on_last is not None and search.last is not None:
            on_last(search.last)
        return result

    def best_models(self, count: int, assumptions: Sequence[Literal] = ()) -> list[clingo.Model]:
        """The `count` cheapest answer sets in order of cost, or all if there are fewer. 0 asks for all."""
        models: list[clingo.Model] = []
        mode = "rank" + self._settings.bound(lambda: self.configuration)
        flags = {"models": str(count), "opt-mode": mode, "enum-mode": "", "opt-stop": "", "parallel-mode": ""}
        self._start(assumptions, {"wants_models": True}, Callbacks(models.append), flags).run()
        return models

    def minimal_core(self, assumptions: Sequence[Literal]) -> list[Literal] | None:
        """A subset-minimal part of the assumptions that has no answer set; `None` if the whole has one."""
        self._refuse_bound()
        literals = self._literals(assumptions)
        known = [literal for literal in literals if not isinstance(literal, bool)]
        flags = {"models": "1", "opt-mode": "ignore", "enum-mode": "", "solve-limit": ""}
        search = self._start(known, {"core": "minimal"}, Callbacks(), flags)
        if search.run().interrupted:
            raise RuntimeError("the search for a core was interrupted")
        if search.run().satisfiable:
            return next(
                ([given] for given, literal in zip(assumptions, literals, strict=True) if literal is False), None
            )
        given = {literal: given for given, literal in zip(assumptions, literals, strict=True) if literal is not True}
        return [given[literal] for literal in search.core]

    def count(
        self, assumptions: Sequence[Literal] = (), optimal: bool = False, probabilities: Probabilities | None = None
    ) -> Count:
        """The number of answer sets, or of the `optimal` ones. With probabilities for shown symbols, their weight."""
        count: Count = self._count(["count"], assumptions, optimal, probabilities)["Models"]["Number"]
        return count

    def marginals(
        self, assumptions: Sequence[Literal] = (), optimal: bool = False, probabilities: Probabilities | None = None
    ) -> dict[Symbol, Count]:
        """For each shown symbol, the `count` of the answer sets that show it. Empty if there is no answer set."""
        marginals = self._count(["count", "--marginals"], assumptions, optimal, probabilities)["Marginals"]
        symbols = _commands.symbols_by_text(marginals, self._all_symbols)
        return {symbols[text]: marginal["Number"] for text, marginal in marginals.items()}

    def sample(
        self,
        count: int,
        seed: int = 0,
        assumptions: Sequence[Literal] = (),
        optimal: bool = False,
        probabilities: Probabilities | None = None,
    ) -> list[list[Symbol]]:
        """The shown symbols of answer sets that are drawn independently: uniformly, or as their weights say."""
        words = ["sample", str(count), f"--seed={seed}"]
        calls = self._count(words, assumptions, optimal, probabilities)["Call"] if count else [{}]
        samples = [witness["Value"] for witness in calls[0].get("Witnesses", ())]
        symbols = _commands.symbols_by_text((text for sample in samples for text in sample), self._all_symbols)
        return [[symbols[text] for text in sample] for sample in samples]

    def prove(self, program: FilePath, proof: FilePath, assumptions: Sequence[Literal] = ()) -> SolveResult:
        """Finds an answer set or the optimum, and writes both files that `dagasp check PROGRAM PROOF` takes."""
        _commands.refuse_to_overwrite(Path(program))
        with self._exported(assumptions) as (path, flags):
            words = [flag for flag in flags if flag.startswith(_commands.PROVING_FLAGS)]
            words += ["--opt-mode=ignore"] * ("--opt-mode=ignore" in flags)
            shutil.copyfile(path, program)
            report = _commands.run([str(path), f"--proof={os.fspath(proof)}", "--quiet", *words])
        found = UNSATISFIABLE if report["Result"] == "UNSATISFIABLE" else SATISFIABLE
        return SolveResult(found | EXHAUSTED * (report["Models"]["More"] == "no"))

    def _count(
        self, command: list[str], assumptions: Sequence[Literal], optimal: bool, probabilities: Probabilities | None
    ) -> dict[str, Any]:
        with self._exported(assumptions) as (path, flags):
            return _commands.run(command + _commands.counting_words(path, flags, optimal, probabilities))

    def _refuse_bound(self) -> None:
        if self._settings.bound(lambda: self.configuration):
            raise NotImplementedError("this method cannot obey the cost bound in opt_mode")

    def _all_symbols(self) -> list[Symbol]:
        return [atom.symbol for atom in self.symbolic_atoms] + [term[0] for term in self._session.directives.terms]

    @contextlib.contextmanager
    def _exported(self, assumptions: Sequence[Literal]) -> Iterator[tuple[Path, list[str]]]:
        """The ground program so far in a folder of its own, and the flags of the configuration."""
        self._refuse_bound()
        session, end_step, literals = self._idle(), super().solve, self._step_assumptions(assumptions)
        flags = self._settings.flags(lambda: self.configuration, {})
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "program.aspif")
            session.exchange({"export": [str(path), self._take_removals(session)]}, lambda: end_step(literals))
            self._has_grown = False
            try:
                session.receive()
            except BaseException:
                session.solver.close("an earlier call was cut off while the program was written")
                raise
            yield path, flags

    def _step_assumptions(self, assumptions: Sequence[Literal]) -> list[int]:
        """Also refuses a step whose answers would ignore a theory."""
        if self._has_grown and not self._has_read_theory and any(True for _ in super().theory_atoms):
            raise NotImplementedError("dagasp cannot run a theory extension, and nothing has read the theory atoms")
        literals = self._literals(assumptions)
        is_impossible = any(literal is False for literal in literals)
        return [1, -1] if is_impossible else [literal for literal in literals if literal is not True]

    def _start(
        self,
        assumptions: Sequence[Literal],
        call: dict[str, Any],
        callbacks: Callbacks,
        overrides: dict[str, str] | None = None,
    ) -> Search:
        session, end_step, literals = self._idle(), super().solve, self._step_assumptions(assumptions)
        flags = self._settings.flags(lambda: self.configuration, overrides or {})
        if flags != self._sent_flags:
            call["flags"] = self._sent_flags = flags
        call |= self._take_removals(session) | {"cleans_up": self.enable_cleanup}
        search = Search(session, self, end_step, callbacks, self._settings.has_threads)
        with self._starting:
            session.exchange({"solve": call}, lambda: end_step(literals))
            self._search, self._has_grown = weakref.ref(search), False
            if self._is_interrupted:
                self._is_interrupted = False
                search.stop()
        return search

    def _take_removals(self, session: Session) -> dict[str, Any]:
        removals, self._removals = self._removals, {}
        session.directives.objective_terms.subtract(dict(removals.get("removed_terms", ())))
        session.directives.projected_atoms -= removals.get("removed_projection", 0)
        return removals

    @property
    def configuration(self) -> clingo.Configuration:
        return Configuration(super().configuration, self._settings)

    @property
    def symbolic_atoms(self) -> clingo.SymbolicAtoms:
        return SymbolicAtoms(super().symbolic_atoms, self._session.directives.inputs, self._facts, self._removed)

    @property
    def theory_atoms(self) -> Iterator[clingo.TheoryAtom]:
        """A caller who reads the theory atoms gives them a meaning through the backend. The solver leaves them free."""
        self._has_read_theory = True
        return super().theory_atoms

    @property
    def is_conflicting(self) -> bool:
        return self._session.last_call is not None and bool(self._session.last_call.summary["is_refuted"])

    @property
    def statistics(self) -> dict[str, Any]:
        return _statistics.tree(self._session.last_call, self._session.user_accu)


# Wrappers such as clorm's copy a class's own members, and extend their docstrings.
for _name, _member in vars(Grounder).items():
    if not _name.startswith("_"):
        setattr(Control, _name, vars(Control).get(_name, _member))
        vars(Control)[_name].__doc__ = vars(Control)[_name].__doc__ or _member.__doc__
