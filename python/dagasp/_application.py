"""clingo's application on dagasp: the script's `main`, the incremental mode, or one ground and solve."""

import argparse
import os
import signal
import sys
import threading
import traceback
from typing import NoReturn

import clingo
import clingo.script
from clingo import Function, Number, String

from ._control import Control
from ._solver import binary

BAD_COMMAND_LINE, FAILED = 1, 65
# The report's flags. Those in the second list have a value only where it is attached.
REPORT_OPTIONS = ("--outf", "--out-atomf", "--out-ifs", "--time-limit", "--memory-limit")
REPORT_SWITCHES = ("--quiet", "--verbose", "--stats", "--out-hide-aux", "--out-time", "-q", "-V", "-s")
# What clingo's application lacks is left to the binary.
COMMANDS = ("count", "sample", "check", "stream", "split", "merge", "translate", "wellfounded", "completions", "man")
# The options of clingo that are commonly followed by their value as a word of its own.
SHORT_OPTIONS = ("-c", "-W", "-n", "-e", "-t", "-r", "-d")


def run() -> NoReturn:
    files, report, arguments = split_command_line(sys.argv[1:])
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    clingo.script.enable_python()

    class Reporting(Control):
        _report = ["dagasp", *report, *(f"--file={file}" for file in files)]

    messages = Messages()
    try:
        control = Reporting([*arguments, "--warn=file-included"], messages, 2**31 - 1)
    except RuntimeError as error:
        print(f"*** ERROR: (dagasp): {error}", file=sys.stderr)
        sys.exit(BAD_COMMAND_LINE)
    solver = control._session.solver
    # The solver ends the report on a signal or at a limit, and then this process follows, even while it grounds.
    signal.signal(signal.SIGINT, lambda number, _: solver.process.send_signal(number))
    signal.signal(signal.SIGTERM, lambda number, _: solver.process.send_signal(number))
    follower = threading.Thread(target=lambda: leave(solver.process.wait()))
    follower.start()
    try:
        for file in files:
            control.load(file)
        solve(control, messages)
        solver.send("end")
    except SystemExit:
        solver.send("end")
    except Exception as error:
        if isinstance(error, RuntimeError):
            if solver.process.poll() is None:
                print(f"*** ERROR: (dagasp): {error}", file=sys.stderr)
        else:
            traceback.print_exc()
        solver.end_requests()
    follower.join()
    sys.exit(FAILED)


def leave(status: int) -> NoReturn:
    try:
        sys.stdout.flush()
    finally:
        os._exit(status if status >= 0 else 128 - status)


def split_command_line(words: list[str]) -> tuple[list[str], list[str], list[str]]:
    """The files, the flags of the report, and those of the control."""
    is_command = bool(words) and words[0] in COMMANDS and not os.path.exists(words[0])
    if is_command or {"--proof", "-h", "--help", "-v", "--version"} & {word.partition("=")[0] for word in words}:
        os.execv(binary(), ["dagasp", *words])
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    for option in REPORT_OPTIONS:
        parser.add_argument(option, dest="report", action="append", type=f"{option}={{}}".format, default=[])
    options, rest = parser.parse_known_args([word for word in words if not word.startswith(REPORT_SWITCHES)])
    report = options.report + [word for word in words if word.startswith(REPORT_SWITCHES)]
    files, arguments = list[str](), list[str]()
    for before, word in zip(["", *rest], rest, strict=False):
        is_value = before in SHORT_OPTIONS or before.startswith("--") and "=" not in before and not os.path.exists(word)
        is_file = word == "-" or not (word.startswith("-") or word.isdigit() or is_value)
        (files if is_file else arguments).append(word)
    return files or ["-"], report, arguments


class Messages:
    """A logger that can tell whether the incremental mode is included: a second inclusion draws a warning."""

    def __init__(self) -> None:
        self._is_probing = self._has_warned = False

    def __call__(self, code: clingo.MessageCode, message: str) -> None:
        if self._is_probing:
            self._has_warned = True
        else:
            print(message, file=sys.stderr)

    def has_incremental_mode(self, control: Control) -> bool:
        self._is_probing = True
        control.add("#include <incmode>.")
        self._is_probing = False
        return self._has_warned


def solve(control: Control, messages: Messages) -> None:
    main = getattr(sys.modules["__main__"], "main", None)
    if callable(main):
        main(control)
    elif messages.has_incremental_mode(control):
        solve_incrementally(control)
    else:
        control.ground([("base", [])])
        control.solve()


def solve_incrementally(control: Control) -> None:
    """Grounds `step(t)` and `check(t)` for t = 0, 1, .. under the constants `imin`, `imax` and `istop`."""
    least, most = control.get_const("imin") or Number(0), control.get_const("imax")
    goal = control.get_const("istop") or String("SAT")
    stops_at = goal.string if goal.type == clingo.SymbolType.String else str(goal)
    control.add("check", ["t"], "#external query(t).")
    step, result = 0, ""
    while (most is None or step < most.number) and (step == 0 or step < least.number or result != stops_at):
        if step > 0:
            control.release_external(Function("query", [Number(step - 1)]))
        control.ground([("check", [Number(step)]), ("step", [Number(step)]) if step > 0 else ("base", [])])
        control.assign_external(Function("query", [Number(step)]), True)
        step, result = step + 1, str(control.solve())
