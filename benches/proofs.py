#!/usr/bin/env python3
"""Solves ground programs without and with a proof, checks each proof, and compares the times.

Only the programs that end in UNSATISFIABLE or an optimum within the limit count.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import INSTANCES, geometric_mean, print_header, print_row

# Added to both sides of a ratio, as in the race.
SHIFT = 0.1
# The multiples of the time limit that a run with a proof and its check may take.
PROVING_FACTOR, CHECKING_FACTOR = 4, 100


@dataclass
class Result:
    solving: float
    proving: float
    checking: float
    megabytes: float
    verdict: str


def timed(command: list[str], limit: float) -> tuple[float, str]:
    """The seconds and the output, which is empty after a timeout."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            output = process.communicate(timeout=limit)[0]
        except subprocess.TimeoutExpired:
            process.terminate()
            output = ""
    return time.perf_counter() - start, output


def measure(solver: str, program: Path, limit: float) -> Result | None:
    solving, output = timed([solver, "-q", str(program)], limit)
    if not re.search("^(UNSATISFIABLE|OPTIMUM FOUND)$", output, re.M):
        return None
    with tempfile.NamedTemporaryFile() as proof:
        proving, output = timed([solver, "-q", f"--proof={proof.name}", str(program)], PROVING_FACTOR * limit)
        checking, verdict = (
            timed([solver, "check", str(program), proof.name], CHECKING_FACTOR * limit) if output else (0, "")
        )
        return Result(solving, proving, checking, Path(proof.name).stat().st_size / 1e6, verdict.strip() or "timeout")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", type=Path, default=sorted(INSTANCES.glob("*.aspif")))
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--limit", type=float, default=10, help="seconds without a proof (default 10)")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    print_header("Program", "Solving, s", "With a proof", "Checking", "Proof, MB", "Verdict")
    results = []
    with ThreadPoolExecutor(options.jobs) as pool:
        measured = pool.map(lambda program: measure(options.solver, program, options.limit), options.programs)
        for program, result in zip(options.programs, measured, strict=True):
            if result is not None:
                figures = (result.solving, result.proving, result.checking, result.megabytes)
                print_row([program.stem, *(f"{figure:.2f}" for figure in figures), result.verdict[:200]])
                results.append(result)
    verified = sum(result.verdict.startswith("VERIFIED") for result in results)
    proving = geometric_mean([(result.proving + SHIFT) / (result.solving + SHIFT) for result in results])
    checking = geometric_mean([(result.checking + SHIFT) / (result.solving + SHIFT) for result in results])
    print(
        f"{verified} of {len(results)} verified; over solving, a proof takes {proving:.2f} and its check {checking:.2f}"
    )
    sys.exit(verified < len(results))


if __name__ == "__main__":
    main()
