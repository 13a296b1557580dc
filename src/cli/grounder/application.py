"""Runs `python -m dagasp` on the arguments after "run". Without that word, it only fails unless the package is there.

The user's scripts run in this module, so it must not define a `main`.
"""

import os
import sys

# No file in the working folder may stand in for the package, or for what that imports.
sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) != os.path.realpath(".")]
os.environ.pop("PYTHONSAFEPATH", None)

from dagasp._launcher import run as _run  # noqa: E402

if sys.argv[1:2] == ["run"]:
    del sys.argv[1]
    sys.path.insert(0, "")
    _run()
