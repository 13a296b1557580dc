"""`python -m dagasp`: clingo's own application, another tool's module, or the `dagasp` program."""

import importlib.util
import os
import runpy
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import clingo.script
from clingo import Application, ApplicationOptions, Control, Flag, Logger

from . import _application
from ._commands import binary
from ._constraints import ClingconTheory
from ._differences import ClingoDLTheory
from ._install import install
from ._theory_application import load_rewritten

# What clingo's application lacks is left to the program.
COMMANDS = ("count", "sample", "check", "stream", "split", "merge", "translate", "wellfounded", "completions", "man")
FLAGS = {"--proof", "-h", "--help", "-v", "--version"}


class Dagasp(Application):
    program_name = "dagasp"

    def __init__(self) -> None:
        self._differences, self._constraints, self.theory = ClingoDLTheory(), ClingconTheory(), ""

    def register_options(self, options: ApplicationOptions) -> None:
        def parse_language(name: str) -> bool:
            self.theory = name.lower()
            return self.theory in ("dl", "csp", "none")

        self._differences.register_options(options)
        self._constraints.register_options(options, is_alone=False)
        options.add("Basic Options", "theory", "Obey theory atoms: dl or csp", parse_language, argument="<name>")
        options.add_flag("Basic Options", "enable-python", "Python scripts always run", Flag())

    def load(self, control: Control, files: Sequence[str], logger: Logger) -> None:
        """Each option of a theory asks for that theory."""
        if self.theory == "csp" or self._constraints.flags:
            self._constraints.register(control, self._differences.flags)
            self._constraints.extend_all_models()
            # This parser is not the grounder's. It too tells the logger of a second `#include <incmode>`.
            with tempfile.TemporaryDirectory() as folder:
                first_include = Path(folder, "incmode.lp")
                first_include.write_text("#include <incmode>.")
                return load_rewritten(self._constraints, control, [*files, str(first_include)], logger)
        if self.theory == "dl" or self._differences.flags:
            self._differences.register(control)
            self._differences.extend_all_models()
        for file in files:
            control.load(file)


def run_tool(name: str) -> Any:
    """Runs a module, or else the command that a package has installed, or else a file. Returns the exit status."""
    if is_runnable(name):
        runpy.run_module(name, run_name="__main__", alter_sys=True)
        return 0
    # It is slow to import, and few runs need it.
    from importlib.metadata import entry_points

    for command in entry_points(group="console_scripts", name=name):
        return command.load()()
    if not os.path.isfile(name):
        return f"*** ERROR: (dagasp): there is no module, command or file '{name}' to run"
    path = os.path.abspath(name)
    sys.path[0] = os.path.dirname(path)
    runpy.run_path(path, run_name="__main__")
    return 0


def is_runnable(module: str) -> bool:
    if module.endswith(".py") or not all(map(str.isidentifier, module.split("."))):
        return False
    spec = importlib.util.find_spec(module)
    is_package = spec is not None and spec.submodule_search_locations is not None
    return is_runnable(f"{module}.__main__") if is_package else spec is not None


def run() -> NoReturn:
    words = sys.argv[1:]
    install()
    if words[:1] == ["-m"]:
        if len(words) < 2:
            sys.exit("*** ERROR: (dagasp): -m needs the name of a module")
        sys.argv = words[1:]
        sys.exit(run_tool(words[1]))
    is_command = bool(words) and words[0] in COMMANDS and not os.path.exists(words[0])
    if is_command or FLAGS & {word.partition("=")[0] for word in words}:
        # On Windows, `execv` would return to the shell at once, with the exit code 0.
        if os.name == "nt":
            sys.exit(subprocess.run([binary(), *words]).returncode)
        os.execv(binary(), ["dagasp", *words])
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    clingo.script.enable_python()
    sys.exit(_application.run(Dagasp(), words, is_dagasp=True))
