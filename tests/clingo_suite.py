#!/usr/bin/env python3
"""Runs clingo's own tests on dagasp: those of its Python module, and those of its application.

They come from the source distribution of the installed clingo, which is downloaded once. Tests in Lua are left out, as
PyPI's clingo has no Lua.
"""

import importlib
import os
import re
import subprocess
import sys
import unittest
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import clingo
from downloads import sources

import dagasp

# The only good reason to skip a test is that it pins clasp's search or its statistics.
SKIPPED = {
    "test_control.test_lower": "it lists the lower bounds that clasp's cores lead to, one by one",
    "test_solving.test_update_projection": "it fixes the atoms outside the projection, which the search chooses",
    "python/cover-py": "its second program is built from the first models that clasp happens to find",
}
SECONDS = 120


def cases(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    for test in suite:
        yield from cases(test) if isinstance(test, unittest.TestSuite) else [test]


def run_module_tests(folder: Path) -> dict[str, str]:
    """For each test its fault, or the empty text."""
    dagasp.install()
    # The tests import their neighbours as parts of the package.
    clingo.__path__.append(str(folder))
    faults = {}
    for path in sorted(folder.glob("tests/test_*.py")):
        module = importlib.import_module(f"clingo.tests.{path.stem}")
        for test in cases(unittest.defaultTestLoader.loadTestsFromModule(module)):
            name, result = f"{path.stem}.{test.id().rpartition('.')[2]}", unittest.TestResult()
            if name not in SKIPPED:
                test.run(result)
            faults[name] = "".join(trace for _, trace in result.errors + result.failures)
    return faults


def normal_form(output: str) -> str:
    """The form of a `.sol` file: the sorted answers of each step, and the last status."""
    statuses = {"SATISFIABLE": "SAT", "UNSATISFIABLE": "UNSAT", "UNKNOWN": "UNKNOWN", "OPTIMUM FOUND": "OPTIMUM FOUND"}
    lines = []
    for number, step in enumerate(re.split(r"(?m)^Solving\.\.\..*", output)[1:], 1):
        answers = re.findall(r"(?m)^Answer: .*\n(.*)", step)
        lines += [f"Step: {number}", *sorted(" ".join(sorted(answer.strip().split(" "))) for answer in answers)]
    found = re.findall(f"(?m)^({'|'.join(statuses)})", output)
    return "\n".join([*lines, statuses[found[-1]] if found else "ERROR", ""])


def run_application_test(program: Path) -> str:
    flags = program.with_suffix(".cmd").read_text().split() if program.with_suffix(".cmd").exists() else []
    command = [sys.executable, "-m", "dagasp", "0", str(program), "-Wnone", *flags]
    run = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=SECONDS)
    found, expected = normal_form(run.stdout), program.with_suffix(".sol").read_text()
    return "" if found == expected else f"expected:\n{expected[:1000]}\nfound:\n{found[:1000]}\n{run.stderr[-1000:]}"


def run_application_tests(folder: Path) -> dict[str, str]:
    programs = {f"{path.parent.name}/{path.stem}": path for path in sorted(folder.glob("*/*.lp"))}
    programs = {name: path for name, path in programs.items() if not re.search(r"#script *\(lua\)", path.read_text())}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = pool.map(lambda name: "" if name in SKIPPED else run_application_test(programs[name]), programs)
        return dict(zip(programs, faults, strict=True))


def main() -> int:
    folder, has_failed = sources("clingo"), False
    results = {
        "module": run_module_tests(folder / "libpyclingo/clingo"),
        "application": run_application_tests(folder / "app/clingo/tests"),
    }
    for part, faults in results.items():
        for name, fault in faults.items():
            if fault or name in SKIPPED:
                print(f"FAILED {name}\n{fault}" if fault else f"skipped {name}: {SKIPPED[name]}")
        passed = [name for name, fault in faults.items() if not fault and name not in SKIPPED]
        print(f"clingo's {part}: {len(passed)} of {len(faults)} tests pass")
        has_failed |= not passed or any(faults.values())
    return has_failed


if __name__ == "__main__":
    sys.exit(main())
