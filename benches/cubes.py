#!/usr/bin/env python3
"""Projects the speed-up of split and merge on many workers from the times of the cubes, run here one after the other.

Each cube goes to the first free worker, in the order in which `split` prints them. Splitting and merging count in
full; starting jobs on other machines does not.
"""

import argparse
import heapq
import json
import shlex
import subprocess
import sys
import time

from common import print_header, print_row


def timed(command: list[str], text: str = "") -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=False).stdout
    return time.perf_counter() - start, output


def makespan(times: list[float], workers: int) -> float:
    free_at = [0.0] * workers
    for seconds in times:
        heapq.heapreplace(free_at, free_at[0] + seconds)
    return max(free_at)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--flags", default="0", help="for each run (default 0)")
    parser.add_argument("--parts", type=int, default=1024)
    options = parser.parse_args()
    solve = [options.solver, *shlex.split(options.flags), "--quiet", "--outf=2", options.program]

    alone, report = timed(solve)
    splitting, tokens = timed([options.solver, "split", f"--parts={options.parts}", options.program])
    runs = [timed([*solve, f"--cube={token}"]) for token in tokens.split()]
    merging, merged = timed([options.solver, "merge", "--outf=2"], "".join(report for _, report in runs))
    whole, joined = (json.loads(text)["Models"] for text in (report, merged))
    if any(whole.get(key) != joined.get(key) for key in ("More", "Costs" if "Costs" in whole else "Number")):
        sys.exit(f"the merged result {joined} differs from {whole}")

    times = [seconds for seconds, _ in runs]
    speedups = (alone / (splitting + makespan(times, workers) + merging) for workers in (16, 256))
    print_header("Cubes", "One run", "Split", "All cubes", "Longest", "16 workers", "256 workers")
    seconds = (f"{figure:.2f} s" for figure in (alone, splitting, sum(times), max(times)))
    print_row([len(times), *seconds, *(f"{speedup:.1f}" for speedup in speedups)])


if __name__ == "__main__":
    main()
