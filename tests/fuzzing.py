"""Compares Wardlog with the oracle on generated programs.

The tests run a few seeds. For many, run this file: python tests/fuzzing.py FAMILY FIRST_SEED COUNT [ENGINE [MODE...]]
Those with choices are named choices-plain and so on, after tests/oracle/choices.py.
The families with numbers are those of tests/oracle/number_programs.py. Each seed is run in every mode, and compiled.
"""

import sys
from collections import Counter
from contextlib import nullcontext
from functools import cache
from pathlib import Path

if not __package__:  # Run as a file, this has tests/ on the path, and needs the folder above.
    sys.path[0] = str(Path(__file__).resolve().parents[1])

import wardlog
from tests.helpers.bulk import as_if_large
from tests.helpers.choice_checks import check_choices
from tests.helpers.missing_checks import check_missing
from tests.helpers.number_checks import MODES, TARGETS, Disagreement, check_export, check_numbers, number_case
from tests.oracle.chase import Analysis, Chase, expected
from tests.oracle.generate import generate
from tests.oracle.motifs import MOTIFS, generate_motif
from tests.oracle.number_programs import FAMILIES as NUMBER_FAMILIES
from tests.oracle.store import OutOfWork
from tests.oracle.syntax import render

TREE_MOTIFS = ("colours", "heirlooms", "journeys", "rings")
FOLDED = ("warded", "guarded", "context-chains")
BLOCKED = (*FOLDED, "triq", *TREE_MOTIFS)
ALWAYS_COMPLETE = ("datalog", "near-subsumption", *BLOCKED)
LONG_CHASE = 12


@cache
def case(family, seed):
    program = generate_motif(family, seed) if family in MOTIFS else generate(family, seed)
    return program, expected(program)


def answer_sets(result):
    return {query: set(rows) for query, rows in result.answers.items()}


def fault(result, truth):
    """What is wrong with a result, given what the oracle knows."""
    if truth.certainty == "unknown":
        return fault_by_sure_rows(result, truth)
    if result.status == "inconsistent" or truth.status == "inconsistent":
        agreed = result.status in (truth.status, "incomplete")
        return None if agreed else f"{result.status}, but the oracle says {truth.status}"
    for query, rows in answer_sets(result).items():
        missing = truth.answers[query] - rows
        if wrong := rows - truth.answers[query]:
            return f"{query} has the wrong rows {wrong}"
        allowed = result.possible.get(query, 0)
        if allowed is not None and len(missing) > allowed:
            return f"{query} lacks {missing}, though {allowed} more were said to be possible"
    return None


def fault_by_sure_rows(result, truth):
    """The oracle's chase was cut, so it has a lower bound on the rows, and perhaps no verdict on consistency."""
    if result.status == "inconsistent":
        return "inconsistent, but nothing can be broken" if truth.status == "consistent" else None
    for query, rows in answer_sets(result).items():
        missing, allowed = truth.sure[query] - rows, result.possible.get(query, 0)
        if allowed is not None and len(missing) > allowed:
            return f"{query} lacks the sure rows {missing}, though {allowed} more were said to be possible"
    return None


def is_confirmed(result, truth):
    """Whether the oracle can judge all that the result asserts."""
    return truth.certainty != "unknown" or (
        result.status != "inconsistent"
        and all(rows <= truth.sure[query] for query, rows in answer_sets(result).items())
    )


@cache
def deeper_look(family, seed):
    return expected(case(family, seed)[0], 40, 400_000, 14)


def unfounded_rows(program, result, depth):
    """The printed rows that the oracle's chase lacks at `depth`. None if it cannot get that far.

    Wardlog's lower bound at a depth holds in every chase that is at least as deep, whatever was cut.
    """
    try:
        chase = Chase(Analysis(program), depth, 400_000)
    except OutOfWork:
        return None
    if chase.circular:
        return None
    if result.status == "inconsistent":
        return {} if chase.violated else {"the inconsistency": {()}}
    found = chase.answers()
    return {query: rows - found[query] for query, rows in answer_sets(result).items() if rows - found[query]}


def judged(family, seed, result, max_depth=None):
    """What is wrong with a result, if anything, and whether the oracle could judge all of it."""
    program, truth = case(family, seed)
    problem = fault(result, truth)
    # A stable oracle stopped where nothing seemed to change any more, so it gets a deeper look too.
    if (problem and truth.certainty == "stable") or not (problem or is_confirmed(result, truth)):
        truth = deeper_look(family, seed)
        problem = fault(result, truth)
    if problem or is_confirmed(result, truth):
        return problem, True
    if result.strategy == "block" and family not in FOLDED:
        return None, False  # A cut chase cannot confirm what rests on the absence of an atom.
    # Folding sees every depth, so only a long chase speaks against it.
    needed = max_depth if result.strategy == "skolem" and max_depth is not None else LONG_CHASE
    unfounded = unfounded_rows(program, result, max(needed, truth.depth))
    return (f"no chase gives {unfounded}" if unfounded else None), unfounded is not None


def run(program, **options):
    """None if the program is refused by name, as those are whose merges and negations form a cycle."""
    try:
        return wardlog.Program.from_text(render(program)).run(**options)
    except wardlog.UnsupportedError as error:
        assert error.diagnostics[0].code == "unsupported-merge-cycle"
        return None


def fault_by_other_strategy(program, result, strategy):
    """Folding must give the same rows, and the two bounds must have them between them."""
    try:
        other = run(program, engine="clingo", strategy=strategy, max_depth=3, timeout=5)
    except wardlog.LimitError:
        return None  # With a null for each match, some chases outgrow even this depth.
    if "inconsistent" in (result.status, other.status):
        return None if other.status in (result.status, "incomplete") else f"{strategy} says {other.status}"
    for query, rows in answer_sets(result).items():
        sure = set(other[query])
        if not sure <= rows or len(rows - sure) > other.possible.get(query, 0):
            return f"{query} has {rows}, but {strategy} gives {sure} and {other.possible.get(query, 0)} possible rows"
    return None


def check(family, seed, large=False, **options):
    """Asserts that Wardlog agrees with the oracle, and returns its status, or else "unconfirmed"."""
    if family in NUMBER_FAMILIES:
        return check_numbers(family, seed, **options)
    program, _ = case(family, seed)
    with as_if_large() if large else nullcontext():
        result = run(program, **options)
    if result is None:
        return "refused"
    problem, is_judged = judged(family, seed, result, options.get("max_depth"))
    if not problem and family in ALWAYS_COMPLETE and options.get("strategy") != "skolem":
        problem = "incomplete" if result.status == "incomplete" else None
    if not problem and result.strategy == "block":
        problem = fault_by_other_strategy(program, result, "fold" if family in FOLDED else "skolem")
    if problem:
        raise Disagreement(f"{family} {seed} {options}: {problem}\n{render(program)}")
    return result.status if is_judged else "unconfirmed"


def check_in_mode(family, seed, engine, mode):
    if family.startswith("choices-"):
        return check_choices(family.removeprefix("choices-"), seed, engine)
    if family == "missing":
        return check_missing(seed, engine=engine, strategy=mode)
    if mode == "compiled":
        return check_export(*number_case(family, seed), TARGETS[engine])
    if family in NUMBER_FAMILIES:
        return check_numbers(family, seed, engine=engine, **MODES[mode])
    return check(family, seed, engine=engine, strategy=mode, max_depth=3, timeout=120, large=seed % 2)


def main(family, first, count, engine="clingo", *wanted):
    tally = Counter()
    modes = ["auto", *["skolem"] * (family in ("warded", "guarded")), *["block"] * (family in BLOCKED)]
    for seed in range(int(first), int(first) + int(count)):
        for mode in wanted or ((*MODES, "compiled") if family in NUMBER_FAMILIES else modes):
            try:
                status = check_in_mode(family, seed, engine, mode)
            except (AssertionError, wardlog.WardlogError) as error:
                status = type(error).__name__
                print(family, seed, mode, str(error)[:2000], flush=True)
            tally[mode, status] += 1
    print(family, engine, sorted(tally.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
