#!/usr/bin/env python3
"""Runs each construct of constructs.toml, and programs of many steps, in each reasoning mode at sizes n and 10n.

A row is marked if the time grows more than twice as fast as the input and the number of results together, or if it is
more than twice the peer's. The peer cannot count, sample or prove, so those modes run without it, and are
marked if they meet the limit. Times are processor seconds, and 0.05 s is added to both sides of a ratio.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from common import print_header, print_row

SHIFT = 0.05
MODES = {
    "first": "1 --opt-mode=ignore",
    "enumerate": "1000 --opt-mode=ignore",
    "project": "1000 --project --opt-mode=ignore",
    "brave": "--enum-mode=brave --opt-mode=ignore",
    "cautious": "--enum-mode=cautious --opt-mode=ignore",
    "minimal": "100 --enum-mode=domRec --heuristic=Domain --dom-mod=5,16 --opt-mode=ignore",
}
COST_MODES = {"opt": "", "optN": "100 --opt-mode=optN", "bb": "--opt-strategy=bb", "usc": "--opt-strategy=usc"}
OWN_MODES = {"count": "count", "sample": "sample 10", "proof": f"--proof={os.devnull}"}


def plain_step(step: int) -> list[str]:
    """Twelve choices, each with a rule over the step before."""
    first = 25 * step + 1
    rules = [f"1 1 1 {first + i} 0 0" for i in range(12)]
    rules += [f"1 0 1 {first + 12 + i} 0 2 {first + i} -{max(first + i - 13, 1)}" for i in range(12)]
    return [*rules, f"1 0 1 {first + 24} 0 2 {first + 12} {first + 13}"]


def head_cycle_step(step: int) -> list[str]:
    glue, a, b = range(3 * step + 1, 3 * step + 4)
    return [f"1 1 1 {glue} 0 0", f"1 0 2 {a} {b} 0 0", f"1 0 1 {a} 0 2 {b} {glue}", f"1 0 1 {b} 0 2 {a} {glue}"]


def edge_and_cost_step(step: int) -> list[str]:
    on, back = 2 * step + 1, 2 * step + 2
    edges = [f"8 {step} {step + 1} 1 {on}", f"8 {step + 1} {step} 1 {back}"]
    return [f"1 0 2 {on} {back} 0 0", *edges, f"2 0 2 {on} {1 + step % 3} {back} 2"]


def external_step(step: int) -> list[str]:
    """A program of 10,000 rules, and then steps that set one external each."""
    if step > 0:
        return [f"5 {10_001 + step % 50} {1 + step // 50 % 2}"]
    inputs = [line for i in range(50) for line in (f"5 {10_001 + i} 2", f"1 0 0 0 2 {10_001 + i} -{25 * i + 1}")]
    return [rule for part in range(400) for rule in plain_step(part)] + inputs


STEPS: dict[str, Callable[[int], list[str]]] = {
    "steps": plain_step,
    "head-cycle-steps": head_cycle_step,
    "edge-and-cost-steps": edge_and_cost_step,
    "external-steps": external_step,
}


@dataclass
class Case:
    name: str
    modes: dict[str, str]
    n: int
    ground: Callable[[int], bytes]
    flags: str = ""


def grounder(text: str) -> Callable[[int], bytes]:
    return lambda n: subprocess.check_output(["gringo", "--warn=none", f"--const=n={n}"], input=text.encode())


def stepper(step: Callable[[int], list[str]]) -> Callable[[int], bytes]:
    return lambda n: "\n".join(["asp 1 0 0 incremental", *(x for i in range(n) for x in [*step(i), "0"]), ""]).encode()


def cases() -> Iterator[Case]:
    for name, entry in tomllib.loads(Path(__file__).with_name("constructs.toml").read_text()).items():
        modes = COST_MODES if re.search("#minimize|:~", entry["text"]) else MODES
        yield Case(name, modes | OWN_MODES, entry["n"], grounder(entry["text"]), entry.get("flags", ""))
    for name, step in STEPS.items():
        yield Case(name, {"default": ""}, 150, stepper(step))


def run(command: str, program: Path, limit: int) -> tuple[float, int]:
    """The processor time, with a timeout counted twice, and the number of results."""
    line = [*shlex.split(command), "--quiet", "--outf=2", f"--time-limit={limit}", str(program)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (10, 20, 30):
        return 2.0 * limit, 0
    # A count may have more digits than Python converts, and is one result.
    models = json.loads(output, parse_int=str)["Models"]["Number"]
    return usage.ru_utime + usage.ru_stime, 1 if "count" in line else int(models)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--peer", default="clasp")
    parser.add_argument("--only", default="", help="a regular expression for NAME/MODE")
    parser.add_argument("--limit", type=int, default=10, help="seconds a run (default 10)")
    options = parser.parse_args()
    print_header("Program", "Mode", "n", "10n", "Peer at 10n", "Cliff")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        for case in cases():
            modes = {mode: line for mode, line in case.modes.items() if re.search(options.only, f"{case.name}/{mode}")}
            if not modes:
                continue
            before, after = small.write_bytes(case.ground(case.n)), large.write_bytes(case.ground(10 * case.n))
            for mode, line in modes.items():
                flags = line if case.flags in line or mode in ("count", "sample") else f"{line} {case.flags}"
                (short, few), (long, many) = (
                    run(f"{options.solver} {flags}", f, options.limit) for f in (small, large)
                )
                peer = None if mode in OWN_MODES else run(f"{options.peer} {flags}", large, options.limit)[0]
                growth = after / before * max(many / max(few, 1), 1)
                marks = {
                    "growth": long + SHIFT > 2 * growth * (short + SHIFT),
                    "peer": peer is not None and long + SHIFT > 2 * (peer + SHIFT),
                    "limit": mode in OWN_MODES and long >= 2 * options.limit,
                }
                times = ("" if seconds is None else f"{seconds:.2f}" for seconds in (short, long, peer))
                print_row([case.name, mode, *times, ", ".join(mark for mark, is_set in marks.items() if is_set)])


if __name__ == "__main__":
    main()
