"""On seeded programs, each part that is said to match does so for the oracle, and each that is said to fail does."""

import os
import random
import re
from collections import Counter

import pytest

from tests.helpers.seeds import tally_seeds
from tests.oracle.chase import expected
from tests.oracle.generate import FAMILIES, generate
from tests.oracle.number_model import meaning
from tests.oracle.number_programs import EXPRESSIONS, RECURSIONS, generate_numbers
from tests.oracle.syntax import Atom, Rule, Var, parse, render, substitute, variables
from wardlog import DataError, Program, UnsupportedError

SEEDS = int(os.environ.get("WARDLOG_WHY_NOT_SEEDS", "2"))
ENGINE = os.environ.get("WARDLOG_WHY_NOT_ENGINE", "auto")


def attempts_in(explanation):
    steps = explanation.why_not
    assert not any("#" in step.text + step.note for step in steps if '"' not in step.text + step.note)
    return [(step, [steps[at] for at in step.premises]) for step in steps if step.kind == "attempt"]


def truth_of(source, body):
    """Whether the body has a match; None if the oracle cannot tell."""
    if not body:
        return True
    asking = source._replace(rules=(*source.rules, Rule(tuple(body), (Atom("probe", ()),), "query")))
    truth = expected(asking)
    return bool(truth.answers["probe"]) if truth.certainty != "unknown" or truth.sure["probe"] else None


def fixed_by(head, row):
    values = {}
    fits = all(
        (values.setdefault(t, v) if isinstance(t, Var) else t) == v
        for t, v in zip(head.args, row, strict=True)
    )
    return values if fits else None


def check_attempt(source, fact, attempt, lines, counts):
    (rule,) = parse(attempt.rule).rules
    *matched, last = lines
    if last.kind == "undecided" or "head" in last.note or "invented value for" in last.note:
        counts[last.kind if last.kind == "undecided" else "by the head"] += 1
        return
    shown = [parse(f"{line.text} -> false .").rules[0].body[0] for line in lines]
    assert truth_of(source, shown[:-1]) is not False, "the shown parts do not match"
    assert truth_of(source, shown) is not True, "the last part does not fail"
    counts["failures"] += 1
    counts["matches"] += len(matched)
    if any(test.op == "=" for test in rule.comparisons):
        return  # The reader has put one side for the other.
    # With only the fact's values in them, the same parts of the rule must fail too: not just for the shown match.
    bindings = {Var(name[1:]): value for name, value in attempt.bindings.items()}
    parts = [part for part in rule.body if substitute([part], bindings)[0] in shown]
    assert set(substitute(parts, bindings)) == set(shown), "a shown part is not the rule's"
    heads = [fixed_by(head, fact[1]) for head in rule.head_atoms if head.pred == fact[0]]
    in_body = set(variables(rule.body))  # An invented value is not bound.
    bodies = [
        substitute(parts, values)
        for values in heads
        if values is not None and all(bindings.get(v) == values[v] for v in in_body.intersection(values))
    ]
    safe = [b for b in bodies if set(variables(b)) == set(variables(Rule(b, ()).positive))]
    assert bodies and (not safe or not all(truth_of(source, body) for body in safe)), "another match passes"


def likely_facts(source, rng):
    """Heads of the longest rules, with values under which one atom of the body matches."""
    constants = sorted({value for fact in source.facts for value in fact.args}, key=repr)
    rules = sorted((rule for rule in source.rules if rule.head_atoms), key=lambda rule: -len(rule.body))
    for rule in rules[:3] * 2:
        head, atom = rng.choice(rule.head_atoms), rng.choice(rule.positive)
        rows = [fact.args for fact in source.facts if fact.pred == atom.pred]
        values = {variable: rng.choice(constants) for variable in variables([head])}
        values |= (rows and fixed_by(atom, rng.choice(rows))) or {}
        yield head.pred, substitute([head], values)[0].args


def examine(family, seed, counts):
    source, rng = generate(family, seed), random.Random(seed)
    if expected(source).status != "consistent":
        return
    program = Program.from_text(render(source), name="p.wlog")
    for fact in likely_facts(source, rng):
        explanation = program.explain(fact, max_depth=6, engine=ENGINE, effort=100_000)
        assert bool(explanation.why_not) == (explanation.status == "false")
        attempts = attempts_in(explanation)
        for attempt, lines in attempts:
            check_attempt(source, fact, attempt, lines, counts)
        fitting = [
            line
            for line, rule in enumerate(source.rules, len(source.facts) + 1)
            if any(h.pred == fact[0] and fixed_by(h, fact[1]) is not None for h in rule.head_atoms)
            and not rule.comparisons
            and not {part._replace(negated=False) for part in rule.negative} & set(rule.positive)
        ]
        assert not explanation.why_not or {attempt.line for attempt, _ in attempts} >= set(fitting)


@pytest.mark.parametrize("family", FAMILIES)
def test_rules(family):
    counts = tally_seeds(examine, family, SEEDS)
    assert counts["failures"] > counts["undecided"]


def examine_numbers(text, rng, counts):
    truth = meaning(text)
    if truth.status != "complete":
        return
    program = Program.from_text(text, name="p.wlog")
    answers = [(query, rows) for query, rows in program.run().answers.items() if rows and rows[0]]
    for query, rows in rng.sample(answers, min(2, len(answers))):
        row = list(rng.choice(rows))
        row[rng.randrange(len(row))] = rng.choice([987, *rng.choice(rows)])
        for _, lines in attempts_in(program.explain((query, row), engine=ENGINE)):
            assert lines[-1].kind == "failure", lines[-1].note
            counts["failures"] += 1
            atoms = [line.text for line in lines if line.kind == "match"]
            # A rounded quotient is another number, and the oracle reads no IRI or literal.
            if atoms and not re.search(r"\d{30}|[<@]", "".join(atoms)):
                probe = f"{text}\nprobe() <- {', '.join(atoms)} ."
                assert meaning(probe).answers.get("probe") != set(), probe
                counts["matches"] += len(atoms)


def test_numbers():
    counts = Counter()
    for family in [*RECURSIONS, *EXPRESSIONS]:
        for seed in range(SEEDS // 2):
            text = generate_numbers(family, seed)
            try:
                examine_numbers(text, random.Random(seed), counts)
            except (DataError, UnsupportedError):
                continue
            except AssertionError as error:
                raise AssertionError(f"{family}, seed {seed}:\n{text}") from error
    print(dict(counts))
    assert counts["failures"] and counts["matches"]
