"""Compares Wardlog with the brute-force oracle on a generated program with choices."""

import wardlog
from tests.oracle.choices import TooManyWays, generate, text_of, truth_of
from tests.oracle.syntax import Program

DEPTH = 3


def choice_case(family, seed):
    facts, layers = generate(family, seed)
    return text_of(Program(facts, [rule for layer in layers for rule in layer])), facts, layers


def fault(result, truth):
    """The oracle's chase is deeper than Wardlog's, unless Wardlog's ends."""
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
        result = wardlog.Program.from_text(text).run(engine=engine, max_depth=DEPTH)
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
