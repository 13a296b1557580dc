"""The same scripts on clingcon and on dagasp's finite domains."""

import json
import os
import random
import subprocess
import sys

import clingcon
import clingo
import pytest
from clingo import Function, ast

import dagasp
from dagasp._constraints import ClingconTheory

SEEDS = int(os.environ.get("CONSTRAINT_SEEDS", "100"))
SIDES = (clingo.Control, clingcon.ClingconTheory), (dagasp.Control, ClingconTheory)
NAMES = ["x", "y", "f(1)"]


def start(side, text, **options):
    control, theory = side[0](["0", "--warn=none"]), side[1]()
    for key, value in options.items():
        theory.configure(key.replace("_", "-"), value)
    theory.register(control)
    with ast.ProgramBuilder(control) as builder:
        ast.parse_string(text, lambda statement: theory.rewrite_ast(statement, builder.add))
    return control, theory


def models(control, theory, part="base"):
    def note(model):
        theory.on_model(model)
        symbols = sorted(map(str, [*model.symbols(shown=True), *model.symbols(theory=True)]))
        found.append((symbols, sorted(theory.assignment(model.thread_id))))

    found = []
    control.ground([(part, [])])
    theory.prepare(control)
    control.solve(on_model=note)
    return found


def output(*command, text=None):
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=60).stdout


def random_part(rng, name):
    """It stays clear of clingcon's known defects, which are in `&nsum` and in empty domains."""

    def term():
        variable, factor = rng.choice(NAMES), rng.randint(-3, 3)
        return rng.choice([variable, variable, f"({factor})*{variable}", f"{variable}+({factor})", f"({factor})"])

    def element():
        return term() + rng.choice(["", "", "", " : n(I)", " : n(_)", " : n(1;2)", " : n(I), n(J), I < J"])

    def comparison():
        relation = rng.choice(["<=", "<=", "<", ">=", ">", "=", "!="])
        return f"&sum{{ {'; '.join(element() for _ in range(rng.randint(1, 3)))} }} {relation} {term()}"

    def rule(index):
        literal, (a, b, c) = rng.choice(["", "not "]) + f"{name}({rng.randint(1, 3)})", rng.sample(NAMES, 3)
        kinds = [
            f"{comparison()} :- {literal}.",
            f"{name}_{index} :- {rng.choice(['', 'not '])}{comparison()}.",
            f":- {literal}, {comparison()}.",
            f"&dom{{ {rng.randint(-2, 0)}; 1..{rng.randint(1, 3)} }} = {a} :- {literal}.",
            f"&distinct{{ {a}; {b}+{rng.randint(0, 1)}; {rng.choice([c, f'2*{c}', f'{c}+{a}'])} }} :- {literal}.",
            f"&disjoint{{ {a}@{rng.randint(0, 2)}; {b}@{rng.randint(1, 3)}; {c}@1 }} :- {literal}.",
            f"&diff{{ {a} - {b} }} <= {rng.randint(-2, 2)} :- {literal}.",
            f"&nsum{{ {a}*{b} }} {rng.choice(['<=', '>=', '='])} {rng.randint(-2, 4)}.",
        ]
        return rng.choices(kinds, [4, 3, 2, 1, 1, 1, 1, 0.5])[0]

    return "\n".join([f"#program {name}. {{ {name}(1..3) }}.", *map(rule, range(rng.randint(1, 4)))])


def random_program(rng, parts):
    domains = " ".join(f"&dom{{ {rng.randint(-2, 0)}..{rng.randint(0, 3)} }} = {name}." for name in NAMES)
    return "\n".join([f"#program p. n(1..3). {domains}", *(random_part(rng, part) for part in parts)])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_steps_give_the_same_models(seed):
    rng = random.Random(seed)
    parts = ["p", "q"][: rng.randint(1, 2)]
    text = random_program(rng, parts)
    theirs, ours = (start(side, text) for side in SIDES)
    for part in parts:
        assert sorted(models(*ours, part)) == sorted(models(*theirs, part)), text


@pytest.mark.parametrize("seed", range(SEEDS // 5))
def test_the_program_keeps_elements_apart_and_finds_the_cheapest_of_clingcons_models(seed):
    rng = random.Random(seed)
    text = random_program(rng, ["p"]).replace("#program p.", "")
    report = json.loads(output(dagasp._commands.binary(), "0", "--outf=2", text=text))
    ours = sorted(sorted(witness["Value"]) for witness in report["Call"][0].get("Witnesses", []))
    theirs = models(*start(SIDES[0], text))
    assert ours == sorted(symbols for symbols, _ in theirs), text
    # While it optimizes, clingcon may report models that are no better, so its enumeration gives the optimum.
    factor, assignments = rng.randint(1, 3), [{str(name): value for name, value in pairs} for _, pairs in theirs]
    costs = sorted(3 * factor * values["x"] + values["y"] - values["f(1)"] for values in assignments)
    text += f" &minimize{{ {factor}*x : n(I); y }}. &maximize{{ f(1) }}."
    last = [symbol for symbols, _ in models(*start(SIDES[1], text))[-1:] for symbol in symbols if "cost" in symbol]
    assert last == [f'__csp_cost("{cost}")' for cost in costs[:1]], text


def test_limits_a_filter_and_access_by_index():
    control, theory = start(SIDES[1], "&sum{ x; y } = 4. &show{ x }.", min_int="2", max_int="5")
    assert models(control, theory) == [(["__csp(x,2)"], [(Function("x"), 2), (Function("y"), 2)])]
    with pytest.raises(RuntimeError, match="no value for the option max-int"):
        theory.configure("max-int", "many")
    index = theory.lookup_symbol(Function("y"))
    assert (theory.get_symbol(index), theory.lookup_symbol(Function("z"))) == (Function("y"), None)
    with pytest.raises(dagasp.SolverError, match=r"&sum\{x\*y\} = 1: a product"):
        models(*start(SIDES[1], "&sum{ x*y } = 1."))


def test_each_application_prints_the_assignment(tmp_path):
    source = tmp_path / "plan.lp"
    source.write_text("a. &dom{ 1..9 } = x. &sum{ x; x } >= 7. &minimize{ x }.")
    assert "a\nAssignment:\nx=4\nCost: 4\n" in output(sys.executable, "-m", "dagasp", "-m", "clingcon", source)
    assert "__csp(x,4)" in output(sys.executable, "-m", "dagasp", "--theory=csp", source)
    source.write_text("#include <incmode>. #program check(t). &dom{ 0..2 } = x. &sum{ x; x } = 5-t :- query(t). #show.")
    assert "__csp(x,2)" in output(dagasp._commands.binary(), source)


def test_the_ground_program_of_clingcon_needs_no_flag():
    text = "&dom{ 0..9 } = x. &sum{ x; x } = 8. &diff{ y - x } <= 0. &dom{ 4..9 } = y."
    ground = output(sys.executable, "-m", "clingcon", "--mode=gringo", text=text)
    assert "Assignment:\nx=4 y=4\n" in output(dagasp._commands.binary(), text=ground)
