"""What the benchmark scripts share."""

import math
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

INSTANCES = Path(__file__).resolve().parent.parent / "instances"


def ground(encoding: str, constants: dict[str, int], target: Path) -> Path:
    """Grounds one of the project's encodings with gringo."""
    flags = [f"--const={name}={value}" for name, value in constants.items()]
    with target.open("wb") as out:
        subprocess.run(["gringo", *flags, str(INSTANCES / f"{encoding}.lp")], stdout=out, check=True)
    return target


def geometric_mean(values: Sequence[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values)) if values else math.nan


def print_row(cells: Iterable[object]) -> None:
    """One row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(titles)
    print("|" + "---|" * len(titles))
