#!/usr/bin/env python3
"""Runs each construct of theories.toml at sizes n and 10n, and the larger one on clingo-dl or clingcon too.

A row is marked if time or memory grows more than twice as fast as n, or is more than twice the peer's. Times are
processor seconds of the whole run from source, and 0.05 s is added to both sides of a ratio. Memory is the peak of the
largest process. The peers run in Python, which takes them about 0.1 s and 25 MB.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

from common import print_header, print_row

SHIFT = 0.05
PEERS = {"dl": "clingodl", "csp": "clingcon"}


class Usage(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"

    def excesses(self, other: "Usage", factor: float) -> list[str]:
        is_slower = self.seconds + SHIFT > factor * (other.seconds + SHIFT)
        return ["time"] * is_slower + ["memory"] * (self.megabytes > factor * other.megabytes)


def run(command: list[str], limit: int) -> Usage:
    """A run without a result counts as twice the limit."""
    line = ["timeout", "--signal=KILL", str(limit + 2), *command, "--quiet", f"--time-limit={limit}"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        usage = os.wait4(process.pid, 0)[2]
    has_ended = re.search("SATISFIABLE|OPTIMUM", output) and "TIME LIMIT" not in output
    return Usage(usage.ru_utime + usage.ru_stime if has_ended else 2.0 * limit, usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--only", default="", help="a regular expression for THEORY.NAME")
    parser.add_argument("--limit", type=int, default=10, help="seconds a run (default 10)")
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    print_header("Program", "n", "10n", "Peer at 10n", "Cliff")
    theories = tomllib.loads(Path(__file__).with_name("theories.toml").read_text())
    cases = [(theory, name, entry) for theory, entries in theories.items() for name, entry in entries.items()]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source.lp")
        for theory, name, entry in (case for case in cases if re.search(options.only, f"{case[0]}.{case[1]}")):
            source.write_text(entry["text"])
            for sign in (1, -1) if re.search(r"\bs\b", entry["text"]) else (1,):
                words = [str(source), f"--const=s={sign}", *shlex.split(entry.get("flags", ""))]
                sizes = [f"--const=n={factor * entry['n']}" for factor in (1, 10)]
                small, large = (run([*shlex.split(options.solver), *words, size], options.limit) for size in sizes)
                marks, peer = [f"{what} grows" for what in large.excesses(small, 20)], None
                if theory in PEERS and not options.no_peer:
                    peer = run([sys.executable, "-m", PEERS[theory], *words, sizes[1]], options.limit)
                    marks += [f"{what} above the peer's" for what in large.excesses(peer, 2)]
                print_row([f"{theory}.{name}{' reversed' * (sign < 0)}", small, large, peer or "", ", ".join(marks)])


if __name__ == "__main__":
    main()
