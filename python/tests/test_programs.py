"""Other people's packages and tools, on clingo and on dagasp."""

import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from processes import python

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
LIFT = """#program initial. floor(0).
#program dynamic. 1 { up; down; open } 1. floor(F+1) :- 'floor(F), up. floor(F-1) :- 'floor(F), down.
floor(F) :- 'floor(F), open. :- floor(F), |F| > 1.
#program final. :- not &tel { <? (floor(1) & open) }. :- not &tel { <? (floor(-1) & open) }. :- not floor(0)."""
LAWN = """rain :- &problog("0.3"). sprinkler :- &problog("0.6"), not rain. wet :- rain. wet :- sprinkler."""
ALARM = """1 { smoke; heat } 2.
%!trace_rule {"there is smoke"}.
fire :- smoke.
%!trace_rule {"it is hot"}.
fire :- heat.
%!trace_rule {"the alarm rings"}.
alarm :- fire.
%!show_trace {alarm}.
"""


@pytest.mark.parametrize("program", [MPBN, CLORM], ids=["mpbn", "clorm"])
def test_a_package_gives_the_same_answers(program):
    ours, theirs = python("-c", f"{INSTALL}{program}\nassert calls"), python("-c", program)
    assert (ours.returncode, ours.stdout) == (0, theirs.stdout), ours.stderr
    assert len(theirs.stdout) > 20


def answers(output):
    """Each answer is the set of its words, with the heading of their state where there is one."""
    found = []
    for answer in re.findall(r"^Answer: .*?\n(.*?)(?=^Answer|^Optimization|^[A-Z ]{8,}$)", output, re.S | re.M):
        found.append([sorted(state.split()) for state in re.split(r"State \d+:", answer)])
    return sorted(found)


def on_both(tool, *words, **options):
    ours = python("-m", "dagasp", "-m", tool, *words, **options)
    theirs = python(Path(sys.executable).with_name(tool), *words, **options)
    assert ours.returncode == theirs.returncode, ours.stderr
    return ours.stdout, theirs.stdout


def test_telingo_finds_the_same_plans():
    ours, theirs = map(answers, on_both("telingo", "0", input=LIFT))
    assert ours == theirs and len(ours) > 1


@pytest.mark.parametrize("task", ["--all", "--query=wet"])
def test_plingo_finds_the_same_probabilities(task, tmp_path):
    (tmp_path / "lawn.lp").write_text(LAWN)
    outputs = on_both("plingo", "--frontend=problog", task, "lawn.lp", cwd=tmp_path)
    ours, theirs = (
        sorted(re.findall(r"^(?:Probability of Answer \d+|wet): +(.*)", output, re.M)) for output in outputs
    )
    assert ours == theirs and ours


def test_xclingo_gives_the_same_explanations(tmp_path):
    (tmp_path / "alarm.lp").write_text(ALARM)
    outputs = on_both("xclingo", "-n", "0", "0", "alarm.lp", cwd=tmp_path)
    ours, theirs = (sorted(line for line in output.splitlines() if "|" in line) for output in outputs)
    assert ours == theirs and len(ours) > 3


@pytest.mark.parametrize("seed", range(8))
def test_flingo_gives_the_same_valuations(seed):
    rng = random.Random(seed)

    def term():
        return rng.choice(["x", "y", "z", "2*x", "1", "y : a", "z : not b"])

    def atom():
        name, relation = rng.choice(["sum", "sus", "min", "max"]), rng.choice(["<=", ">=", "="])
        return f"&{name} {{ {term()}; {term()} }} {relation} {rng.randint(0, 3)}"

    rules = ["{ a; b }.", "&in { 0..2 } =: x :- a.", "&sum { x; 1 } =: y :- a, not b.", f"{atom()} :- a, b."]
    rules += [f"c({index}) :- {rng.choice([atom(), '&df { y }', 'not &df { z }'])}." for index in range(3)]
    # These limits are flingo's own, which it sets after it has registered the theory.
    script = "import flingo.__main__ as app; app.MIN_INT, app.MAX_INT = -4, 6; app.main()"

    def answers(prelude):
        command = [sys.executable, "-c", prelude + script, "0"]
        output = subprocess.run(command, input="\n".join(rules), capture_output=True, text=True, timeout=60).stdout
        return sorted(sorted(line.split()) for line in re.findall(r"Answer: .*\n(.*)", output))

    assert answers("import dagasp; dagasp.install(); ") == answers("") != []
