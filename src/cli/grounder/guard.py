"""Runs inside the grounder, before and after the user's scripts. See `scripts.rs`."""

import os
import sys


def keep_prints_out_of_the_program() -> None:
    """Sends all that scripts print to standard error, unbuffered so that a failure loses nothing."""
    import contextlib
    import io

    with contextlib.suppress(ImportError, OSError, AttributeError, ValueError):
        move_program_off_standard_output()
    unbuffered = io.FileIO(2, "w", closefd=False)
    stream = io.TextIOWrapper(unbuffered, "utf-8", "backslashreplace", write_through=True)
    vars(sys).update(stdout=stream, __stdout__=stream)


def move_program_off_standard_output() -> None:
    """Gives `std::cout`, on which the grounder writes, a descriptor of its own, and points descriptor 1 to 2.

    When GNU's C++ library stops sharing C's streams, it binds `std::cout` to whatever `stdout` is at that moment.
    """
    import ctypes

    c = ctypes.CDLL("libc.so.6", os.RTLD_NOLOAD)
    sync_with_stdio = ctypes.CDLL("libstdc++.so.6", os.RTLD_NOLOAD)["_ZNSt8ios_base15sync_with_stdioEb"]
    sync_with_stdio.restype, c.fdopen.restype = ctypes.c_bool, ctypes.c_void_p
    stdout = ctypes.c_void_p.in_dll(ctypes.CDLL(None), "stdout")
    c.fflush(stdout)
    original, stdout.value = stdout.value, c.fdopen(os.dup(1), b"w")
    was_shared = sync_with_stdio(False)
    stdout.value = original
    if was_shared:
        os.dup2(2, 1)
        c.setbuf(stdout, None)


def load_what_tracebacks_need() -> None:
    """Python would import these at the first error, when a file in the working folder could stand in for them."""
    for name in ("traceback", "linecache", "tokenize", "ast", "unicodedata", "warnings"):
        __import__(name)


def guard(verdict: bytes) -> None:
    if not hasattr(sys, "dagasp_guard"):
        vars(sys)["dagasp_guard"] = True
        path = sys.path[:]
        sys.path[:] = [folder for folder in path if os.path.realpath(folder) != os.path.realpath(".")]
        keep_prints_out_of_the_program()
        load_what_tracebacks_need()
        sys.path[:] = path
    has_main = callable(getattr(sys.modules["__main__"], "main", None))
    with open(verdict, "a") as file:
        file.write("python" if has_main else "")
    if has_main:
        os._exit(1)
