"""`python -m clingodl`: clingo's application with difference constraints."""

import sys
from collections.abc import Callable, Sequence

from clingo import Application, ApplicationOptions, Control, Model, ast

from dagasp import clingo_main
from dagasp._differences import ClingoDLTheory


class ClingoDL(Application):
    program_name = "clingo-dl"

    def __init__(self) -> None:
        self._theory = ClingoDLTheory()
        self.version = ".".join(map(str, self._theory.version()))

    def register_options(self, options: ApplicationOptions) -> None:
        self._theory.register_options(options)

    def print_model(self, model: Model, printer: Callable[[], None]) -> None:
        values = sorted(symbol.arguments for symbol in model.symbols(theory=True) if symbol.match("dl", 2))
        print(*sorted(model.symbols(shown=True)))
        print("Assignment:")
        print(*(f"{name}={value}" for name, value in values), flush=True)

    def main(self, control: Control, files: Sequence[str]) -> None:
        theory = self._theory
        theory.register(control)
        with ast.ProgramBuilder(control) as builder:
            ast.parse_files(files, lambda statement: theory.rewrite_ast(statement, builder.add))
        control.ground([("base", [])])
        control.solve(on_model=theory.on_model, on_statistics=theory.on_statistics)


if __name__ == "__main__":
    sys.exit(clingo_main(ClingoDL()))
