"""`python -m clingodl`: clingo's application with difference constraints."""

import sys

from dagasp import clingo_main
from dagasp._differences import ClingoDLTheory
from dagasp._theory_application import TheoryApplication

if __name__ == "__main__":
    sys.exit(clingo_main(TheoryApplication("clingo-dl", ClingoDLTheory(), "dl")))
