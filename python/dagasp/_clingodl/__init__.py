"""clingo-dl's package on dagasp's own difference constraints. After `install`, `import clingodl` finds this."""

from dagasp._differences import ClingoDLTheory

__all__ = ["ClingoDLTheory"]
