#!/usr/bin/env python3
"""Races a solver against peers on a folder of ground programs, and checks that their answers agree.

Each command must take clasp's flags. Of several peers, the fastest counts on each program. A program's family is its
name up to the first dash, and a file NAME.args beside it holds further flags. Without a folder, the programs are
ground from the project's encodings.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from dataclasses import asdict, dataclass
from pathlib import Path

import cactus
from common import geometric_mean, ground, print_header, print_row

# Added to both times of a ratio, so that runs of a few milliseconds do not decide it.
SHIFT = 0.1
KILL_AFTER = 10

# An encoding, its constants, and the solver's flags.
SUITE: list[tuple[str, dict[str, int], str]] = [
    ("queens", {"n": 11}, "0"),
    ("queens", {"n": 120}, ""),
    ("dags", {"n": 6}, "0"),
    ("hamiltonian", {"n": 10}, "0"),
    ("hamiltonian-edge", {"n": 10}, "0"),
    ("round-trip", {"n": 16}, ""),
    ("bayes-structure", {"n": 11}, ""),
    ("partner-units", {"n": 11}, ""),
    ("feedback-arcs", {"n": 16, "k": 14}, ""),
    ("feedback-arcs", {"n": 18, "k": 30}, ""),
    ("ordering", {"n": 100, "m": 150}, ""),
    ("ordering", {"n": 100, "m": 190}, ""),
    ("chordal", {"w": 4, "h": 4, "k": 13}, ""),
    ("chordal", {"w": 4, "h": 4, "k": 18}, ""),
]


@dataclass
class Run:
    program: str
    solver: str
    # What a finished run found out, in words that any right solver would use too.
    answer: str | None
    seconds: float
    megabytes: float


def answer_of(report: bytes, code: int, flags: list[str]) -> str | None:
    if code not in (10, 20, 30):
        return None
    models = json.loads(report)["Models"]
    if code == 20:
        return "no model"
    if "Costs" in models or "0" in flags:
        return None if code == 10 else f"costs {models['Costs']}" if "Costs" in models else f"{models['Number']} models"
    return "a model"


def run(solver: str, program: Path, limit: int) -> Run:
    extra = program.with_suffix(".args")
    flags = shlex.split(extra.read_text()) if extra.exists() else []
    command = [*shlex.split(solver), *flags, "--outf=2", "--quiet", f"--time-limit={limit}", str(program)]
    with tempfile.TemporaryFile() as report:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=report, stderr=subprocess.DEVNULL)
        executioner = threading.Timer(limit + KILL_AFTER, child.kill)
        executioner.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        executioner.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        report.seek(0)
        answer = answer_of(report.read(), child.returncode, flags)
    if answer is None and seconds < limit - 1:
        print(f"{program.name}: {solver} gave up with exit code {child.returncode}", file=sys.stderr)
    return Run(program.stem, solver, answer, seconds, usage.ru_maxrss / 1024)


def own_programs(folder: Path, pattern: str) -> None:
    for encoding, constants, flags in SUITE:
        target = folder / f"{encoding.replace('-', '_')}-{'-'.join(map(str, constants.values()))}.aspif"
        if pattern in target.name:
            ground(encoding, constants, target).with_suffix(".args").write_text(flags)


def summarize(runs: list[Run], limit: int) -> int:
    """Prints a table by family. The first run on each program is the solver's. Returns how many answers differ."""

    def score(run: Run) -> float:
        return SHIFT + (run.seconds if run.answer else 2 * limit)

    by_program: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_program[run.program].append(run)
    families: dict[str, list[tuple[Run, Run]]] = defaultdict(list)
    disagreements = 0
    for program, (ours, *peers) in by_program.items():
        families[program.split("-")[0]].append((ours, min(peers, key=score)))
        if len({run.answer for run in (ours, *peers)} - {None}) > 1:
            disagreements += 1
            print(f"{program}: the answers differ: {[run.answer for run in (ours, *peers)]}", file=sys.stderr)
    families["all"] = [pair for pairs in families.values() for pair in pairs]
    print_header("Family", "Programs", "Solved", "By peers", "Time", "Memory")
    for family, pairs in families.items():
        times = geometric_mean([score(a) / score(b) for a, b in pairs if a.answer or b.answer])
        memory = geometric_mean([a.megabytes / b.megabytes for a, b in pairs if a.answer and b.answer])
        solved = [sum(pair[side].answer is not None for pair in pairs) for side in (0, 1)]
        print_row([family, len(pairs), *solved, *(f"{ratio:.2f}".replace("nan", "-") for ratio in (times, memory))])
    return disagreements


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--peer", action="append", help="default: clasp, and clasp --configuration=trendy")
    parser.add_argument("--only", default="", help="take the programs whose name contains this")
    parser.add_argument("--limit", type=int, default=20, help="seconds for each run (default 20)")
    parser.add_argument("--cactus", type=Path, help="draw a cactus plot into this SVG file")
    parser.add_argument("--save", type=Path, help="keep the runs in this file")
    parser.add_argument("--load", type=Path, help="report on saved runs, and run nothing")
    options = parser.parse_args()
    solvers = [options.solver, *(options.peer or ["clasp", "clasp --configuration=trendy"])]

    if options.load:
        runs = [Run(**fields) for fields in json.loads(options.load.read_text())]
    else:
        with tempfile.TemporaryDirectory() as scratch:
            if not options.folder:
                own_programs(Path(scratch), options.only)
            files = sorted((options.folder or Path(scratch)).iterdir())
            programs = [
                path for path in files if path.is_file() and path.suffix != ".args" and options.only in path.name
            ]
            runs = [run(solver, program, options.limit) for program in programs for solver in solvers]
    if not runs:
        parser.error("there is no program to run")
    if options.save:
        options.save.write_text(json.dumps([asdict(run) for run in runs], indent=1))
    if options.cactus:
        names = dict.fromkeys(run.solver for run in runs)
        times = {name: [run.seconds for run in runs if run.solver == name and run.answer] for name in names}
        options.cactus.write_text(cactus.draw(times, options.limit))
    return 1 if summarize(runs, options.limit) else 0


if __name__ == "__main__":
    sys.exit(main())
