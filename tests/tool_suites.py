#!/usr/bin/env python3
"""Runs the tests in the source distributions of clorm and flingo, on clingo and on dagasp.

Each test that passes on clingo must pass on dagasp. PyPI has no eclingo.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from downloads import sources

# The files of each project that solve.
SUITES = {"clorm": ["test_clingo.py", "test_monkey.py", "test_orm_symbols_facts.py"], "flingo": ["test_htc.py"]}
# clorm's distribution lacks the module that its tests share.
SUPPORT = """
def add_program_string(control, text): control.add("base", [], text)
def check_errmsg(start, context): assert str(context.exception).startswith(start)
"""


def passed(folder: str, files: list[str], *launcher: str) -> set[str]:
    command = [sys.executable, *launcher, "-m", "pytest", "-rp", *(f"tests/{name}" for name in files)]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600).stdout
    return set(re.findall(r"(?m)^PASSED (\S+)", output))


def main() -> int:
    has_failed = False
    for project, files in SUITES.items():
        with tempfile.TemporaryDirectory() as folder:
            tests = shutil.copytree(sources(project) / "tests", Path(folder, "tests"))
            (tests / "support.py").write_text(SUPPORT)
            (tests / "__init__.py").touch()
            theirs, ours = passed(folder, files), passed(folder, files, "-m", "dagasp")
        print(*(f"FAILED {name}\n" for name in sorted(theirs - ours)), end="")
        print(f"{project}: {len(theirs & ours)} of the {len(theirs)} tests that pass on clingo pass on dagasp")
        has_failed |= not theirs or bool(theirs - ours)
    return has_failed


if __name__ == "__main__":
    sys.exit(main())
