"""clingcon's package on dagasp's own finite domains. After `install`, `import clingcon` finds this."""

from dagasp._constraints import ClingconTheory

__all__ = ["ClingconTheory"]
