"""Compares Wardlog with the brute-force oracle on a generated program with choices."""

import random

import clingo

import wardlog
from tests.oracle.choices import TooManyWays, generate, text_of, truth_of
from tests.oracle.generate import generate as generate_plain
from tests.oracle.syntax import Atom, Program, Rule, render
from wardlog.frontend.values.keys import decode

DEPTH = 3


def choice_case(family, seed):
    facts, layers = generate(family, seed)
    return text_of(Program(facts, [rule for layer in layers for rule in layer])), facts, layers


def fault(result, truth):
    """What is wrong with a result, given the oracle's two bounds."""
    if result.status == "inconsistent":
        return "inconsistent, but there is a model" if truth.is_consistent else None
    if not truth.may_be_consistent:
        return "complete, but there is no model" if result.status == "complete" else None
    for query, rows in result.answers.items():
        if truth.possible and (wrong := set(rows) - truth.possible[query]):
            return f"{query} has the wrong rows {wrong}"
        missing, allowed = truth.sure[query] - set(rows), result.possible.get(query, 0)
        if allowed is not None and len(missing) > allowed:
            return f"{query} lacks {missing}"
    return None


def is_confirmed(result, truth):
    if not truth.may_be_consistent:
        return True
    return result.status != "inconsistent" and all(set(result[q]) <= truth.sure[q] for q in result.answers)


def check_choices(family, seed, engine="clingo"):
    """Returns a word for how it went. Raises AssertionError."""
    text, facts, layers = choice_case(family, seed)
    try:
        truth = truth_of(facts, layers, DEPTH)
        # A shallow run leans on its stand-ins, and the oracle then sees rows that they must leave possible.
        result = wardlog.Program.from_text(text).run(engine=engine, max_depth=seed % DEPTH)
        if not is_confirmed(result, truth):
            truth = truth_of(facts, layers, 2 * DEPTH + 2)
    except TooManyWays:
        return "too large"
    except wardlog.UnsupportedError as error:
        assert "whose chase may not end" in str(error), f"{family} {seed}: {error}\n{text}"
        return "refused"
    problem = fault(result, truth) or (None if is_confirmed(result, truth) else "it claims too much")
    if result.status == "incomplete" and family in ("plain", "layered", "numbers"):
        problem = "incomplete"
    assert problem is None, f"{family} {seed}: {problem}\n{text}"
    return result.status + " with rows" * any(result.answers.values())


def cautious_rows(source):
    """What bare clingo finds in every model, by predicate. None if there is no model."""
    control, atoms = clingo.Control(["--enum-mode=cautious", "--warn=none", "0"]), None
    control.add("base", [], source)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            atoms = model.symbols(shown=True)
    if atoms is None:
        return None
    rows = {}
    for atom in atoms:
        values = [
            a.number if a.type == clingo.SymbolType.Number else decode(a.string) for a in atom.arguments
        ]
        rows.setdefault(atom.name, set()).add(tuple(values))
    return rows


def check_exports(family, seed):
    """Both targets must say what a run says."""
    text = choice_case(family, seed)[0]
    program = wardlog.Program.from_text(text)
    try:
        result = program.run(max_depth=DEPTH)
        again = wardlog.Program.from_text(program.compile("wlog")).run(max_depth=DEPTH)
        assert (again.status, again.answers) == (result.status, result.answers), text
        source = program.compile("clingo", max_depth=DEPTH)
    except wardlog.UnsupportedError:
        return "refused"
    if result.status == "incomplete" or "--enum-mode" not in source:
        return "not compared"
    rows, is_cut = cautious_rows(source), "followed to depth" in source
    if rows is None or result.status == "inconsistent":
        assert (rows is None) == (result.status == "inconsistent") or (is_cut and rows is not None), text
        return "inconsistent"
    for query, answer in result.answers.items():
        found = rows.get(query, set())
        assert found <= set(answer) if is_cut else found == set(answer), f"{query}\n{text}"
    return "compared"


def check_proofs(family, seed):
    """Each answer has a proof, in which all that is supposed is the subject of a case around it."""
    text = choice_case(family, seed)[0]
    program = wardlog.Program.from_text(text)
    try:
        result = program.run(max_depth=DEPTH)
    except wardlog.UnsupportedError:
        return "refused"
    facts = [(query, row) for query, rows in result.answers.items() for row in rows[:1]]
    verdict = "plain"
    for fact in [None] if result.status == "inconsistent" else facts:
        explanation = program.explain(fact, max_depth=DEPTH)
        if not explanation.steps:
            assert "invented value" in explanation.reason, f"{explanation}\n{text}"
            return "about nulls"
        assert "choice#" not in explanation.to_json() + str(explanation), text
        assert not _undischarged(explanation.steps), f"{explanation}\n{text}"
        verdict = "by cases" if explanation.steps[-1].kind == "cases" else verdict
    return verdict


def _undischarged(steps):
    supposed = []
    for step in steps:
        own = {text for premise in step.premises for text in supposed[premise]}
        if step.kind == "supposition" and "_:null" not in step.text:
            own = {step.text}
        supposed.append({text for text in own if step.kind != "case" or text not in step.text})
    return supposed[-1]


def check_idle_choice(family, seed):
    """Takes a family without choices. `body -> H | H, idle` means what `body -> H` does."""
    plain, rng = generate_plain(family, seed), random.Random(seed)
    candidates = [rule for rule in plain.rules if rule.kind == "rule" and not rule.existentials]
    chosen = rng.sample(candidates, min(2, len(candidates)))
    rules = [
        Rule(rule.body, (rule.head, (*rule.head, Atom("idle", ()))), "choice") if rule in chosen else rule
        for rule in plain.rules
    ]
    text = text_of(Program(plain.facts, rules))
    try:
        result, expected = (
            wardlog.Program.from_text(each).run(max_depth=DEPTH, timeout=20) for each in (text, render(plain))
        )
    except wardlog.UnsupportedError:
        return "refused"
    statuses = {result.status, expected.status}
    assert statuses != {"complete", "inconsistent"}, text
    for one, other in ((result, expected), (expected, result)) if "inconsistent" not in statuses else ():
        for query in one.answers.keys() - one.possible.keys():
            assert set(other[query]) <= set(one[query]), f"{query}\n{text}"
    return result.status if len(statuses) == 1 else f"{result.status}, without choices {expected.status}"
