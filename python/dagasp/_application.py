"""`clingo_main` on dagasp. clingo reads the options and makes the grounder, and dagasp solves and reports."""

import subprocess
import sys
import traceback
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

import clingo
import clingo.application
import clingo.script
from clingo import Application, ApplicationOptions, Flag, MessageCode
from clingo._internal import _overwritten

from . import _command_line, _native
from ._commands import binary
from ._configuration import is_own_flag
from ._control import Control
from ._grounding import GroundingControl, Log
from ._incremental import solve_incrementally
from ._report import Halted, Report
from ._session import Session
from ._watchdog import watched

BAD_COMMAND_LINE, FAILED = 1, 65
# A copy of clingo's function with the names that it sees now, so that `install` can close the way to the original.
run_clingo: Callable[..., int] = FunctionType(clingo.application.clingo_main.__code__, dict(vars(clingo.application)))
# dagasp's own options. One without an argument is a flag.
OWN_OPTIONS = {
    "verify": ("Check each model against the definitions", None),
    "relaxation": ("Linear relaxation: auto, off or always", "<when>"),
    "stability": ("Check loops by: unfounded, acyclic or both", "<how>"),
    "opt-gap": ("Stop when provably this close to the optimum", "<percent>"),
    "memory-limit": ("Stop at this much resident memory", "<MB>"),
    "out-time": ("Add the time to each Answer line", None),
}


def clingo_main(application: Application, arguments: Sequence[str] | None = None) -> int:
    """Runs the application as `clingo.clingo_main` does, and returns the exit code."""
    return run(application, sys.argv[1:] if arguments is None else arguments, is_dagasp=False)


def run(application: Application, arguments: Sequence[str], is_dagasp: bool) -> int:
    """The application that `is_dagasp` prints the report of the `dagasp` command, and any other that of clingo."""
    line = _command_line.read(arguments)
    if line.mode == "clasp":
        return subprocess.run([binary(), *arguments]).returncode
    host = Host(application, line, is_dagasp)
    if line.refused:
        print(f"*** ERROR: ({host.program_name}): dagasp does not support {line.refused[0]}", file=sys.stderr)
        return BAD_COMMAND_LINE
    code = run_clingo(host, line.for_clingo)
    return code if host.code is None else host.code


class NotingOptions(ApplicationOptions):
    """Notes the names that the application takes."""

    def __init__(self, options: ApplicationOptions) -> None:
        vars(self).update(vars(options))
        self.names: set[str] = set()

    def _note(self, option: str) -> None:
        self.names.add(option.partition(",")[0].rstrip("!"))

    def add(self, group: str, option: str, *rest: Any, **named: Any) -> None:
        self._note(option)
        super().add(group, option, *rest, **named)

    def add_flag(self, group: str, option: str, description: str, target: Flag) -> None:
        self._note(option)
        super().add_flag(group, option, description, target)


class Host:
    """The application that clingo sees."""

    def __init__(self, application: Application, line: _command_line.CommandLine, is_dagasp: bool) -> None:
        self._application, self._line, self._is_dagasp = application, line, is_dagasp
        self.program_name = self._member("program_name") or "clingo"
        self.version = self._member("version") or clingo.__version__
        self.message_limit = 20 if self._member("message_limit") is None else self._member("message_limit")
        self._log = Log(self._member("logger"))
        self._flags: dict[str, Flag] = {}
        self._own: list[str] = []
        self._is_incremental = False
        self.code: int | None = None

    def _member(self, name: str) -> Any:
        return getattr(self._application, name) if _overwritten(Application, self._application, name) else None

    def register_options(self, options: ApplicationOptions) -> None:
        noting = NotingOptions(options)
        if register := self._member("register_options"):
            register(noting)
        for name, (description, argument) in OWN_OPTIONS.items():
            if name in noting.names:
                continue
            if argument is None:
                options.add_flag("dagasp Options", name, description, self._flags.setdefault(name, Flag()))
            else:
                options.add("dagasp Options", name, description, self._parser(name), argument=argument)

    def _parser(self, name: str) -> Callable[[str], bool]:
        def parse(value: str) -> bool:
            self._own.append(f"--{name}={value}")
            return _native.are_valid(self._own[-1:])

        return parse

    def validate_options(self) -> bool:
        self._own += [f"--{name}" for name, flag in self._flags.items() if flag]
        validate = self._member("validate_options")
        return validate is None or validate()

    def logger(self, code: MessageCode, message: str) -> None:
        if code == MessageCode.FileIncluded and "<incmode>" in message:
            self._is_incremental = True
        elif code != MessageCode.FileIncluded or self._line.warns_of_inclusions:
            lacks_flag = self._is_dagasp and "no definition found for theory atom" in message and "diff/0" in message
            self._log(code, message + "note: --theory=dl defines &diff\n" * lacks_flag)

    def main(self, grounder: clingo.Control, files: Sequence[str]) -> None:
        if only_grounds(grounder):
            return self._run(GroundingControl(grounder._rep), files)
        try:
            report = self._report(files, grounder.configuration)
        except RuntimeError as error:
            print(f"*** ERROR: ({self.program_name}): {error}", file=sys.stderr)
            self.code = BAD_COMMAND_LINE
            return
        words = [word for word in self._line.for_clingo if not is_own_flag(word)]
        session = Session(GroundingControl(grounder._rep), [*words, *self._own], self._log, report)
        session.refuses_doubtful_atoms = self._is_dagasp and self._application.theory != "none"  # type: ignore[attr-defined]
        has_failed = False
        with watched(report, session.solver.halt):
            try:
                self._run(Control(grounder._rep), files)
            except BaseException as error:
                has_failed = self._tell(error, report)
            finally:
                session.close()
        # After an error, clingo still gives the result of the last call.
        self.code = report.conclude(has_failed and self._is_dagasp) | FAILED * has_failed

    def _report(self, files: Sequence[str], configuration: Any) -> Report:
        flags = self._line.for_report + [word for word in self._own if not is_own_flag(word)]
        flags += ["--out-time"] * (not self._is_dagasp and "--out-time" not in flags)
        title = None if self._is_dagasp else f"{self.program_name} version {self.version}"
        text = _native.Report(flags, ["stdin" if file == "-" else file for file in files or ["-"]], title)
        shows_bounds = self._is_dagasp or configuration.solver.opt_strategy.startswith("usc")
        return Report(self.program_name, text, self._member("print_model"), shows_bounds)

    def _tell(self, error: BaseException, report: Report) -> bool:
        """Prints the exception that has ended `main`. Returns whether the run has failed."""
        if isinstance(error, Halted) or self._is_dagasp and isinstance(error, SystemExit) and not error.code:
            return False
        if not self._is_dagasp or not isinstance(error, RuntimeError):
            traceback.print_exception(error)
        report.diagnose("ERROR", str(error) or type(error).__name__)
        return True

    def _run(self, control: clingo.Control, files: Sequence[str]) -> None:
        if main := self._member("main"):
            return main(control, files)  # type: ignore[no-any-return]
        # If a file includes the incremental mode too, the logger hears of it.
        control.add("#include <incmode>.")
        earlier_main = getattr(sys.modules["__main__"], "main", None)
        if self._is_dagasp:
            self._application.load(control, files or ["-"], self.logger)  # type: ignore[attr-defined]
        else:
            for file in files or ["-"]:
                control.load(file)
        main = getattr(sys.modules["__main__"], "main", None)
        scripts = [script for script, _ in clingo.script._GLOBAL_SCRIPTS if script.callable("main")]
        if callable(main) and main is not earlier_main:
            main(control)
        elif scripts:
            scripts[0].main(control)
        elif self._is_incremental:
            solve_incrementally(control)
        else:
            control.ground([("base", [])])
            control.solve()


def only_grounds(control: clingo.Control) -> bool:
    """Many spellings of several options lead to `--mode=gringo`, in which clingo has no objective to remove."""
    try:
        control.remove_minimize()
    except RuntimeError:
        return True
    return False
