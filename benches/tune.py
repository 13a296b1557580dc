#!/usr/bin/env python3
"""Tunes the parameters of `--tune` on a folder of ground programs, with optuna's CMA-ES.

A program's family is its name up to the first dash, and a file NAME.args beside it holds further flags. The cost of a
run is its ticks, at the seconds for each tick that one calibration has measured on that program. So the machine's
noise drops out, and all cores can work. The settings of one generation meet the same programs and seeds. The result is
the mean of the later generations, since the best single trial is mostly luck, and only for the parameters whose effect
stands out from the noise. It is then validated on fresh seeds, and on the families that were held out.
"""

import argparse
import json
import math
import os
import random
import re
import shlex
import statistics
import subprocess
import time
import warnings
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend

from common import geometric_mean, print_header, print_row

# Added to each time, so that runs of a few milliseconds do not decide.
SHIFT = 0.1
# A refutation or a proof of an optimum varies far less between seeds than finding a model, and counts this many times.
PROOF_WEIGHT = 2.0
# A parameter moves by up to this factor, in the odds of its place within its range.
REACH = 8.0
# What a move by the whole reach has to gain. Without it, parameters that do not matter would drift.
PRICE_OF_CHANGE = 0.04
# The result keeps a move only if its effect on the cost is this many standard errors.
SIGNIFICANCE = 2.0
# The groups that steer a search on one thread for a model or an optimum.
GROUPS = (
    "decide policies bandit learn restart reduce rephase walk simplify eliminate decompose relaxation optimize cores "
    "neighbourhood"
)


@dataclass(frozen=True)
class Parameter:
    name: str
    is_integer: bool
    default: float
    least: float
    most: float

    def setting(self, move: float) -> str:
        """`move` is from -1 to 1, and 0 gives the default."""
        if self.least < self.default < self.most:
            odds = (self.default - self.least) / (self.most - self.default) * REACH**move
            value = self.least + (self.most - self.least) * odds / (1 + odds)
        else:
            value = self.default + (self.most - self.least) * move / REACH
        value = min(max(float(f"{value:.3g}"), self.least), self.most)
        return f"{self.name}={round(value) if self.is_integer else value}"


@dataclass
class Run:
    is_solved: bool
    is_proof: bool
    ticks: int
    costs: list[int] | None
    seconds: float
    solving_seconds: float


@dataclass
class Program:
    path: Path
    # The run under the defaults that calibrates its ticks.
    reference: Run

    @property
    def family(self) -> str:
        return self.path.name.split("-")[0]

    @property
    def seconds_per_tick(self) -> float:
        return self.reference.solving_seconds / self.reference.ticks

    def tells_settings_apart(self) -> bool:
        run = self.reference
        return run.ticks > 0 and run.solving_seconds > SHIFT and (run.is_solved or run.costs is not None)

    def penalty(self, run: Run, limit: float) -> float:
        """An unsolved run counts twice the limit, and more or less by its costs."""
        if run.is_solved:
            return math.log(SHIFT + run.ticks * self.seconds_per_tick)
        return math.log(SHIFT + 2 * limit) + excess(run.costs, self.reference.costs)


def excess(costs: list[int] | None, reference: list[int] | None) -> float:
    """From -0.5 for far better costs to 1 for none. The root makes small differences count."""
    if costs is None or reference is None:
        return float(reference is not None)
    for own, other in zip(costs, reference, strict=True):
        if own != other:
            return math.copysign(0.5, own - other) * math.sqrt(min(1, abs(own - other) / max(abs(own), abs(other))))
    return 0.0


def solve(solver: str, path: Path, flags: Iterable[str]) -> Run:
    extra = path.with_suffix(".args")
    own_flags = shlex.split(extra.read_text()) if extra.exists() else []
    command = [*shlex.split(solver), str(path), "--outf=2", "--stats", "-q", *own_flags, *flags]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode not in (0, 1, 10, 11, 20, 30) or not done.stdout:
        raise SystemExit(f"{shlex.join(command)} failed with exit code {done.returncode}: {done.stderr}")
    report = json.loads(done.stdout)
    costs, is_proof = report["Models"].get("Costs"), done.returncode in (20, 30)
    ticks = report.get("Stats", {}).get("Core", {}).get("Ticks", 0)
    is_solved = is_proof or done.returncode == 10 and costs is None and "0" not in own_flags
    return Run(is_solved, is_proof, ticks, costs, report["Time"]["Total"], report["Time"]["Solve"])


@dataclass
class Bench:
    solver: str
    limit: int
    pool: ThreadPoolExecutor

    def parameters(self, pattern: str) -> list[Parameter]:
        table = subprocess.run([*shlex.split(self.solver), "--tune=list"], capture_output=True, text=True, check=True)
        rows = (line.split()[:5] for line in table.stdout.splitlines()[1:])
        parameters = (Parameter(name, kind == "integer", *map(float, numbers)) for name, kind, *numbers in rows)
        return [parameter for parameter in parameters if re.search(pattern, parameter.name)]

    def calibrate(self, folder: Path, store: Path) -> list[Program]:
        known = json.loads(store.read_text()) if store.exists() else {}
        paths = sorted(folder.glob("*.aspif"))
        new = [path for path in paths if path.name not in known]
        runs = self.pool.map(lambda path: solve(self.solver, path, [f"--time-limit={self.limit}"]), new)
        known |= {path.name: asdict(run) for path, run in zip(new, runs, strict=True)}
        store.write_text(json.dumps(known))
        return [Program(path, Run(**known[path.name])) for path in paths]

    def run(self, program: Program, seed: int, settings: list[str]) -> Run:
        megaticks = math.ceil(self.limit / program.seconds_per_tick / 1e6)
        flags = [f"--tune={setting}" for setting in [*settings, f"debug.megaticks={megaticks}"]]
        # This stops only settings that do much work without ticks. Other jobs do not use up a limit on CPU time.
        limited = f"""sh -c 'ulimit -St {3 * self.limit} && exec "$@"' sh {self.solver}"""
        return solve(limited, program.path, [f"--seed={seed}", *flags])

    def run_all(self, cases: list[tuple[Program, int]], candidates: list[list[str]]) -> list[list[Run]]:
        """The runs of each candidate. Those on one case start together, so that their times compare."""
        runs = [[self.pool.submit(self.run, *case, settings) for settings in candidates] for case in cases]
        return [[row[index].result() for row in runs] for index in range(len(candidates))]


def draw_cases(programs: list[Program], count: int, rng: random.Random) -> list[tuple[Program, int]]:
    """Each family is as likely as any other."""
    families = sorted({program.family for program in programs})
    drawn = rng.sample(families * count, count) if count > len(families) else rng.sample(families, count)
    return [(rng.choice([p for p in programs if p.family == family]), rng.randrange(1000, 10**9)) for family in drawn]


def evolve(
    study: optuna.Study, bench: Bench, parameters: list[Parameter], programs: list[Program], size: tuple[int, int]
) -> None:
    """Runs one generation of so many settings, each on so many programs."""
    trials = [study.ask() for _ in range(size[0])]
    moves = [[trial.suggest_float(parameter.name, -1, 1) for parameter in parameters] for trial in trials]
    cases = draw_cases(programs, size[1], random.Random(trials[0].number))
    candidates = [list(map(Parameter.setting, parameters, move)) for move in moves]
    weights = [PROOF_WEIGHT if program.reference.is_proof else 1.0 for program, _ in cases]
    costs = [
        statistics.fmean((p.penalty(run, bench.limit) for (p, _), run in zip(cases, runs, strict=True)), weights)
        for runs in bench.run_all(cases, candidates)
    ]
    centre, usual = [statistics.fmean(column) for column in zip(*moves, strict=True)], statistics.fmean(costs)
    for trial, move, cost in zip(trials, moves, costs, strict=True):
        # For each parameter, how much this trial speaks for raising it.
        trial.set_user_attr("evidence", [(usual - cost) * (own - mean) for own, mean in zip(move, centre, strict=True)])
        study.tell(trial, cost + PRICE_OF_CHANGE * sum(part**2 for part in move))


def result(study: optuna.Study, parameters: list[Parameter]) -> list[str]:
    trials = study.get_trials(states=[optuna.trial.TrialState.COMPLETE])[1:]
    settings = []
    for index, parameter in enumerate(parameters if trials else []):
        move = statistics.fmean(trial.params[parameter.name] for trial in trials[len(trials) // 2 :])
        evidence = [math.copysign(1, move) * trial.user_attrs["evidence"][index] for trial in trials]
        if sum(evidence) > SIGNIFICANCE * math.hypot(*evidence) and parameter.setting(move) != parameter.setting(0):
            settings.append(parameter.setting(move))
    return settings


def validate(bench: Bench, label: str, programs: list[Program], settings: list[str], seeds: int) -> None:
    cases = [(program, seed) for program in programs for seed in range(1, seeds + 1)]
    tuned, default = bench.run_all(cases, [settings, []])
    rows = [(program, own, other) for (program, _), own, other in zip(cases, tuned, default, strict=True)]
    costs = [math.exp(p.penalty(own, bench.limit) - p.penalty(other, bench.limit)) for p, own, other in rows]
    times = [(a.seconds + SHIFT) / (b.seconds + SHIFT) for _, a, b in rows if a.is_solved and b.is_solved]
    solved = [sum(run.is_solved for run in runs) for runs in (tuned, default)]
    print_row([label, len(cases), *solved, f"{geometric_mean(costs):.2f}", f"{geometric_mean(times):.2f}"])


def open_study(store: Path, parameters: list[Parameter], population: int) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    sampler = optuna.samplers.CmaEsSampler(popsize=population, use_separable_cma=True, seed=1)
    storage = optuna.storages.JournalStorage(JournalFileBackend(str(store)))
    name = " ".join(parameter.setting(0) for parameter in parameters)
    study = optuna.create_study(study_name=name, storage=storage, sampler=sampler, load_if_exists=True)
    if not study.trials:
        # The sampler learns the search space from a finished trial.
        space: dict[str, optuna.distributions.BaseDistribution]
        space = {parameter.name: optuna.distributions.FloatDistribution(-1, 1) for parameter in parameters}
        study.add_trial(optuna.trial.create_trial(params=dict.fromkeys(space, 0.0), distributions=space, value=0))
    return study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the programs as NAME.aspif")
    parser.add_argument("--solver", default="dagasp")
    parser.add_argument("--state", type=Path, required=True, help="a folder from which a later call goes on")
    parser.add_argument("--minutes", type=float, default=240, help="no generation starts later (default 240)")
    parser.add_argument("--limit", type=int, default=5, help="the seconds of one run (default 5)")
    parser.add_argument("--only", default=f"^({'|'.join(GROUPS.split())})[.]", help="a pattern for the parameters")
    parser.add_argument("--hold-out", action="append", default=[], metavar="FAMILY", help="it only validates")
    parser.add_argument("--population", type=int, default=24, help="the settings of a generation (default 24)")
    parser.add_argument("--batch", type=int, default=4, help="the programs of a generation (default 4)")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each program in the validation (default 3)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    options.state.mkdir(parents=True, exist_ok=True)

    with ThreadPoolExecutor(options.jobs) as pool:
        bench = Bench(options.solver, options.limit, pool)
        parameters = bench.parameters(options.only)
        programs = bench.calibrate(options.folder, options.state / f"calibration-{options.limit}.json")
        programs = [program for program in programs if program.tells_settings_apart()]
        seen = [program for program in programs if program.family not in options.hold_out]
        if len(parameters) < 2 or not seen:
            parser.error(f"it takes two parameters, and a program with a result after more than {SHIFT} s of search")
        study = open_study(options.state / "study.log", parameters, options.population)
        end = time.monotonic() + 60 * options.minutes
        while time.monotonic() < end:
            evolve(study, bench, parameters, seen, (options.population, options.batch))

        settings = result(study, parameters)
        print(f"After {len(study.trials) - 1} trials on {len(seen)} programs:", *settings, sep="\n  ", end="\n\n")
        print_header("Families", "Runs", "Solved", "By the defaults", "Cost", "Time where both solve")
        validate(bench, "seen", seen, settings, options.seeds)
        validate(bench, "held out", [p for p in programs if p not in seen], settings, options.seeds)


if __name__ == "__main__":
    main()
