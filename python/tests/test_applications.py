"""`python -m dagasp`, `clingo_main`, and what `install` does to a process."""

import json
import re
import signal
import subprocess
import sys

import pytest
from processes import python, started

from dagasp._commands import binary

# Without a `main` of its own, an application runs clingo's.
CLINGO = "import clingo, sys; sys.exit(clingo.clingo_main(type('Plain', (), {})()))"
COUNTER = """#include <incmode>.
at(0,0).
#program step(t). 1 { at(P+1,t); at(P+3,t) } 1 :- at(P,t-1).
#program check(t). :- query(t), not at(goal,t). #show at/2.
"""
APPLICATION = """
import sys, clingo

class Shop(clingo.Application):
    program_name, version = "shop", "1.2"

    def __init__(self):
        self.items, self.shouts = [], clingo.Flag()

    def register_options(self, options):
        parse = lambda value: value.islower() and not self.items.append(value)
        options.add("Shop", "item,i", "An item", parse, multi=True)
        options.add_flag("Shop", "shout", "Use capitals", self.shouts)

    def validate_options(self):
        return len(self.items) < 3

    def logger(self, code, message):
        print("logged", code, flush=True)

    def print_model(self, model, printer):
        print(str(model).upper() if self.shouts else "plain:", flush=True)
        printer()

    def main(self, control, files):
        control.add("".join(f"{item}." for item in self.items) + "gone :- missing. :- sold.")
        control.ground([("base", [])])
        control.solve()
        assert "fault" not in self.items

sys.exit(clingo.clingo_main(Shop(), sys.argv[1:]))
"""
INSTALL = "import dagasp; dagasp.install()\n"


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


@pytest.mark.parametrize(
    "flags",
    ["-i tea", "--item=tea --shout", "-isold", "-i Tea", "-ia -ib -ic", "-ifault", "-itea -q", "-itea --text", "-V0"],
)
def test_an_application_prints_and_exits_as_under_clingo(flags):
    def outcome(start):
        run = python("-c", start + APPLICATION, "0", *flags.split())
        return run.returncode, sorted(re.sub(r"\d+\.\d+s", "", run.stdout).splitlines()), "ERROR" in run.stderr

    assert outcome(INSTALL) == outcome("")


@pytest.mark.parametrize(
    "before, after",
    [
        ("from clingo import Control", "Control().solve()"),
        ("control = clingo.Control()", "control.solve()"),
        ("control = clingo.Control()", "clingo.Control(control._rep)"),
        ("from clingo import clingo_main", "clingo_main(clingo.Application, [])"),
        ("from clingo.theory import Theory", "Theory.__new__(Theory).register(clingo.Control())"),
    ],
)
def test_no_way_leads_to_clasp_in_silence(before, after):
    run = python("-c", f"import clingo; {before}\n{INSTALL}{after}")
    assert run.returncode == 1 and "would solve with clasp" in run.stderr


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_workers_solve_on_dagasp_without_a_standard_input(method, tmp_path):
    (tmp_path / "tool.py").write_text(f"""import clingo, multiprocessing, os
def optimum(size):
    control = clingo.Control()
    control.add(f"{{size}} {{{{ p(1..9) }}}}. #minimize {{{{ X: p(X) }}}}.")
    control.ground([("base", [])])
    control.solve()
    return type(control).__module__[:6], control.statistics["summary"]["costs"]
if __name__ == "__main__":
    os.close(0)
    with multiprocessing.get_context("{method}").Pool(2) as pool:
        print([optimum(1), *pool.map(optimum, [2, 3])])
""")
    run = python("-m", "dagasp", "-m", "tool.py" if method == "spawn" else "tool", cwd=tmp_path)
    assert run.stdout == "[('dagasp', [1.0]), ('dagasp', [3.0]), ('dagasp', [6.0])]\n", run.stderr


def test_a_wrapper_of_a_model_works_and_clingos_functions_name_the_cause():
    run = python(
        "-c",
        f"""{INSTALL}import clingo
from clingo._internal import _c_call, _lib
class Wrapper(clingo.Model):
    def __init__(self, model): super().__init__(model._rep)
    def text(self): return str(self)
control = clingo.Control()
control.add("a.")
control.ground()
control.solve(on_model=lambda model: print(Wrapper(model).text()))
control.solve(on_model=lambda model: _c_call("uint64_t", _lib.clingo_model_number, model._rep))""",
    )
    assert run.stdout == "a\n" and "DagaspModelThatClingoCannotRead" in run.stderr


@pytest.mark.parametrize("main", ["def main(control):", "for main in [lambda c: go(c)]: pass\ndef go(control):"])
def test_the_program_hands_a_main_over(main, tmp_path):
    script = f"#script (python)\nimport own\n{main}\n    control.ground([('base', [])]); control.solve()\n#end."
    (tmp_path / "script.lp").write_text(script)
    (tmp_path / "own.py").write_text("")
    (tmp_path / "dagasp.py").write_text("raise SystemExit(99)")
    words = [binary(), "script.lp", "-", "0", "-c", "n=3"]
    run = subprocess.run(words, input="{p(1..n)}.", capture_output=True, text=True, cwd=tmp_path)
    assert run.returncode == 30 and "Models       : 8\n" in run.stdout, run.stderr
    for flag in ("--proof=proof", "--mode=clasp"):
        run = subprocess.run([binary(), "script.lp", flag], capture_output=True, text=True, cwd=tmp_path)
        assert run.returncode == 128 and "this script has a 'main'" in run.stderr


def test_the_program_hands_the_incremental_mode_over():
    run = subprocess.run([binary(), "-c", "goal=8"], input=COUNTER, capture_output=True, text=True)
    assert run.returncode == 10 and "Calls        : 5\n" in run.stdout, run.stderr


def test_a_time_limit_waits_for_a_callback():
    script = """#script (python)
import time
def main(control):
    control.ground()
    control.solve(on_model=lambda model: time.sleep(1.8) or print("the callback has ended"))
#end. {a}."""
    run = python("-m", "dagasp", "0", "--time-limit=1", input=script)
    assert "the callback has ended" in run.stdout and "\nSATISFIABLE" in run.stdout


def test_a_script_that_exits_with_a_code_has_failed_and_a_refused_option_is_known_by_its_prefix():
    script = "#script (python)\nimport sys\ndef main(control): sys.exit(3)\n#end."
    assert python("-m", "dagasp", input=script).returncode == 65
    assert "does not support --compute" in python("-m", "dagasp", "--comp=1", input="a.").stderr
