"""clingo's application with one of the built-in theories."""

from collections.abc import Callable, Sequence

from clingo import Application, ApplicationOptions, Control, Logger, Model, ast

from ._theory import BuiltInTheory


def load_rewritten(theory: BuiltInTheory, control: Control, files: Sequence[str], logger: Logger | None = None) -> None:
    with ast.ProgramBuilder(control) as builder:
        ast.parse_files(files, lambda statement: theory.rewrite_ast(statement, builder.add), logger=logger)


class TheoryApplication(Application):
    def __init__(self, name: str, theory: BuiltInTheory, function: str) -> None:
        """`function` names the symbols that hold the values."""
        self._function = function
        self.program_name, self.version, self._theory = name, ".".join(map(str, theory.version())), theory

    def register_options(self, options: ApplicationOptions) -> None:
        self._theory.register_options(options)

    def print_model(self, model: Model, printer: Callable[[], None]) -> None:
        symbols = model.symbols(theory=True)
        values = sorted(symbol.arguments for symbol in symbols if symbol.match(self._function, 2))
        print(*sorted(model.symbols(shown=True)))
        print("Assignment:")
        print(*(f"{name}={value}" for name, value in values), flush=True)
        for cost in (symbol.arguments[0].string for symbol in symbols if symbol.match("__csp_cost", 1)):
            print(f"Cost: {cost}", flush=True)

    def main(self, control: Control, files: Sequence[str]) -> None:
        theory = self._theory
        theory.register(control)
        load_rewritten(theory, control, files)
        control.ground([("base", [])])
        control.solve(on_model=theory.on_model, on_statistics=theory.on_statistics)
