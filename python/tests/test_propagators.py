"""Propagators of every style, in random histories of calls, on clingo and on dagasp."""

import random
from collections import Counter, defaultdict

import clingo
import pytest
from clingo import Function, Number, PropagatorCheckMode, PropagatorUndoMode
from test_agreement import grounded, models, texts

import dagasp

STYLES = ["eager", "locked", "tagged", "fixpoint", "total", "named", "init", "weights"]
CALLS = Counter()


def random_step(rng, step):
    """Rules for four new atoms, over those and all earlier ones."""

    def literal():
        name = rng.choice(["p", "p", "p", "e"])
        return f"{rng.choice(['', '', 'not '])}{name}({rng.randint(0, step)},{rng.randrange(4 if name == 'p' else 2)})"

    def head():
        return f"p({step},{rng.randrange(4)})"

    lines = [f"#external e({step},0..1)."]
    for _ in range(rng.randint(2, 7)):
        body = ", ".join(literal() for _ in range(rng.randint(1, 2)))
        forms = [f"{{ {head()} }}.", f"{head()} :- {body}.", f"{{ {head()} }} :- {body}.", f":- {body}, {literal()}."]
        forms += [
            f"{head()} :- 2 {{ {literal()}; {literal()}; {literal()} }}.",
            f"#show t({step},{len(lines)}) : {body}.",
        ]
        forms += [f":~ {body}. [{rng.randint(-2, 3)}@{rng.randrange(2)},{step},{len(lines)}]"]
        lines.append(rng.choice(forms))
    return "\n".join(lines)


class Nogoods:
    """Enforces nogoods over symbols. Its style says how, and makes no difference to the answers."""

    def __init__(self, style, seed):
        self.style, self.rng = style, random.Random(seed)
        self.symbolic, self.nogoods, self.watched = [], [], set()
        self.is_on = True

    def init(self, init):
        def literal(symbol, sign):
            atom = init.symbolic_atoms[symbol]
            number = -1 if atom is None or atom.literal == 0 else init.solver_literal(atom.literal)
            return number if sign else -number

        news = [[literal(*member) for member in nogood] for nogood in self.symbolic]
        self.symbolic = []
        self.nogoods += news
        self.told, self.names = defaultdict(list), defaultdict(dict)
        init.check_mode = PropagatorCheckMode.Both if self.style == "fixpoint" else PropagatorCheckMode.Total
        init.undo_mode = PropagatorUndoMode.Always if self.style == "fixpoint" else PropagatorUndoMode.Default
        for nogood in news:
            for member in set(nogood) - self.watched:
                init.add_watch(member)
                self.watched.add(member)
        for nogood in news:
            if self.style == "init" and not init.add_clause([-member for member in nogood]):
                return
            if self.style == "weights":
                name = init.add_literal()
                terms = [(member, 2) for member in nogood]
                if not (init.add_weight_constraint(name, terms, 2 * len(nogood) - 1) and init.add_clause([-name])):
                    return

    def propagate(self, control, changes):
        assert all(map(control.assignment.is_true, changes)) and self.watched.issuperset(changes)
        if control.assignment.decision_level > 0:
            self.told[control.thread_id] += changes
        if self.style in ("eager", "locked", "tagged"):
            self.enforce(control, open_members=1)

    def undo(self, thread, assignment, changes):
        told = self.told[thread]
        start = len(told) - len(changes)
        assert sorted(told[start:]) == sorted(changes)
        del told[start:]

    def check(self, control):
        assignment = control.assignment
        assert all(map(assignment.is_true, [*self.told[control.thread_id], *assignment.trail]))
        assert assignment.is_total or self.style == "fixpoint"
        if self.style not in ("init", "weights"):
            self.enforce(control, open_members=int(self.style == "fixpoint"))

    def decide(self, thread, assignment, fallback):
        assert assignment.is_free(fallback)
        free = [literal for literal in sorted(self.watched) if assignment.is_free(literal)]
        return self.rng.choice([*free, 0, fallback])

    def enforce(self, control, open_members):
        for index, nogood in enumerate(self.nogoods * self.is_on):
            values = [control.assignment.value(member) for member in set(nogood)]
            if False not in values and values.count(None) <= open_members:
                CALLS[type(control).__module__.partition(".")[0], self.style] += 1
                if self.style == "named":
                    return self.add_by_name(control, index, nogood)
                tag, lock = self.style == "tagged", self.style == "locked"
                if not (control.add_nogood(nogood, tag=tag, lock=lock) and control.propagate()):
                    return

    def add_by_name(self, control, index, nogood):
        """A new literal stands for the first member."""
        names, (first, *rest) = self.names[control.thread_id], nogood
        if index not in names:
            names[index] = control.add_literal()
        clauses = [[-names[index], first], [names[index], -first], [-names[index], *(-member for member in rest)]]
        all(control.add_clause(clause, lock=True) for clause in clauses)


def random_history(kind, seed):
    rng, results = random.Random(seed), []
    control = kind(["0", "--warn=none", f"-t{rng.choice([1, 1, 2])}"])
    propagators = [Nogoods(rng.choice(STYLES), seed) for _ in range(rng.randint(1, 2))]
    for propagator in propagators:
        # clasp may loop for ever once a callback has added a literal.
        if kind is clingo.Control and propagator.style == "named":
            propagator.style = "total"
        control.register_propagator(propagator)
    for step in range(3):
        control.add(f"step{step}", [], f"{{ c({step},0..1) }}." + random_step(rng, step))
        control.ground([(f"step{step}", [])])

        def atom(name, count, step=step):
            return Function(name, [Number(rng.randint(0, step)), Number(rng.randrange(count))])

        for _ in range(2):
            control.assign_external(atom("e", 2), rng.choice([True, False, None]))
            for propagator in propagators:
                members = [(atom(*rng.choice([("p", 4), ("c", 2), ("e", 2)])), rng.random() < 0.7) for _ in range(3)]
                propagator.symbolic.append(members[: rng.randint(2, 3)])
                # Tagged clauses end with their call.
                propagator.is_on = propagator.style != "tagged" or rng.random() < 0.7
            control.configuration.solve.opt_mode = rng.choice(["ignore", "optN"])
            assumptions = [(atom("c", 2), rng.random() < 0.5) for _ in range(rng.randrange(2))]
            read = lambda m: (m.optimality_proven or not m.cost, texts(m.symbols(shown=True)))
            found, result = models(control, read, assumptions=assumptions)
            results.append(([model for model in found if model[0]], result))
            if rng.random() < 0.3:
                control.cleanup()
    return results


@pytest.mark.parametrize("seeds", range(0, 200, 50))
def test_generated(seeds):
    CALLS.clear()
    for seed in range(seeds, seeds + 50):
        assert random_history(dagasp.Control, seed) == random_history(clingo.Control, seed), seed
    assert all(CALLS["dagasp", style] for style in STYLES[:-2])


def test_literals_of_init_can_be_minimized_and_tell_models_apart():
    class Costs:
        def init(self, init):
            [a] = (init.solver_literal(atom.literal) for atom in init.symbolic_atoms)
            fresh = init.add_literal()
            init.add_clause([a, fresh])
            init.add_minimize(a, 3, 1)
            init.add_minimize(fresh, 2)

    def run(kind):
        control = grounded(kind, "{a}.", "0", "--opt-mode=enum")
        control.register_propagator(Costs())
        return models(control, lambda model: (model.cost, model.priority, str(model)))

    assert run(dagasp.Control) == run(clingo.Control) and len(run(dagasp.Control)[0]) == 3


@pytest.mark.parametrize("threads", ["-t1", "-t2"])
@pytest.mark.parametrize("method", ["init", "propagate", "undo", "check", "decide"])
def test_an_exception_reaches_the_caller_and_the_control_goes_on(method, threads):
    class Failing(Nogoods):
        fails = True

    def fail(self, *arguments):
        result = getattr(Nogoods, method)(self, *arguments)
        if self.fails:
            raise ZeroDivisionError
        return result

    setattr(Failing, method, fail)
    control, propagator = grounded(dagasp.Control, "{a;b;c}.", "0", threads), Failing("eager", 1)
    propagator.symbolic = [[(Function("a"), True), (Function("b"), True)]]
    control.register_propagator(propagator)
    with pytest.raises(ZeroDivisionError):
        control.solve(on_model=str)
    propagator.fails = False
    assert len(models(control)[0]) == 6


def test_what_outlives_its_callback_or_names_no_literal_is_an_error():
    class Careless:
        def check(self, control):
            self.control = control
            for call in (control.assignment.is_true, control.add_watch, lambda literal: control.add_clause([literal])):
                for literal in (0, 99, -(2**31)):
                    with pytest.raises(RuntimeError):
                        call(literal)

    control, careless = grounded(dagasp.Control, "{a}."), Careless()
    control.register_propagator(careless)
    assert control.solve().satisfiable
    with pytest.raises(RuntimeError, match="only within"):
        careless.control.add_clause([1])
    with pytest.raises(NotImplementedError, match="propagator"):
        control.count()
