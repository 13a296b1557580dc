"""The same scripts on clingo and on dagasp."""

import clingo
import pytest
from clingo import Function, Number, TruthValue

import dagasp

A, B, C, E = map(Function, "abce")
SCRIPTS = []


def script(function):
    SCRIPTS.append(function)
    return function


def grounded(kind, program, *arguments):
    control = kind(["--warn=none", *arguments])
    control.add(program)
    control.ground([("base", [])])
    return control


def texts(symbols):
    return sorted(map(str, symbols))


def flags(result):
    return result.satisfiable, result.unsatisfiable, result.unknown, result.exhausted, result.interrupted


def models(control, read=lambda model: texts(model.symbols(shown=True)), **options):
    found = []
    result = control.solve(on_model=lambda model: found.append(read(model)), **options)
    return sorted(found), flags(result)


@script
def selectors(kind):
    control = grounded(
        kind, '{a;b}. f. c :- a. -g("x y",(1,),-2) :- b. #show a/0. #show -g/3. #show t(1):c. #show 3.', "0"
    )
    choices = [{name: True} for name in ("atoms", "terms", "shown", "theory")]
    choices += [{"atoms": True, "terms": True}, {"atoms": True, "shown": True}, {"shown": True, "terms": True}, {}]
    choices += [choice | {"complement": True} for choice in choices]
    literals = [atom.literal for atom in control.symbolic_atoms]
    return models(
        control,
        lambda model: (
            [texts(model.symbols(**choice)) for choice in choices],
            [model.contains(Function(name)) for name in "abcfz"],
            [(model.is_true(literal), model.is_true(-literal)) for literal in literals],
            (model.cost, model.priority, model.type, model.optimality_proven, model.thread_id),
        ),
    ), models(control, lambda model: model.number)


@script
def symbols_that_do_not_parse(kind):
    control = kind(["0"])
    with control.backend() as backend:
        for name in ("Upper case", "1+2", "plain"):
            backend.add_rule([backend.add_atom(Function(name, [clingo.String('é"\n')]))], choice=True)
    return models(control, lambda model: sorted(model.symbols(shown=True)))


@script
def optimization(kind):
    program = "1 {a;b;c} 2. #minimize { 2@3:a; 2@3:b; 2@3:c; -1@1:a; -1@1:b }."
    control, last, bounds = grounded(kind, program), [], []
    result = control.solve(on_last=lambda model: last.append((model.cost, model.priority, model.optimality_proven)))
    summary = control.statistics["summary"]
    figures = summary["costs"], summary["lower"], summary["models"]["optimal"], summary["result"], summary["call"]
    control.configuration.solve.opt_mode = "optN"
    optimal = [model[1:] for model in models(control, lambda m: (m.optimality_proven, m.cost, m.number))[0] if model[0]]
    control.configuration.solve.opt_mode = "enum,2,0"
    control.configuration.solve.models = 0
    grounded(kind, program, "--opt-strategy=usc").solve(on_unsat=bounds.append)
    bounded = grounded(kind, program, "0", "--opt-mode=enum,2,-1")
    return flags(result), last, figures, optimal, models(control), models(bounded), bounds[0][0]


@script
def changed_objective_and_projection(kind):
    control = grounded(kind, "1 {a;b;c}. #minimize { 1:a; 2:b; 3:c }. #project a.", "--opt-mode=optN", "0")
    control.solve()
    control.remove_minimize()
    control.add("more", [], "#minimize { 5,x:a; 2,y:b; 3,z:c }.")
    control.ground([("more", [])])
    control.solve()
    results = [control.statistics["summary"]["costs"]]
    control.remove_minimize()
    control.configuration.solve.project = "project"
    for change in (lambda: None, lambda: control.add_project([B]), lambda: control.replace_project([C])):
        change()
        results.append(len(models(control)[0]))
    return results


@script
def an_objective_that_is_removed_and_stated_again(kind):
    control = grounded(kind, "1 {a;b;c}. #program cost(w). #minimize { w,x:a; 2,y:b; 3,z:c }.")
    results = []
    for weight in (1, 5, 1, 5):
        control.remove_minimize()
        control.ground([("cost", [Number(weight)])])
        control.solve(on_last=lambda model: results.append(model.cost))
    return results


@script
def reasoning_modes(kind):
    control, results = grounded(kind, "1 {a;b} 1. c :- a. c :- b. f. {e}. :- e.", "0"), []
    for mode in ("brave", "cautious"):
        control.configuration.solve.enum_mode = mode
        read = lambda m: results.append((texts(m.symbols(shown=True)), m.type, m.contains(A), m.contains(C)))
        control.solve(on_last=read)
    control = grounded(kind, "1 {a;b;c}. :- a, not b.", "0")
    results.append(models(control))
    for modifier in ("false,show", "true,16"):
        control.configuration.solve.enum_mode = "domRec"
        control.configuration.solver.heuristic = "Domain"
        control.configuration.solver[0].dom_mod = modifier
        fresh = grounded(
            kind, "1 {a;b;c}. :- a, not b.", "0", "-e", "domRec", "--heuristic=Domain", "--dom-mod", modifier
        )
        results.append(models(fresh))
        if kind is dagasp.Control:
            assert models(control) == results[-1]
    return results


@script
def assumptions_and_cores(kind):
    control, cores = grounded(kind, "{a;b;c}. #external e. :- a, b, not e.", "0"), []
    results = [models(control, assumptions=[(A, True), (Function("z"), sign)]) for sign in (True, False)]
    control.solve([(C, True), (A, True), (B, True)], on_core=cores.append)
    with control.solve([(B, True), (A, True)], yield_=True) as handle:
        cores.append((list(handle), sorted(literal for literal in handle.core() if literal > 0)))
    needed = {control.symbolic_atoms[symbol].literal for symbol in (A, B)}
    return results, needed <= set(cores[0]), cores[1], models(control)


@script
def externals_and_cleanup(kind):
    control = grounded(kind, "#external e. #external c. a :- e. {b}. :- not b. #program again. #external e.", "0")
    state = lambda: sorted((str(atom.symbol), atom.is_external, atom.is_fact) for atom in control.symbolic_atoms)
    results = [state()]
    for truth in (True, None, False):
        control.assign_external(E, truth)
        control.assign_external(A, truth)
        results.append(models(control))
    control.release_external(E)
    results.append(models(control))
    control.cleanup()
    results += [state(), len(control.symbolic_atoms), E in control.symbolic_atoms]
    control.assign_external(E, True)
    results.append(models(control))
    control.add("define", [], "c :- b. b :- e.")
    control.ground([("again", []), ("define", [])])
    control.assign_external(E, True)
    return results, models(control), control.symbolic_atoms[C].is_external


@script
def backend(kind):
    control = grounded(kind, "{a}.", "0")
    with control.backend() as out:
        a, b, c, hidden = out.add_atom(A), out.add_atom(B), out.add_atom(C), out.add_atom()
        out.add_external(hidden, TruthValue.Free)
        out.add_rule([b, c], [hidden])
        out.add_weight_rule([], 3, [(a, 2), (b, 1)])
        out.add_acyc_edge(1, 2, [a])
        out.add_acyc_edge(2, 1, [c])
        out.add_assume([hidden])
    first = models(control)
    control.assign_external(hidden, False)
    return first, models(control)


@script
def added_clauses(kind):
    results = []
    for arguments in (["0"], ["99"], ["0", "--project"], ["0", "-t2"]):
        control = grounded(kind, "{p(1..3)}. {q(1..4)}.", *arguments)
        sets = []

        def block(model, sets=sets):
            atoms = [Function("p", [Number(index)]) for index in (1, 2, 3)]
            sets.append([model.contains(atom) for atom in atoms])
            model.context.add_nogood(list(zip(atoms, sets[-1], strict=True)))

        control.solve(on_model=block)
        results += [{tuple(values) for values in sets}, len(sets) if "-t2" not in arguments else 0]
        results.append(len(models(control)[0]))
    return results


@script
def a_large_quota_counts_the_models_that_meet_added_clauses(kind):
    control, found = grounded(kind, "{a}. {p(1..12)}.", "1500"), []

    def flip(model):
        if model.number == 1:
            model.context.add_clause([(A, not model.contains(A))])
        found.append(model.contains(A))

    return flags(control.solve(on_model=flip)), len(found), found.count(found[0]), flags(control.solve())


@script
def clauses_while_optimizing(kind):
    control = grounded(kind, "{p(1..30)}. q :- p(1), p(2). #minimize { -X,X : p(X) }. :- not q.")
    costs = []

    def forbid(model):
        costs.append(model.cost)
        model.context.add_clause([(Function("q"), False)])

    return flags(control.solve(on_model=forbid)), len(costs), control.solve().exhausted


@script
def handles(kind):
    control, results = grounded(kind, "{a;b}.", "0"), []
    for is_async in (False, True):
        with control.solve(yield_=True, async_=is_async) as handle:
            results.append((sorted(texts(model.symbols(shown=True)) for model in handle), flags(handle.get())))
        with control.solve(yield_=True, async_=is_async) as handle:
            handle.resume()
            results.append((handle.wait(), handle.model().number, flags(handle.get())))
            handle.resume()
            results.append(handle.model().number)
            handle.cancel()
            results.append(flags(handle.get()))
    events = []
    with control.solve(on_model=lambda m: events.append(m.number), on_finish=events.append, async_=True) as handle:
        while not handle.wait(0.001):
            pass
        results.append((flags(handle.get()), events[:-1], flags(events[-1])))
    results.append(flags(control.solve(on_model=lambda model: False)))
    control.interrupt()
    return results, flags(control.solve())[-1], flags(control.solve())


@script
def statistics(kind):
    def count(step, accu):
        step["own"] = {"calls": 1, "list": [1, 2]}
        accu.update({"own": {"calls": lambda calls: (calls or 0) + 1}})

    control = grounded(kind, "{a;b}. :- a, b.", "0", "--stats")
    control.solve(on_statistics=count)
    control.solve(on_statistics=count)
    tree = control.statistics
    assert tree["solving"]["solvers"]["choices"] > 0 and tree["summary"]["times"]["total"] > 0
    return tree["user_step"], tree["user_accu"], tree["summary"]["models"], tree["problem"]["lp"]["atoms"]


@script
def a_replaced_solver_does_not_solve(kind):
    class Rules(list):
        def rule(self, choice, head, body):
            self.append((choice, head, body))

    control, rules = kind(), Rules()
    control.register_observer(rules, replace=True)
    control.add("{a}.")
    control.ground([("base", [])])
    return flags(control.solve()), rules


@pytest.mark.parametrize("run", SCRIPTS, ids=lambda run: run.__name__)
def test_written(run):
    assert run(dagasp.Control) == run(clingo.Control)
