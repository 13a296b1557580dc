"""The program puts one queen in each row and column, and a propagator keeps them off each other's diagonals."""

from collections.abc import Sequence

import clingo

import dagasp

PROGRAM = "1 { queen(R, 1..8) } 1 :- R = 1..8. :- C = 1..8, 2 { queen(R, C) }."


class Diagonals(clingo.Propagator):
    def init(self, init: clingo.PropagateInit) -> None:
        self.squares = {
            init.solver_literal(atom.literal): [argument.number for argument in atom.symbol.arguments]
            for atom in init.symbolic_atoms.by_signature("queen", 2)
        }
        for queen in self.squares:
            init.add_watch(queen)

    def propagate(self, control: clingo.PropagateControl, changes: Sequence[int]) -> None:
        for queen in changes:
            row, column = self.squares[queen]
            for other, (other_row, other_column) in self.squares.items():
                is_attacked = other != queen and abs(row - other_row) == abs(column - other_column)
                if is_attacked and not control.add_nogood([queen, other]):
                    return


control = dagasp.Control(["0"])
control.register_propagator(Diagonals())
control.add(PROGRAM)
control.ground()
with control.solve(yield_=True) as models:
    print(sum(1 for _ in models), "placements of 8 queens")
