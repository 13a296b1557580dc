"""`python -m dagasp`: clingo's own application, another tool's module, or the `dagasp` program."""

import os
import runpy
import signal
import sys
from typing import NoReturn

import clingo.script
from clingo import Application, ApplicationOptions, Flag

from . import _application
from ._commands import binary
from ._install import install

# What clingo's application lacks is left to the program.
COMMANDS = ("count", "sample", "check", "stream", "split", "merge", "translate", "wellfounded", "completions", "man")
FLAGS = {"--proof", "-h", "--help", "-v", "--version"}


class Dagasp(Application):
    program_name = "dagasp"

    def register_options(self, options: ApplicationOptions) -> None:
        options.add_flag("Basic Options", "enable-python", "Python scripts always run", Flag())


def run() -> NoReturn:
    words = sys.argv[1:]
    install()
    if words[:1] == ["-m"]:
        if len(words) < 2:
            sys.exit("*** ERROR: (dagasp): -m needs the name of a module")
        sys.argv = words[1:]
        runpy.run_module(words[1], run_name="__main__", alter_sys=True)
        sys.exit(0)
    is_command = bool(words) and words[0] in COMMANDS and not os.path.exists(words[0])
    if is_command or FLAGS & {word.partition("=")[0] for word in words}:
        os.execv(binary(), ["dagasp", *words])
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    clingo.script.enable_python()
    sys.exit(_application.run(Dagasp(), words, is_dagasp=True))
