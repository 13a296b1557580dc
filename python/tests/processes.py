"""Starts Python in a process of its own."""

import contextlib
import os
import signal
import subprocess
import sys


@contextlib.contextmanager
def started(words, **options):
    """Kills the process and all that it has started when the test ends, as it does at pytest's timeout."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(words, text=True, start_new_session=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def python(*words, input="", **options):
    with started([sys.executable, *words], **options) as process:
        output = process.communicate(input)
        return subprocess.CompletedProcess(words, process.returncode, *output)
