"""Runs Python's clingo module as gringo. `python -m clingo` would exit with 0 after an error, and run no scripts.

The user's scripts run in this module, so it must not define a `main`.
"""

import os
import sys

# No file in the working folder may stand in for the grounder, or for what that imports.
sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) != os.path.realpath(".")]
os.environ.pop("PYTHONSAFEPATH", None)

import clingo  # noqa: E402


class Gringo:
    program_name = "gringo"


def clingo_version() -> str:
    if hasattr(clingo, "__version__"):
        return clingo.__version__
    # clingo 6 has moved everything into submodules.
    from importlib import metadata

    try:
        return ".".join(map(str, __import__("clingo.core").core.version()))
    except (ImportError, AttributeError):
        return metadata.version("clingo")


def run_gringo() -> int:
    from clingo.script import enable_python

    enable_python()
    # A script finds its own modules in the working folder, as it does under clingo.
    sys.path.insert(0, "")
    return clingo.clingo_main(Gringo(), ["--mode=gringo", *sys.argv[1:]])


if sys.argv[1:] == ["--version"]:
    # A module before version 5.5 cannot run as gringo, and fails here.
    __import__("clingo.script" if clingo_version() < "6" else "clingo")
    print("clingo version", clingo_version())
else:
    sys.exit(run_gringo())
