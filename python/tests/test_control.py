"""What clingo lacks, what dagasp lacks, and calls that end early."""

import gc
import os
import random
import signal
import subprocess
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import clingodl
import pytest
from clingo import Function, ast

import dagasp
from dagasp._commands import binary

A, B, C = map(Function, "abc")
ENDLESS = "{p(1..99)}."
# Random parities over the same 300 atoms, which take far longer than any test waits.
HARD = "{x(0..299)}. #external easy. s(0..299,0,0). :- s(V,7,P), odd(V,P), not easy."
HARD += "s(V,I,1-P) :- s(V,I-1,P), n(V,I,W), x(W). s(V,I,P) :- s(V,I-1,P), n(V,I,W), not x(W)."
RNG = random.Random(1)
HARD += "".join(f"n({row},{place},{RNG.randrange(300)})." for row in range(300) for place in range(1, 8))
HARD += "".join(f"odd({row},{RNG.randrange(2)})." for row in range(300))


def grounded(program, *arguments):
    control = dagasp.Control(["--verify", *arguments])
    control.add(program)
    control.ground()
    return control


def test_the_best_models_come_in_order_and_outlast_the_call():
    control = grounded("1 {a;b;c}. #minimize { 1:a; 2:b; 4:c }.")
    best = control.best_models(3, [(B, True)])
    assert len(control.best_models(0)) == 7
    del control
    assert [(model.cost, model.contains(A), model.optimality_proven) for model in best] == [
        ([2], False, True),
        ([3], True, False),
        ([6], False, False),
    ]


def test_a_core_is_minimal_and_in_the_callers_terms():
    control = grounded("{a;b;c}. d :- c. :- a, b, d. :- a, b, not d.")
    assert control.minimal_core([(C, True), (A, True), (B, True)]) == [(A, True), (B, True)]
    assert control.minimal_core([(A, True)]) is None
    assert control.minimal_core([(A, True), (Function("z"), True)]) == [(Function("z"), True)]


def test_counts_marginals_and_samples_follow_the_steps():
    control = grounded("{p(1..20000)}.")
    assert control.count() == 2**20000
    control = grounded("#external a. {b}. #program more. 1 {c;d} 1 :- a. #minimize { 1:c }.")
    assert control.solve().satisfiable and control.count() == 2
    control.ground([("more", [])])
    control.assign_external(A, True)
    counts = control.count(), control.count(optimal=True), control.count([(B, True)]), control.count([(A, False)])
    assert counts == (4, 2, 2, 0)
    assert control.marginals(probabilities={B: 0.1}) == {A: 2, B: Decimal("0.2"), C: 1, Function("d"): 1}
    samples = control.sample(100, seed=5, assumptions=[(C, True)])
    assert {frozenset(sample) for sample in samples} == {frozenset({A, C}), frozenset({A, B, C})}
    assert len(samples) == 100 and samples == control.sample(100, 5, [(C, True)]) != control.sample(100, 6, [(C, True)])
    with pytest.raises(RuntimeError, match="shows no such name"):
        control.count(probabilities={Function("z"): 0.5})
    assert control.sample(3, assumptions=[(A, False)]) == [] and control.solve().satisfiable


def test_a_proof_is_verified_by_the_command(tmp_path):
    control, files = grounded("1 {a;b;c}. #minimize { 2:a; 3:b; 4:c }."), (tmp_path / "program", tmp_path / "proof")
    check = lambda: subprocess.run([binary(), "check", *files], capture_output=True, text=True).stdout
    assert control.prove(*files, [(A, False)]).satisfiable and check() == "VERIFIED: the optimum is 3\n"
    assert control.prove(*files, [(atom, False) for atom in (A, B, C)]).unsatisfiable
    assert check() == "VERIFIED: there is no answer set\n"


def test_theory_atoms_that_nothing_reads_draw_a_warning():
    for is_read in (False, True):
        messages = []
        control = dagasp.Control(logger=lambda code, message, messages=messages: messages.append(message))
        control.add("#theory t { term {}; &d/0: term, any }. :- not &d {1}.")
        control.ground()
        assert not is_read or len(list(control.theory_atoms)) == 1
        assert control.solve().satisfiable and any("theory atoms" in message for message in messages) != is_read


def test_a_cleanup_shrinks_later_grounding():
    class Rules(list):
        def rule(self, choice, head, body):
            self.append(len(body))

    control = grounded("{p(1..9)}. :- p(X), X > 2. :- not p(1). #program more. q(X) :- p(X).", "0")
    control.register_observer(rules := Rules())
    control.solve()
    control.cleanup()
    control.ground([("more", [])])
    assert sorted(rules) == [0, 1] and control.count() == 2


@pytest.mark.parametrize("options", [{}, {"yield_": True}, {"async_": True}])
def test_an_exception_in_a_callback_reaches_the_caller(options):
    control = grounded(ENDLESS, "0")
    with pytest.raises(ZeroDivisionError), control.solve(on_model=lambda model: 1 / 0, **options) as handle:
        handle.get()
    with control.solve(yield_=True) as handle:
        assert len(handle.model().symbols(atoms=True, complement=True)) + len(handle.model().symbols(shown=True)) == 99


def test_a_loop_can_be_left_early():
    control = grounded(ENDLESS, "0")
    for _ in range(3):
        for model in control.solve(yield_=True):
            if model.number == 5:
                break
        assert control.statistics["summary"]["models"]["enumerated"] == 5
    with control.solve(yield_=True), pytest.raises(RuntimeError, match="while solving"):
        control.ground()


def test_a_hard_search_ends_by_interrupt_cancel_or_ctrl_c():
    control = grounded(HARD)
    threading.Timer(0.1, control.interrupt).start()
    assert control.solve().interrupted
    with control.solve(async_=True) as handle:
        assert not handle.wait(0.1)
        handle.cancel()
        assert handle.get().interrupted and handle.get().unknown
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        control.solve()
    control.assign_external(Function("easy"), True)
    assert control.solve().satisfiable


def test_a_panic_is_an_exception_and_closes_the_control():
    control = grounded("{a}.")
    for call in (control._session.solver.panic_for_tests, control.solve, control.count):
        with pytest.raises(dagasp.SolverError, match="a test has asked for it"):
            call()
        control.add("more", [], "{q(1..20)}.")
        control.ground([("more", [])])
    assert grounded("{a}.").solve().satisfiable


def test_other_threads_run_during_a_search():
    control, ticks = grounded(HARD), []

    def tick():
        while len(ticks) < 20:
            ticks.append(time.sleep(0.001))
        control.interrupt()

    threading.Thread(target=tick).start()
    assert control.solve().interrupted


def test_a_redefinition_is_an_error():
    control = grounded("{a}. #program more. a :- b. {b}.")
    control.solve()
    control.ground([("more", [])])
    with pytest.raises(RuntimeError, match="redefinition"):
        control.solve()


def test_a_dropped_handle_ends_its_search_and_frees_the_control():
    control = grounded(ENDLESS, "0")
    session, handle = weakref.ref(control._session), control.solve(yield_=True)
    handle.model()
    del control
    handle.resume()
    assert handle.model().number == 2
    del handle
    while session() is not None:
        gc.collect()


def test_both_sides_of_a_fork_go_on_alone():
    control = grounded("1 {a;b;c}. #minimize { 2:a; 3:b }. :- c. #program more. :- a.")
    optimum = lambda: control.solve().satisfiable and control.statistics["summary"]["costs"]
    assert optimum() == [2]
    if (child := os.fork()) == 0:
        try:
            control.ground([("more", [])])
            os._exit(int(optimum()[0]))
        finally:
            os._exit(99)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 3 and optimum() == [2]


def test_controls_work_side_by_side_in_threads():
    def count(size):
        found = []
        grounded(f"{{p(1..{size})}}.", "0").solve(on_model=found.append)
        return len({str(model) for model in found})

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count, range(1, 11))) == [2**size for size in range(1, 11)]


def test_a_cost_bound_is_obeyed_or_refused(tmp_path):
    control = dagasp.Control(["--opt-mode=enum,1"])
    control.add("{a; b}. #minimize{1: a; 2: b}.")
    control.ground()
    assert [model.cost for model in control.best_models(0)] == [[0], [1]]
    for call in (control.count, lambda: control.minimal_core([]), lambda: control.prove(*[tmp_path / "p"] * 2)):
        with pytest.raises(NotImplementedError, match="cost bound"):
            call()
    control.configuration.solve.opt_mode = "opt"
    assert control.count() == 4


def test_a_proof_does_not_overwrite_an_encoding(tmp_path):
    (tmp_path / "mine.lp").write_text("a.")
    with pytest.raises(FileExistsError):
        dagasp.Control().prove(tmp_path / "mine.lp", tmp_path / "proof")
    assert (tmp_path / "mine.lp").read_text() == "a."


def shown(control):
    with control.solve(yield_=True) as handle:
        return sorted(" ".join(sorted(map(str, model.symbols(shown=True)))) for model in handle)


def test_a_compiled_theory_is_refused_without_install_too():
    with pytest.raises(NotImplementedError, match="compiled ClingoDLTheory"):
        clingodl.ClingoDLTheory().register(dagasp.Control())


def test_a_backend_that_is_entered_again_shows_its_atoms():
    control = dagasp.Control(["0"])
    backend = control.backend()
    for symbol, models in (A, ["", "a"]), (B, ["", "a", "a b", "b"]):
        with backend:
            backend.add_rule([backend.add_atom(symbol)], choice=True)
        assert shown(control) == models


def test_a_show_statement_from_a_builder_counts_in_the_next_call():
    control = grounded("a. b.")
    assert shown(control) == ["a b"]
    with ast.ProgramBuilder(control) as builder:
        ast.parse_string("#show a/0.", builder.add)
    assert shown(control) == ["a"]


def test_the_atoms_of_an_application_that_has_ended_are_an_error():
    class Keeper:
        def main(self, control, files):
            control.add("{a}.")
            control.ground()
            control.solve(on_model=kept.append)

    kept = []
    dagasp.clingo_main(Keeper(), ["-e", "brave", "--outf=3"])
    with pytest.raises(RuntimeError, match="its atoms are gone"):
        kept[-1].symbols(atoms=True)


def test_a_model_keeps_the_atoms_that_a_cleanup_deletes():
    control, kept = grounded("#external c. [true] a :- c. b."), []
    control.solve(on_model=kept.append)
    control.release_external(C)
    control.solve()
    control.cleanup()
    assert A not in control.symbolic_atoms
    assert kept[0].contains(A) and sorted(kept[0].symbols(atoms=True)) == [A, B, C]


def test_a_clause_from_an_early_model_binds_the_one_optimal_model():
    def forbid(model):
        found.append(str(model))
        model.context.add_nogood([(symbol, model.contains(symbol)) for symbol in (A, B, C)])

    found = []
    grounded("{a; b; c}. #maximize { 1:a; 2:b; 4:c }.", "1", "--opt-mode=optN").solve(on_model=forbid)
    assert len(found) == len(set(found))


def test_a_function_updates_an_array_of_statistics_and_a_negative_count_is_refused():
    def note(step, accu):
        accu["list"] = [1, 2]
        accu["list"][1] = lambda value: value + 5

    control = grounded("a.")
    control.solve(on_statistics=note)
    assert control.statistics["user_accu"]["list"] == [1, 7]
    with pytest.raises(ValueError, match="negative"):
        control.best_models(-1)
