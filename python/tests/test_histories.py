"""Random histories of calls, on the peers and on dagasp. All models of each call must agree.

The programs have variables, anonymous variables, conditions and aggregates. Each history draws its own mix of cleanups,
the backend, an observer, propagators and a theory. `HISTORIES` sets their number, and `FIRST_SEED` the first.
"""

import os
import random
from collections import Counter

import clingcon
import clingo
import clingodl
import pytest
from clingo import Function, Number, TruthValue, ast

import dagasp
from dagasp._constraints import ClingconTheory
from dagasp._differences import ClingoDLTheory

FIRST_SEED, HISTORIES, BATCH = int(os.environ.get("FIRST_SEED", "0")), int(os.environ.get("HISTORIES", "600")), 100
PEERS = clingo.Control, {"dl": clingodl.ClingoDLTheory, "csp": clingcon.ClingconTheory}
OURS = dagasp.Control, {"dl": ClingoDLTheory, "csp": ClingconTheory}
# A history ends after a call with so many models.
MOST_MODELS = 300
BASE = """#theory own { term {}; &never/0 : term, head }. n(1..2). #program base."""


def atom(name, *numbers):
    return Function(name, list(map(Number, numbers)))


class Programs:
    """The rules of step t define p, q and r for t alone, and read all steps so far."""

    def __init__(self, rng, theory, has_own_atoms):
        self.rng, self.theory, self.has_own_atoms = rng, theory, has_own_atoms

    def atom(self, *arguments):
        time = self.rng.choice(["t", "t", "t-1", "t-1", "0"])
        return f"{self.rng.choice('ppqre')}({time},{self.rng.choice(arguments)})"

    def literal(self, *arguments):
        return self.rng.choice(["", "", "not "]) + self.atom(*arguments)

    def condition(self):
        return self.literal("Y", "Y", "X") + self.rng.choice([", n(Y)", ", n(Y), Y != X"])

    def body_part(self):
        rng, bound = self.rng, self.rng.randint(0, 2)
        forms = {
            lambda: self.literal("X", "X", "1", "2"): 6,
            lambda: self.literal("_"): 4,
            lambda: f"{rng.choice(['', 'not '])}{rng.choice('pq')}(_,{rng.choice('X_')}), X > t-2": 0.5,
            lambda: f"{self.literal('Y')} : {self.condition()}": 1,
            lambda: f"#count {{ Y : {self.condition()} }} {rng.choice(['>', '<', '='])} {bound}": 1,
            lambda: f"#sum {{ Y : {self.condition()}; 1,0 : {self.atom('_')} }} > {bound}": 1,
            lambda: f"X = #max {{ Y : {rng.choice('pqre')}(t-1,Y) }}": 0.5,
            self.constraint: 1.5 * bool(self.theory),
        }
        return rng.choices(list(forms), list(forms.values()))[0]()

    def constraint(self):
        left, right = self.rng.sample(["v(X)", "v(1)", "w", "0"], 2)
        if self.theory == "dl":
            return f"&diff {{ {left} - {right} }} <= {self.rng.randint(-2, 1)}"
        return f"&sum {{ {left}; {right} }} {self.rng.choice(['<=', '>=', '=', '!='])} {self.rng.randint(0, 2)}"

    def rule(self, index):
        rng, head = self.rng, f"{self.rng.choice('pqr')}(t,X)"
        body = "; ".join(["n(X)", *(self.body_part() for _ in range(rng.randint(1, 2)))])
        forms = {
            lambda: f"{head} :- {body}.": 5,
            lambda: f"{{ {head} }} :- {body}.": 2,
            lambda: f"1 {{ {head} : n(X) }} 1.": 2,
            lambda: f"{head}; r(t,3-X) :- {body}.": 0.5,
            lambda: f":- {body}; {self.literal('X', '1')}.": 2,
            lambda: f":- {rng.choice(['', 'not '])}{rng.choice('pq')}(t,{rng.randint(1, 2)}), chosen(t).": 2,
            # clingo shows a term by the latest meaning of `p(_,X)`, and not by that in the term's own step.
            lambda: f"#show s(t,{index},X) : {body}.": "(_," not in body,
            lambda: f":~ {body}. [X-{rng.randint(0, 2)}@{rng.randrange(2)},X,{rng.choice(['t', '0'])}]": 1,
            lambda: f"{self.constraint()} :- {body}.": 3 * bool(self.theory),
            lambda: f"&distinct {{ v(1); v(2) }} :- {body}.": self.theory == "csp",
            lambda: f"&never {{ X }} :- {body}; {self.literal('X')}.": 2 * self.has_own_atoms,
        }
        return rng.choices(list(forms), list(forms.values()))[0]()

    def step(self, name):
        guess = self.rng.choice(["{ p(t,1..2) }.", "{ p(t,1); q(t,2) }.", "{ q(t,1..2) } 1."])
        rules = [self.rule(index) for index in range(self.rng.randint(2, 6))]
        return "\n".join([f"#program {name}(t). #external e(t,1..2). chosen(t). {guess}", *rules])


class Idle:
    def init(self, init):
        for entry in init.symbolic_atoms:
            init.solver_literal(entry.literal)


class Never:
    """It gives `&never` its meaning."""

    def init(self, init):
        for entry in init.theory_atoms:
            if entry.term.name == "never":
                init.add_clause([-init.solver_literal(entry.literal)])


class Cap:
    """It rejects the solutions in which w is 1, by their decisions."""

    def __init__(self, theory):
        self.theory = theory

    def check(self, control):
        if dict(self.theory.assignment(control.thread_id)).get(Function("w")) == 1:
            state = control.assignment
            control.add_nogood([state.decision(level) for level in range(1, state.decision_level + 1)], tag=True)


class Rules(clingo.Observer):
    """It keeps the ground program, to solve that by itself."""

    def __init__(self):
        self.rules, self.externals = [], {}
        # The grounder may give a new atom the number of an earlier one that was false, which one step cannot express.
        self.highest, self.closed, self.reuses_numbers = 0, 0, False

    def end_step(self):
        self.closed = self.highest

    def note(self, head):
        self.reuses_numbers |= any(atom <= self.closed for atom in head)
        self.highest = max([self.highest, *head])

    def rule(self, choice, head, body):
        self.note(head)
        self.rules.append((clingo.Backend.add_rule, head, body, choice))

    def weight_rule(self, choice, head, lower_bound, body):
        self.note(head)
        self.rules.append((clingo.Backend.add_weight_rule, head, lower_bound, body, choice))

    def external(self, atom, value):
        if self.externals.get(atom) != TruthValue.Release:
            self.externals[atom] = value

    def count_models(self):
        control = clingo.Control(["0"])
        with control.backend() as backend:
            for add, *parts in self.rules:
                add(backend, *parts)
            for external in self.externals.items():
                backend.add_external(*external)
        with control.solve(yield_=True) as handle:
            return sum(1 for _ in handle)


class History:
    def __init__(self, side, seed):
        self.rng = rng = random.Random(seed)
        self.is_ours, self.language = side is OURS, rng.choice([None, None, "dl", "csp"])
        self.control = control = side[0]([str(MOST_MODELS), "--warn=none", *["--verify"] * self.is_ours])
        control.enable_cleanup = rng.random() < 0.85
        self.theory = side[1][self.language]() if self.language else None
        if self.theory:
            self.theory.register(control)
        kinds = [kind for kind in (Idle, Never, Rules) if rng.random() < 0.2]
        self.observer = Rules() if Rules in kinds else None
        if self.observer:
            control.register_observer(self.observer)
        for propagator in [kind() for kind in kinds if kind is not Rules]:
            control.register_propagator(propagator)
        self.has_cap = self.language == "csp" and rng.random() < 0.3
        if self.has_cap:
            control.register_propagator(Cap(self.theory))
        self.features = Counter([self.language, *(kind.__name__ for kind in kinds), *["Cap"] * self.has_cap])
        self.programs, self.log, self.results = Programs(rng, self.language, Never in kinds), [], []
        self.is_plain = not self.theory and not {Idle, Never} & set(kinds)

    def ground(self, text, part):
        self.log.append(text)
        with ast.ProgramBuilder(self.control) as builder:
            rewrite = self.theory.rewrite_ast if self.theory else lambda statement, add: add(statement)
            ast.parse_string(text, lambda statement: rewrite(statement, builder.add))
        self.control.ground([part])

    def sometimes(self, chance, name, *arguments):
        if self.rng.random() < chance:
            self.log.append(f"% {name}{tuple(map(str, arguments))}")
            self.features[name] += 1
            (getattr(self, name, None) or getattr(self.control, name))(*arguments)

    def use_backend(self, step):
        """Adds b(step), over a new input and an atom of this step."""
        sign, bound, has_constraint = self.rng.choice([1, -1]), self.rng.randint(1, 2), self.rng.random() < 0.5
        with self.control.backend() as backend:
            head, hidden = backend.add_atom(atom("b", step)), backend.add_atom()
            backend.add_external(hidden, TruthValue.True_)
            backend.add_weight_rule([head], bound, [(hidden, 1), (sign * backend.add_atom(atom("e", step, 1)), 1)])
            if self.theory and has_constraint:
                name = backend.add_theory_term_function("__diff_h" if self.language == "dl" else "__sum_h", [])
                element = backend.add_theory_element([backend.add_theory_term_symbol(atom("v", 1))], [])
                backend.add_theory_atom_with_guard(name, [element], "<=", backend.add_theory_term_number(0), head)

    def solve(self, step):
        """Returns whether the history goes on."""
        rng, control, found = self.rng, self.control, []
        # clingo ignores an assumption on an atom whose rules it has dropped, and inputs have none to drop.
        assumptions = [(atom("e", step, rng.randint(1, 2)), False) for _ in range(rng.random() < 0.2)]
        # While they optimize, the peers' theories keep bounds of their own.
        mode = control.configuration.solve.opt_mode = rng.choice(["ignore", "ignore" if self.theory else "optN"])
        self.log.append(f"% solve({assumptions}) {mode}")

        def note(model):
            values = sorted(self.theory.assignment(model.thread_id)) if self.language == "csp" else []
            if model.optimality_proven or not model.cost:
                texts = (sorted(map(str, model.symbols(**{part: True}))) for part in ("shown", "atoms"))
                # A cleanup may leave a priority without any literal.
                costs = [pair for pair in zip(model.priority, model.cost, strict=True) if pair[1]]
                found.append(repr((*texts, values, costs)))

        if self.theory:
            self.theory.prepare(control)
        result = control.solve(assumptions, on_model=note)
        if len(found) >= MOST_MODELS // (30 if self.language == "dl" else 1) or not result.exhausted:
            return False
        if self.is_ours and self.is_plain and mode == "ignore":
            if self.observer and found and not assumptions and not self.observer.reuses_numbers:
                assert self.observer.count_models() == len(found)
            elif step == 1 and len(self.log) % 8 == 0:
                assert control.count(assumptions) == len(found)
        # Each `&diff` in a body tells models apart, and a cleanup decides how many of those are ground.
        self.results.append(sorted(set(found) if self.language == "dl" else found))
        self.features["models"] += bool(found)
        return True

    def run(self):
        try:
            self.make_calls()
        except RuntimeError as error:
            # For a condition in a loop, the grounder may put an earlier atom into a head. Not all of those are noticed.
            assert "redefinition" in str(error), error
        return self

    def make_calls(self):
        rng = self.rng
        domains = "&dom { 0..1 } = v(1). &dom { 0..1 } = v(2). &dom { 0..1 } = w." * (self.language == "csp")
        self.ground(BASE + domains, ("base", []))
        for step in range(rng.randint(2, 4)):
            self.ground(self.programs.step(f"step{step}"), (f"step{step}", [Number(step)]))
            self.sometimes(0.15, "cleanup")
            self.sometimes(0.25, "use_backend", step)
            for _ in range(rng.randint(1, 2)):
                external = atom("e", rng.randint(0, step), rng.randint(1, 2))
                self.sometimes(0.7, "assign_external", external, rng.choice([True, True, False, None]))
                self.sometimes(0.4, "release_external", atom("e", rng.randint(0, step), rng.randint(1, 2)))
                if not self.solve(step):
                    return
                self.sometimes(0.3, "cleanup")


@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + HISTORIES, BATCH))
def test_all_models_of_each_call_agree(first):
    features = Counter()
    for seed in range(first, first + BATCH):
        theirs, ours = History(PEERS, seed).run(), History(OURS, seed).run()
        calls = min(len(ours.results), len(theirs.results))
        assert ours.results[:calls] == theirs.results[:calls], "\n".join([f"seed {seed}", *ours.log])
        features += ours.features + Counter(uneven=len(ours.results) != len(theirs.results))
    assert {"dl", "csp", "Idle", "Never", "Cap", "Rules", "cleanup", "use_backend"} <= set(features)
    assert features["models"] > BATCH and features["uneven"] < BATCH / 10
