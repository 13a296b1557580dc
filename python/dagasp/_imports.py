"""Keeps a file in the working folder, such as a `clingo.py`, from standing in for a module that dagasp needs."""

import contextlib
import os
import sys
from collections.abc import Iterator


@contextlib.contextmanager
def without_working_folder(applies: bool = True) -> Iterator[None]:
    path = sys.path[:]
    sys.path[:] = [folder for folder in path if not applies or os.path.realpath(folder) != os.path.realpath(".")]
    try:
        yield
    finally:
        sys.path[:] = path
