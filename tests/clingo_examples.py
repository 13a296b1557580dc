#!/usr/bin/env python3
"""Runs the examples of clingo's source distribution on clingo and on dagasp, each by the command in its README.

Both must give the same results. Where a command asks for one model of many, the results are the status of each call
and the optimum. The examples in Lua are left out, as PyPI's clingo has no Lua.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from downloads import sources

SECONDS = 120
# `python -m clingo` runs neither a script's `main` nor `#include <incmode>`. An application without a `main` does.
CLINGO = """import sys, clingo, clingo.script
clingo.script.enable_python()
sys.exit(clingo.clingo_main(type("Clingo", (), {})(), sys.argv[1:]))"""
# What is printed beside the results, and differs from run to run.
NOISE = re.compile(r"(?m)^(\S+ version .*|Reading from .*|(CPU )?Time .*|Threads .*|Progression.*|)\n| \(Time: \S+\)")


def statuses(output: str) -> object:
    """Whether each call has a model, the last status, and the optimum."""
    calls = ["Answer:" in call for call in output.split("Solving...")]
    return calls, re.findall(r"(?m)^((?:UN)?SATISFIABLE|OPTIMUM FOUND|Optimization :.*|Calls .*)$", output)


def lines(output: str) -> object:
    """All that is printed, in any order of the lines and of the words in each."""
    text = re.sub(r"(?m)^Answer: \d+", "Answer:", NOISE.sub("", output))
    return sorted(sorted(re.split(r"[\s,\[\]]+", line)) for line in text.splitlines())


def last(count: int) -> Callable[[str], object]:
    """Like `lines`, for the last ones before the summary."""
    return lambda output: lines("\n".join(re.split(r"(?m)^(?:UN)?SATISFIABLE$", output)[0].splitlines()[-count:]))


def found(pattern: str) -> Callable[[str], object]:
    return lambda output: sorted(re.findall(pattern, output))


def optima(output: str) -> object:
    """The optimal models under `--quiet=1`, without the count of those that came before."""
    return lines(re.sub(r"(?m)^Models .*", "", output))


REIFY = "clingo --output=reify {} | clingo -Wno-atom-undefined - {}".format
METASP = "clingo --rewrite-minimize --output=reify --reify-sccs example1.lp | clingo -Wno-atom-undefined - encoding.lp"
EXPAND = "python main.py --verbose --option solver.forget_on_step 1"
# Each folder with its commands, and what is compared.
EXAMPLES: dict[str, dict[str, Callable[[str], object]]] = {
    "clingo/15puzzle": {f"clingo encoding.lp instance1.lp -c consecutive={flag}": statuses for flag in (0, 1)},
    "clingo/addclause": {"clingo addclause-py.lp 0": statuses},
    "clingo/cannot": {"clingo cannot-py.lp example.lp": statuses},
    "clingo/chemistry": {"python app.py": lines},
    "clingo/consequences": {"clingo brave-py.lp example.lp": last(2)},
    "clingo/context": {"clingo context-py.lp encoding.lp --outf=3 0": lines},
    "clingo/cover": {"clingo control-py.lp": found(r"(?m)^(?:UN)?SATISFIABLE|^OPTIMUM FOUND")},
    "clingo/dl": {
        "python app.py fsE.lp fsI.lp 0": found(r"permutation\(\w+,\w+\)|Models .*"),
        "python app.py --minimize-variable bound fsE.lp fsI.lp": lambda output: re.findall(r"bound: \d+", output)[-1],
    },
    "clingo/domains": {"clingo domains-py.lp instance.lp": statuses},
    "clingo/dot-propagator": {"clingo dot.lp test.lp -V0": statuses},
    "clingo/enum-assumption": {"clingo example-py.lp": statuses},
    # With all objects, each takes clingo more than two minutes.
    "clingo/expansion": {
        f"{EXPAND} --maxobj {most} {name}/encodings/encoding.lp {name}/instances/{number}-*": found(
            r"(?m)^(?:Objects|Horizon|Solving).*"
        )
        for name, number, most in [("GraphColouring", "0004", 60), ("PartnerUnits", "180", 20)]
    },
    "clingo/extend_model": {"clingo extend_model-py.lp 0": lines},
    "clingo/extending": dict.fromkeys(
        ["clingo embedded.lp example.lp", "python module.py", "python app.py example.lp"], lines
    ),
    "clingo/external": {"clingo external.lp external-py.lp": lines},
    "clingo/gac": {"python app.py example.lp 0": lines},
    "clingo/heuristic": {"clingo encoding-py.lp instance.lp": statuses},
    "clingo/hit": {"python clingo-hit.py example.lp": found("(?m)^SATISFIABLE")},
    "clingo/iclingo": {f"clingo incmode-{kind}.lp example.lp 0": lines for kind in ("int", "py")},
    "clingo/include": {"clingo encoding-py.lp": lines},
    "clingo/incqueens": {"clingo incqueens.lp incqueens-py.lp -c 'calls=list((1,1),(3,5),(8,9))' 0": lines},
    "clingo/itersolve": {"clingo itersolve-py.lp program.lp 0 -q": lines},
    "clingo/load": {"clingo load-py.lp": lines, "gringo --text load-py.lp": lines},
    "clingo/multishot": {
        "python opt.py tohB.lp tohI.lp -c n=20": found("Optimum found"),
        "python inc.py tohE.lp tohI.lp": statuses,
    },
    "clingo/onmodel": {"clingo onmodel-py.lp": statuses},
    "clingo/opt-enum": {f"python opt.py example{index}.lp 0": statuses for index in (1, 2)},
    "clingo/pydoc": {"clingo pydoc.lp": statuses},
    "clingo/setconf": {"clingo setconf-py.lp": statuses},
    "clingo/solitaire": {"clingo solitaire.lp instance.lp": statuses},
    "clingo/solve-async": {"clingo solve-async-py.lp program.lp": statuses},
    "clingo/stats": {"clingo example.lp stats-py.lp": statuses},
    "clingo/tmode": {f"python tmode.py {name}.lp 0": lines for name in ("example", "example2")},
    "clingo/unblock": {f"clingo unblock.lp inst{index}.lp": statuses for index in range(1, 6)},
    "clingo/well-founded": {"python well-founded.py example.lp": lines},
    "gringo/acyc": {"clingo encoding.lp instance.lp": statuses},
    "gringo/gbie": {f"clingo gbie{index}.lp instances/sat_01.lp": statuses for index in (1, 2)},
    "gringo/prime-implicants": {"clingo --warn=no-global-variable encoding.lp instance.lp 0": lines},
    "gringo/project": {"clingo --project 0 example.lp": found("Models .*")},
    "gringo/queens": {f"clingo queens{index}.lp": statuses for index in (1, 2)},
    "gringo/rec-cond": {"clingo encoding.lp instance.lp": statuses},
    "gringo/sort": {"gringo --text sort-py.lp encoding.lp": lines},
    "gringo/subset": {"clingo --heuristic=domain --enum-mode=domRec 0 example.lp": lines},
    "gringo/toh": {"clingo tohI.lp tohE.lp": statuses},
    "reify/austere": {REIFY("example.lp", "encoding.lp 0"): lines},
    "reify/classical": {REIFY(f"example{index}.lp", "encoding.lp 0"): lines for index in (1, 2)},
    # Its conformant planning takes clingo more than two minutes.
    "reify/gac": {
        f"cd examples/{name} && bash ../../run.sh base.lp {rest}": lines
        for name, rest in [
            ("2qbf", "guess.lp -- check.lp -- 0"),
            ("preferences", "guess.lp -- base.lp check_superset.lp -- 0"),
            ("preferences", "guess.lp -- base.lp check_subset.lp -- 0"),
            ("simple", "guess.lp -- check.lp -- 0"),
            ("tictactoe", "guess.lp -- base.lp check.lp -- 0"),
        ]
    },
    "reify/ht": {REIFY("example1.lp", f"encoding.lp 0 -c option={option}"): lines for option in (1, 2, 3)},
    "reify/many": {
        REIFY("example.lp", f"encoding.lp -c m=3 {flags}"): statuses
        for flags in ("-c option=1 -c k=1", "-c option=1 -c k=6", "-c option=2 --quiet=1,2,2")
    },
    # Its last command, on example2.lp, takes clingo more than five minutes.
    "reify/optimization": {
        "clingo --opt-mode=optN -q1 0 example1.lp": optima,
        **{f"{METASP} <(echo 'optimize(0,1,{kind}).') 0": lines for kind in ("card", "incl")},
    },
    "reify/simple": {REIFY("example.lp", "../common/meta.lp 0"): lines},
    "reify/supported": {REIFY(f"example{index}.lp", "encoding.lp 0"): lines for index in (1, 2)},
}
SKIPPED = {
    "clingo/blocksworld": "it is in Lua",
    "clingo/planning": "it is in Lua",
    "clingo/controller-async": "it talks to a user",
    "clingo/controller-processes": "it talks to a user",
    "clingo/controller-threads": "it talks to a user",
    "clingo/robots": "it opens a window",
    "clingo/excel": "it fails on clingo too",
    "gringo/ast": "it fails on clingo too",
    "reify/common": "it only serves the others",
}


def commands(folder: Path, clingo: str, python: str) -> Path:
    """Makes a folder with the commands `clingo`, `gringo` and `python`."""
    folder.mkdir()
    for name, words in {"clingo": clingo, "gringo": f"{clingo} --mode=gringo", "python": python}.items():
        (folder / name).write_text(f'#!/bin/sh\nexec {sys.executable} {words} "$@"\n')
        (folder / name).chmod(0o755)
    return folder


def compare(sides: list[Path], folder: Path, command: str, result: Callable[[str], object]) -> str:
    """The fault, or the empty text."""
    runs = [
        subprocess.run(
            ["timeout", str(SECONDS), "bash", "-c", command],
            cwd=folder,
            env=os.environ | {"PATH": f"{side}{os.pathsep}{os.environ['PATH']}"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        for side in sides
    ]
    # The two searches may differ in whether they notice that a model is the last.
    theirs, ours = ((run.returncode in (0, 10, 20, 30), result(run.stdout.replace("+\n", "\n"))) for run in runs)
    if theirs == ours and theirs[0] and theirs[1]:
        return ""
    return "".join(f"--- exit code {run.returncode}\n{run.stdout[-1000:]}{run.stderr[-1000:]}" for run in runs)


def main() -> int:
    root = sources("clingo") / "examples"
    folders = {
        f"{path.parent.name}/{path.name}" for kind in ("clingo", "gringo", "reify") for path in root.glob(f"{kind}/*/")
    }
    assert folders == {*EXAMPLES, *SKIPPED}, folders ^ {*EXAMPLES, *SKIPPED}
    chosen = [name for name in EXAMPLES if not sys.argv[1:] or name in sys.argv[1:]]
    cases = [(root / name, *case) for name in chosen for case in EXAMPLES[name].items()]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        theirs = commands(Path(scratch, "theirs"), f"-c '{CLINGO}'", "")
        ours = commands(Path(scratch, "ours"), "-m dagasp", "-m dagasp -m")
        faults = list(pool.map(lambda case: compare([theirs, ours], *case), cases))
    for (folder, command, _), fault in zip(cases, faults, strict=True):
        if fault:
            print(f"FAILED in {folder.name}: {command}\n{fault}")
    print(f"clingo's examples: {faults.count('')} of {len(faults)} commands agree")
    return any(faults)


if __name__ == "__main__":
    sys.exit(main())
