"""The few words of an application's command line that clingo must not act on. It reads all others by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ._configuration import SINGLE_SHOT

# The options of the report, each with its shortest prefix. The switches have a value only where it is attached.
OPTIONS = {"--outf": 6, "--out-atomf": 7, "--out-ifs": 7, "--time-limit": 8}
SWITCHES = {"--quiet": 5, "--verbose": 6, "--stats": 6, "--out-hide-aux": 7}
SHORT_SWITCHES = {"-q": "--quiet", "-V": "--verbose", "-s": "--stats"}
# These would make clingo print, or end the process.
TAKEN_AWAY = ("--outf", "--time-limit", "--fast-exit")
# These would show or change clasp's work on the empty program, or be ignored.
REFUSED = {"--pre": 5, "--lemma-in": 9, "--lemma-out": 11, "--hcc-out": 5, "--compute": 6}


@dataclass
class CommandLine:
    for_clingo: list[str] = field(default_factory=list)
    for_report: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    mode: str = "clingo"
    warns_of_inclusions: bool = True


def full_name(name: str) -> str:
    names = (
        full
        for full, shortest in (OPTIONS | SWITCHES | REFUSED).items()
        if len(name) >= shortest and full.startswith(name)
    )
    return next(names, name)


def read(arguments: Sequence[str]) -> CommandLine:
    line, words, kept = CommandLine(), list(arguments), list[str]()
    while words and words[0] != "--":
        taken = [words.pop(0)]
        name, equals, value = taken[0].partition("=")
        if not name.startswith("--") and taken[0][:2] in (*SHORT_SWITCHES, "-W"):
            name, value = SHORT_SWITCHES.get(taken[0][:2], "--warn"), taken[0][2:]
        name = full_name(name)
        if (name in OPTIONS or name in ("--mode", "--warn")) and not equals and not value and words:
            value = words.pop(0)
            taken.append(value)
        if name in OPTIONS or name in SWITCHES:
            line.for_report.append(f"{name}={value}" if value or name in OPTIONS else name)
        elif name == "--mode":
            line.mode = value.lower()
        elif name == "--warn" and value in ("none", "no-file-included", "all", "file-included"):
            line.warns_of_inclusions = not value.startswith("no")
        elif name in REFUSED:
            line.refused.append(name)
        if name not in TAKEN_AWAY and name not in SINGLE_SHOT:
            kept += taken
    # clingo does not say whether a file includes <incmode>. It is included first, so a second inclusion warns.
    line.for_clingo = [*kept, "--outf=3", "--warn=file-included", *words]
    return line
