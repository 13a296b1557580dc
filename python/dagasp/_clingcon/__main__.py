"""`python -m clingcon`: clingo's application with finite domains."""

import sys

from dagasp import clingo_main
from dagasp._constraints import ClingconTheory
from dagasp._theory_application import TheoryApplication

if __name__ == "__main__":
    sys.exit(clingo_main(TheoryApplication("clingcon", ClingconTheory(), "__csp")))
