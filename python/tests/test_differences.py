"""The same scripts on clingo-dl and on dagasp's difference constraints."""

import os
import random
import subprocess
import sys

import clingo
import clingodl
import pytest
from clingo import Function, Number, ast

import dagasp
from dagasp._differences import ClingoDLTheory

SEEDS = int(os.environ.get("DIFFERENCE_SEEDS", "150"))
SIDES = (clingo.Control, clingodl.ClingoDLTheory), (dagasp.Control, ClingoDLTheory)


def start(side, text, arguments=("0", "--warn=none"), **options):
    control, theory = side[0](list(arguments)), side[1]()
    for key, value in options.items():
        theory.configure(key.replace("_", "-"), value)
    theory.register(control)
    with ast.ProgramBuilder(control) as builder:
        ast.parse_string(text, lambda statement: theory.rewrite_ast(statement, builder.add))
    return control, theory


def models(control, theory, part="base", with_values=True):
    def note(model):
        theory.on_model(model)
        values = sorted(theory.assignment(model.thread_id))
        assert sorted(model.symbols(theory=True)) == [Function("dl", [name, Number(value)]) for name, value in values]
        found.append((sorted(model.symbols(shown=True)), values if with_values else []))

    found = []
    control.ground([(part, [])])
    theory.prepare(control)
    control.solve(on_model=note)
    return sorted(found)


def random_part(rng, name, is_anchored):
    def difference():
        left, right = rng.sample(["0", "x", "y", "z", "f(1)", "(a,2)"], 2)
        relation = rng.choice(["<=", "<=", "<", ">=", ">", "=", "!="])
        return f"&diff{{ {left} - {right} }} {relation} {rng.randint(-6, 6)}"

    def literal():
        return rng.choice(["", "not "]) + f"{name}({rng.randint(1, 4)})"

    rules = [f"#program {name}. {{ {name}(1..4) }}."]
    # One component keeps the values from depending on what each solver has settled before its search.
    rules += ["&diff{ x - V } <= 99 :- V = (y; z; f(1); (a,2))."] * is_anchored
    for index in range(rng.randint(2, 7)):
        heads, bodies = (
            f"{difference()} :- {literal()}.",
            f"{name}_{index} :- {rng.choice(['', 'not '])}{difference()}.",
        )
        rules.append(rng.choice([heads, heads, heads, bodies, f":- {literal()}, {difference()}."]))
    return "\n".join(rules)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_steps_give_the_same_models_and_values(seed):
    rng = random.Random(seed)
    parts, is_anchored, shifts = ["p", "q"][: rng.randint(1, 2)], rng.random() < 0.7, rng.choice(["yes", "no"])
    text = "\n".join(random_part(rng, part, is_anchored) for part in parts)
    theirs, ours = (start(side, text, shift_constraints=shifts) for side in SIDES)
    for part in parts:
        assert models(*ours, part, is_anchored) == models(*theirs, part, is_anchored), text


def test_values_can_be_read_by_index_from_a_handle():
    control, theory = start(SIDES[1], "&diff{ x } >= 3. &diff{ y } >= 1 :- a. { a }. :- a.")
    control.ground([("base", [])])
    x, y, z = (theory.lookup_symbol(Function(name)) for name in "xyz")
    with control.solve(yield_=True, on_statistics=theory.on_statistics) as handle:
        seen = [(theory.get_value(model.thread_id, x), theory.has_value(model.thread_id, y)) for model in handle]
    assert (seen, z, theory.get_symbol(x)) == ([(3, False)], None, Function("x"))
    assert control.statistics["user_accu"]["DifferenceLogic"]["Edges"] == 2
    with pytest.raises(NotImplementedError, match="constraints on integers"):
        control.count()


def test_rationals_and_a_minimized_variable():
    control, theory = start(SIDES[1], '&diff{ x } >= "1.5".', rdl="yes")
    control.ground([("base", [])])
    with control.solve(yield_=True) as handle:
        assert [list(theory.assignment(model.thread_id)) for model in handle] == [[(Function("x"), 1.5)]]
    control, theory = start(SIDES[1], "1 { p(4; 2; 7) } 1. &diff{ x } >= N :- p(N).", minimize_variable="x")
    control.ground([("base", [])])
    assert [model.cost for model in control.best_models(2)] == [[2], [4]]


def test_a_bad_atom_and_a_control_of_clingo_are_refused():
    control, _ = start(SIDES[1], "&diff{ x * y } <= 1.")
    control.ground([("base", [])])
    with pytest.raises(dagasp.SolverError, match=r"&diff\{x\*y\} <= 1: a product"):
        control.solve()
    with pytest.raises(RuntimeError, match="would solve with clasp"):
        ClingoDLTheory().register(clingo.Control())


def test_after_install_the_package_is_ours_and_source_with_a_loop_is_handed_over(tmp_path):
    def output(*command):
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout

    script = "import dagasp; dagasp.install(); import clingodl; print(clingodl.ClingoDLTheory.__module__)"
    assert output(sys.executable, "-c", script) == "dagasp._differences\n"
    source = tmp_path / "steps.lp"
    source.write_text("#include <incmode>. #program check(t). &diff{ x } >= t. :- query(t), t < 2. #show.")
    assert "\ndl(x,2)\n" in output(dagasp._commands.binary(), source)
