"""The solver's process, and the three pipes to it: program, requests and replies."""

import contextlib
import functools
import json
import os
import shutil
import subprocess
import sysconfig
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

# This is faster than `json.loads` on a short line.
_decode = json.JSONDecoder().raw_decode


class SolverError(RuntimeError):
    """The solver has refused the program or has ended. Its `Control` cannot solve any more."""


@functools.cache
def binary() -> str:
    """The program that was installed with this package, whatever the path holds."""
    package = Path(__file__).resolve().parent
    folders = [
        sysconfig.get_path("scripts", scheme)
        for scheme in (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
        if package.parent == Path(sysconfig.get_path("platlib", scheme)).resolve()
    ]
    folders += [str(package.parent / "bin"), os.environ.get("PATH", "")]
    found = shutil.which("dagasp", path=os.pathsep.join(folders))
    if found is None:
        raise SolverError("the dagasp program is missing; install the package again")
    return found


class Solver:
    """It exits once the requests end, and so never outlives this process."""

    def __init__(self, write_program_to: Callable[[str], None], command_line: Sequence[str] = ()) -> None:
        """With a `command_line`, the solver prints a report and takes the terminal's signals."""
        program, grounder = os.pipe()
        replies, answerer = os.pipe()
        self._replies = os.fdopen(replies, "rb")
        self._sending = threading.RLock()
        self._owner = os.getpid()
        self._failure: str | None = None
        try:
            words = [binary(), "stream", f"/dev/fd/{program}", f"--replies=/dev/fd/{answerer}"]
            self.process = subprocess.Popen(
                words + [f"--report={word}" for word in command_line],
                stdin=subprocess.PIPE,
                pass_fds=(program, answerer),
                start_new_session=not command_line,
            )
            write_program_to(f"/dev/fd/{grounder}")
        finally:
            for descriptor in (program, grounder, answerer):
                os.close(descriptor)

    def send(self, request: Any) -> None:
        """Any thread may send. A solver that has ended shows when a reply is awaited."""
        assert self.process.stdin is not None
        with self._sending, contextlib.suppress(BrokenPipeError, ValueError):
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()

    def receive(self) -> tuple[str, Any]:
        """The kind and content of the next reply."""
        [(kind, content)] = _decode(self._read_line().decode())[0].items()
        if kind == "error":
            self.close(content)
            raise SolverError(content)
        return kind, content

    def skip_to_reset(self) -> None:
        """The first line may be the rest of one whose reading was interrupted."""
        while not self._read_line().endswith(b'{"reset":null}\n'):
            pass

    def _read_line(self) -> bytes:
        line = b"" if self._failure else self._replies.readline()
        if not line.endswith(b"\n"):
            self.close(f"the solver has ended with status {self.process.wait()}")
            raise SolverError(self._failure)
        return line

    def close(self, reason: str = "the solver was closed") -> None:
        self._failure = self._failure or reason
        # A forked child shares the solver with its parent.
        if os.getpid() == self._owner:
            self.process.kill()
            self.process.wait()
        self.end_requests()
        self._replies.close()

    def end_requests(self) -> None:
        assert self.process.stdin is not None
        with self._sending, contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()
