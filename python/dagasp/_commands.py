"""Counts, samples and proofs: each is one run of the `dagasp` command on the ground program so far."""

import functools
import json
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from clingo import Symbol

from ._native import SolverError

# A number of answer sets, or with probabilities their weight.
Count = int | Decimal
Probabilities = Mapping[Symbol, float | Decimal]
# The flags of a call that bear on these commands.
COUNTING_FLAGS = ("--project=", "--supp-models")
PROVING_FLAGS = ("--supp-models", "--relaxation=", "--opt-strategy=", "--seed=")
FINISHED = (10, 20, 30)


@functools.cache
def binary() -> str:
    """The program that was installed with this package, whatever the path holds."""
    package = Path(__file__).resolve().parent
    folders = [
        sysconfig.get_path("scripts", scheme)
        for scheme in (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
        if package.parent == Path(sysconfig.get_path("platlib", scheme)).resolve()
    ]
    folders += [str(package.parent / "bin"), *os.get_exec_path()]
    # On Windows, a search by name would look in the working folder first.
    name = "dagasp.exe" if os.name == "nt" else "dagasp"
    found = next(
        filter(None, (shutil.which(Path(folder, name).absolute().as_posix()) for folder in folders if folder)), None
    )
    if found is None:
        raise SolverError("the dagasp program is missing; install the package again")
    return found


def run(words: Sequence[str]) -> dict[str, Any]:
    """The JSON report. Integers go through `Decimal`, which reads any number of digits."""
    done = subprocess.run([binary(), *words, "--outf=2"], stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode not in FINISHED:
        message = done.stderr.decode(errors="replace").rpartition("(dagasp): ")[2].strip()
        raise RuntimeError(message or f"the solver has ended with status {done.returncode}")
    report: dict[str, Any] = json.loads(done.stdout, parse_int=lambda text: int(Decimal(text)), parse_float=Decimal)
    return report


def counting_words(
    program: Path, flags: Sequence[str], optimal: bool, probabilities: Probabilities | None
) -> list[str]:
    """The probabilities go into a file beside the program."""
    words = [str(program), *(flag for flag in flags if flag.startswith(COUNTING_FLAGS)), *["--opt-mode=optN"] * optimal]
    if probabilities is not None:
        weights = program.with_name("weights")
        weights.write_text("".join(f"{name} {value}\n" for name, value in probabilities.items()), encoding="utf-8")
        words.append(f"--weights={weights}")
    return words


def refuse_to_overwrite(path: Path) -> None:
    """Raises unless the file is missing, empty or an earlier ground program."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(4) not in (b"", b"asp "):
                raise FileExistsError(f"{path} would be overwritten by the ground program")
