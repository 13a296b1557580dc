"""Whole programs: other people's packages after `install`, and `python -m dagasp`."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys

import pytest

MPBN = """
import random, mpbn
rng = random.Random(3)
literal = lambda: rng.choice(["", "!"]) + f"x{rng.randrange(14)}"
for _ in range(6):
    network = mpbn.MPBooleanNetwork({f"x{i}": f"({literal()} & {literal()}) | {literal()}" for i in range(14)})
    start = {f"x{i}": i % 2 for i in range(14)}
    for found in network.attractors(), network.fixedpoints(), network.attractors(reachable_from=start):
        print(sorted(str(sorted(state.items())) for state in found))
"""
CLORM = """
from clorm import ConstantStr, FactBase, Predicate, ph1_
from clorm.clingo import Control

class Cook(Predicate):
    name: ConstantStr
class Dish(Predicate):
    name: str
    minutes: int
class Makes(Predicate):
    cook: ConstantStr
    dish: str

control = Control(unifier=[Makes])
control.add("base", [], '''1 { makes(C,D) : cook(C) } 1 :- dish(D,_). :- not makes(ann,"soup").
    :- cook(C), #sum { M,D : makes(C,D), dish(D,M) } > 50. #minimize { M,D : makes(bo,D), dish(D,M) }.''')
control.add_facts(FactBase([Cook("ann"), Cook("bo"), Dish("soup", 20), Dish("pie", 30), Dish("rice", 25)]))
control.ground([("base", [])])
solutions = []
control.solve(on_model=lambda model: solutions.append(model.facts(atoms=True)))
query = solutions[-1].query(Makes).where(Makes.cook == ph1_).order_by(Makes.dish)
print([[fact.dish for fact in query.bind(cook).all()] for cook in ("ann", "bo")])
"""
INSTALL = """
import dagasp, functools
dagasp.install()
calls, solve = [], dagasp.Control.solve
dagasp.Control.solve = functools.wraps(solve)(lambda *words, **options: calls.append(1) or solve(*words, **options))
"""
# Without a `main` of its own, an application runs clingo's.
CLINGO = "import clingo, sys; sys.exit(clingo.clingo_main(type('Plain', (), {})()))"
COUNTER = """#include <incmode>.
at(0,0).
#program step(t). 1 { at(P+1,t); at(P+3,t) } 1 :- at(P,t-1).
#program check(t). :- query(t), not at(goal,t). #show at/2.
"""


@contextlib.contextmanager
def started(words, **options):
    """Kills the process and all that it has started when the test ends, as it does at pytest's timeout."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(words, text=True, start_new_session=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def python(*words, input="", **options):
    with started([sys.executable, *words], **options) as process:
        output = process.communicate(input)
        return subprocess.CompletedProcess(words, process.returncode, *output)


@pytest.mark.parametrize("program", [MPBN, CLORM], ids=["mpbn", "clorm"])
def test_a_package_gives_the_same_answers(program):
    ours, theirs = python("-c", f"{INSTALL}{program}\nassert calls"), python("-c", program)
    assert (ours.returncode, ours.stdout) == (0, theirs.stdout), ours.stderr
    assert len(theirs.stdout) > 20


@pytest.mark.parametrize("flags", ["-c goal=8 0", "0 -c goal=8 -c imax=3", "-n 0 --const goal=3 -c imin=4"])
def test_the_incremental_mode_takes_clingos_steps(flags, tmp_path):
    (tmp_path / "a counter.lp").write_text(COUNTER)
    (tmp_path / "main.lp").write_text('#include "a counter.lp".')

    def report(*command):
        tree = json.loads(python(*command, "main.lp", "--outf=2", *flags.split(), cwd=tmp_path).stdout)
        calls = [sorted(sorted(answer["Value"]) for answer in call.get("Witnesses", [])) for call in tree["Call"]]
        return tree["Result"], tree["Calls"], tree["Models"]["Number"], calls

    assert report("-m", "dagasp") == report("-c", CLINGO)


def test_a_script_runs_its_main():
    script = """#script (python)
def main(control):
    control.ground([("base", [])])
    control.configuration.solve.models = 0
    control.solve(on_model=lambda model: print("seen", model.number))
#end.
a. {b}."""
    run = python("-m", "dagasp", "-V0", input=script)
    assert (run.returncode, run.stdout.split("\n")) == (30, ["seen 1", "a", "seen 2", "a b", "SATISFIABLE", ""])
    failed = python("-m", "dagasp", input=script.replace("model.number", "1 / 0"))
    assert failed.returncode == 65 and "ZeroDivisionError" in failed.stderr and "UNKNOWN" in failed.stdout


def test_errors_and_limits_have_clingos_exit_codes():
    endless = "p(0). p(X+1) :- p(X), not q(X)."
    assert python("-m", "dagasp", input="a. :- a.").returncode == 20
    assert python("-m", "dagasp", input="a :- ).").returncode == 65
    assert python("-m", "dagasp", "no-such-file.lp").returncode == 65
    assert python("-m", "dagasp", "--no-such-flag", input="").returncode == 1
    assert python("-m", "dagasp", "--time-limit", "1", "-Wnone", input=endless).returncode == 1


def test_every_command_of_the_binary_is_passed_on():
    [listed] = re.findall("Commands:(.*)Examples:", python("-m", "dagasp", "--help").stdout, re.S)
    for command in listed.replace(",", " ").split():
        assert f"Usage: dagasp {command}" in python("-m", "dagasp", command, "--help").stdout
    assert "Models       : 8\n" in python("-m", "dagasp", "count", input="{a;b;c}.").stdout


def test_a_proof_is_left_to_the_binary(tmp_path):
    run = python("-m", "dagasp", "--proof=proof", input="a :- not a.", cwd=tmp_path)
    assert run.returncode == 20 and (tmp_path / "proof").read_text().endswith("end unsatisfiable\n")


def test_no_file_in_the_working_folder_stands_in_for_a_module(tmp_path):
    for name in ("clingo", "json", "argparse"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(99)")
    (tmp_path / "own.py").write_text("def f(x): return x")
    run = python("-m", "dagasp", input="#script (python)\nfrom own import f\n#end. p(@f(1)).", cwd=tmp_path)
    assert run.returncode == 30 and "p(1)" in run.stdout


def test_ctrl_c_prints_the_summary():
    words = [sys.executable, "-m", "dagasp", "0", "-q"]
    with started(words) as process:
        process.stdin.write("{p(1..99)}.")
        process.stdin.close()
        assert "Solving...\n" in process.stdout
        process.send_signal(signal.SIGINT)
        assert "INTERRUPTED" in process.stdout.read() and process.wait() in (1, 11)
