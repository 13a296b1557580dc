"""Small programs at the edges of clingo's interface, each with the result that the peers give."""

import gc
import math
import subprocess
import sys
import time

import clingo
import pytest
from clingo import Function, Number, ast

import dagasp
from dagasp._constraints import ClingconTheory
from dagasp._differences import ClingoDLTheory

A, X = Function("a"), Function("x")


def start(text, kind=None, *arguments):
    control, theory = dagasp.Control(["0", "--warn=none", *arguments]), kind and kind()
    if theory:
        theory.register(control)
    with ast.ProgramBuilder(control) as builder:
        ast.parse_string(text, (lambda statement: theory.rewrite_ast(statement, builder.add)) if kind else builder.add)
    control.ground([("base", [])])
    return control, theory


def models(control, read=str):
    found = []
    control.solve(on_model=lambda model: found.append(read(model)))
    return sorted(found)


def values_of_x(control, theory):
    return models(control, lambda model: dict(theory.assignment(model.thread_id))[X])


def dagasp_module(*arguments, text=None, **options):
    command = [sys.executable, "-m", "dagasp", *arguments]
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=60, **options)


@pytest.mark.parametrize("is_observed", [False, True])
def test_a_constraint_with_an_anonymous_variable_outlasts_a_cleanup(is_observed):
    control, _ = start("#program step(t). { a(t,1..2) }. :- a(t,2). :- a(t,1), a(t-1,_).")
    if is_observed:
        control.register_observer(clingo.Observer())
    for step in (1, 2):
        control.ground([("step", [Number(step)])])
        found = models(control)
    assert found == ["", "a(1,1)", "a(2,1)"]


def test_a_cleanup_after_a_ground_call_loses_no_theory_atom():
    control, _ = start("{q(1..200)}. :- not q(1). #program a. &sum{x} = 1. #program b. &sum{x} = 2.", ClingconTheory)
    control.configuration.solve.models = 1
    control.solve()
    control.ground([("a", [])])
    control.cleanup()
    control.ground([("b", [])])
    assert control.solve().unsatisfiable


@pytest.mark.parametrize("cleans_up", [False, True])
def test_a_cleanup_hides_no_loop_through_a_former_input(cleans_up):
    control, _ = start("#external e. [true] a :- e. :- not a. #program close. e :- a.")
    control.enable_cleanup = cleans_up
    assert control.solve().satisfiable
    control.ground([("close", [])])
    assert control.symbolic_atoms[A].is_fact == cleans_up and control.solve().unsatisfiable


def test_what_a_cleanup_has_settled_counts_as_ground_in_a_theory_atom():
    later = "#program later. &dom{ V : p(V) } = x. &sum{ y } > 0 :- p(2)."
    control, theory = start(f"{{ p(1..3) }}. :- not p(1). :- p(2). :- not p(3). {later}", ClingconTheory)
    control.register_observer(clingo.Observer())
    control.solve()
    control.ground([("later", [])])
    assert values_of_x(control, theory) == [1, 3]


@pytest.mark.parametrize("kind", [ClingoDLTheory, ClingconTheory])
def test_check_sees_the_values_at_hand(kind):
    class Cap:
        def check(self, solver):
            if theory.get_value(solver.thread_id, theory.lookup_symbol(X)) > 2:
                state = solver.assignment
                solver.add_nogood([state.decision(level) for level in range(1, state.decision_level + 1)])

    control, theory = start("1 { a(1..4) } 1. &diff { 0-x } <= -I :- a(I). &diff { x-0 } <= I :- a(I).", kind)
    control.register_propagator(Cap())
    assert models(control) == ["a(1)", "a(2)"]


def test_a_check_that_rejects_some_values_loses_no_others():
    class Only:
        def check(self, solver):
            if dict(theory.assignment(solver.thread_id))[X] != 7:
                state = solver.assignment
                solver.add_nogood([state.decision(level) for level in range(1, state.decision_level + 1)])

    control, theory = start("&dom { 0..9 } = x.", ClingconTheory, "--project")
    control.register_propagator(Only())
    assert values_of_x(control, theory) == [7]


@pytest.mark.parametrize(("copies", "value"), [(1, 2), (2, 1)])
def test_a_backend_may_name_an_atom_by_a_function_and_repeat_an_element(copies, value):
    control, theory = start("&dom { 0..3 } = x.", ClingconTheory)
    with control.backend() as out:
        name, x = (
            out.add_theory_term_function("__sum_h", []),
            out.add_theory_element([out.add_theory_term_symbol(X)], []),
        )
        out.add_rule([out.add_theory_atom_with_guard(name, [x] * copies, "=", out.add_theory_term_number(2))])
    assert values_of_x(control, theory) == [value]


@pytest.mark.parametrize(
    ("program", "name", "expected"),
    [
        ("#external a.", "__sum_h", [("", 0), ("", 1)]),
        ("{a}. :- a, b.", "__sum_h", [("", 0), ("", 1), ("a", 0)]),
        ("{b}. a :- b. #show a/0.", "__sum_b", [("", 1), ("a", 0)]),
        ("#external a.", "__sum_b", [("", 1)]),
    ],
)
def test_a_constraint_on_an_atom_of_the_program_leaves_its_definition(program, name, expected):
    control, theory = start(f"&dom {{ 0..1 }} = x. {program}", ClingconTheory)
    with control.backend() as out:
        x = out.add_theory_element([out.add_theory_term_symbol(X)], [])
        out.add_theory_atom_with_guard(
            out.add_theory_term_string(name), [x], "=", out.add_theory_term_number(0), out.add_atom(A)
        )
    assert models(control, lambda model: (str(model), dict(theory.assignment(0))[X])) == expected


def test_limits_may_be_set_after_register():
    control, theory = start("&sum { x } != 101.", ClingconTheory)
    theory.configure("max-int", "102")
    theory.configure("min-int", "100")
    assert values_of_x(control, theory) == [100, 102]


def test_a_cumulative_and_a_distinct_that_is_not_rewritten():
    control, theory = start("&dom{0..3} = x. &dom{1..1} = y. &cumulative{x@2@1; y@2@1} <= 1.", ClingconTheory)
    assert values_of_x(control, theory) == [3]
    control, theory = start("&dom{0..1} = x. &dom{0..0} = y.", ClingconTheory)
    control.add("more", [], "&distinct{x; y}.")
    control.ground([("more", [])])
    assert values_of_x(control, theory) == [1]
    assert "Optimization : 2550" in dagasp_module("--theory=csp", "--quiet", "instances/project.lp").stdout


def test_objectives_that_ground_alike_count_once():
    control, _ = start("&dom{1..2} = x(1). p(1). &minimize{2*x(I) : p(I)}. &minimize{2*x(1)}.", ClingconTheory)
    assert models(control, lambda model: model.cost)[0] == [2]


def test_the_command_asks_what_a_built_in_name_means():
    text = "#theory dl { t { - : 1, binary, left }; &diff/0 : t, {<}, t, any }. &diff{x-y} < 0. &diff{y-x} < 0."
    doubt = dagasp_module(text=text)
    assert doubt.returncode == 65 and "--theory=dl obeys it, and --theory=none" in doubt.stderr
    assert "\nSATISFIABLE" in dagasp_module("--theory=none", text=text).stdout


def test_a_bad_character_is_an_error():
    messages = []
    for logger in (None, lambda _, message: messages.append(message)):
        with pytest.raises(RuntimeError, match="parsing failed"):
            dagasp.Control(logger=logger).add("p(é).")
    assert "lexer error" in messages[0] and dagasp_module(text="p(é).").returncode == 65


def test_a_search_stops_once_its_handle_and_its_control_are_gone():
    pigeons = "1 { x(I,1..40) } 1 :- I=1..40. :- x(I,K), x(J,K), I<J."
    control, _ = start(pigeons + r":- #sum { (I*7919*K*K+K*104729+I*I*31)\1000003,I,K : x(I,K) } != 20000001.")
    results = []
    assert not control.solve(async_=True, on_finish=results.append).wait(0.05)
    del control
    gc.collect()
    while not results:
        time.sleep(0.01)
    assert results[0].interrupted


def test_a_handle_keeps_its_control():
    with start("{a}.")[0].solve(yield_=True) as handle:
        assert not handle.wait(0) and sorted(map(str, handle)) == ["", "a"]


def test_on_finish_follows_an_exception_and_the_last_bound_is_the_optimum():
    control, _ = start("1 {p(X);q(X)} 1 :- X=1..3. #minimize{1,p,X:p(X); 1,q,X:q(X)}.", None, "--opt-strategy=usc")
    events = []
    control.solve(on_unsat=events.append)
    with pytest.raises(ZeroDivisionError):
        control.solve(on_model=lambda model: 1 / 0, on_finish=lambda result: events.append("finished"))
    assert events[-2:] == [[3], "finished"]


def test_statistics_are_snapshots_with_clingos_keys():
    control, _ = start("{a;b}. :- a. #minimize{1:b}.", None, "--stats=2")
    history = []
    for _ in range(2):
        control.solve([(A, True)], on_statistics=lambda step, accu: accu.update({"n": lambda count: (count or 0) + 1}))
        history.append(control.statistics)
    assert [tree["user_accu"]["n"] for tree in history] == [1, 2]
    assert history[0]["summary"]["costs"] == [math.inf] and "choices" in history[0]["solving"]["solver"][0]


def test_an_atom_that_only_bodies_have_is_in_no_complement():
    control, _ = start("a :- not b. b :- not a, z. {c}. d :- not e. e :- not d, not a, f. f :- e.")
    assert Function("b") in control.symbolic_atoms
    with control.backend() as out:
        out.add_rule([], [out.add_atom(X)])
    absent = models(control, lambda model: sorted(map(str, model.symbols(atoms=True, complement=True))))
    assert absent == [["c", "x"], ["x"]]


def test_a_bound_of_zero_is_always_met():
    control, _ = start("{c}.")
    with control.backend() as out:
        out.add_weight_rule([out.add_atom(X)], 0, [(out.add_atom(Function("c")), -1)])
    assert models(control, lambda model: model.contains(X)) == [True, True]


def test_many_atoms_come_once_each_and_init_sees_each_consequence():
    class Chain:
        def init(self, init):
            literals = [init.add_literal() for _ in range(50)]
            for first, second in zip(literals, literals[1:], strict=False):
                init.add_clause([-first, second])
            for index in (40, 20, 0):
                assert init.add_clause([literals[index]]) and init.propagate()
                assert list(map(init.assignment.is_true, literals)) == [place >= index for place in range(50)]

    control, _ = start("p(1..2000).")
    control.register_propagator(Chain())
    assert [atom.symbol.arguments[0].number for atom in control.symbolic_atoms] == list(range(1, 2001))
    assert control.solve().satisfiable


def test_a_script_knows_its_absolute_path(tmp_path):
    (tmp_path / "own.py").write_text("print(__file__)")
    assert dagasp_module("-m", "own.py", cwd=tmp_path).stdout == f"{tmp_path.resolve() / 'own.py'}\n"
