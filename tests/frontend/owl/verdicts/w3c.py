"""Judges Wardlog on the W3C's tests of the Direct Semantics. This runs those of OWL 2 DL:

python -m tests.frontend.owl.verdicts.w3c [--seconds 10] [--entailment owl] [PART_OF_A_NAME ...]
"""

import argparse
import multiprocessing
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

import wardlog
from tests.frontend.owl import w3c_owl2
from tests.frontend.owl.helpers import PREFIXES
from tests.frontend.owl.verdicts.negations import Conclusion, NoNegation, shortened

MISTAKEN = {"WebOnt-description-logic-909": "it has a model: the one individual d, with no links"}
"""The tests that are left out, since what they expect is false."""


class Verdict(NamedTuple):
    outcome: str
    """right, undecided or wrong."""
    reason: str = ""


def direct_cases():
    cases = (case for case in w3c_owl2.cases() if case.name not in MISTAKEN)
    return [case for case in cases if "DIRECT" in case.semantics and case.premise]


def _triples(files):
    graph = wardlog.sparql("CONSTRUCT WHERE { ?s ?p ?o }", files, engine="clingo").serialize("nt")
    quads = ox.parse(graph, ox.RdfFormat.N_TRIPLES)
    return sorted(tuple(shortened(str(term)) for term in quad.triple) for quad in quads)


def _status(files, options):
    """With the reason, if it is neither complete nor inconsistent."""
    try:
        result = wardlog.sparql("ASK {}", files, **options)
    except wardlog.WardlogError as error:
        return "refused", str(error).splitlines()[0]
    reasons = [warning.message.splitlines()[0] for warning in result.warnings]
    return str(result.status), "; ".join([result.reason or "", *reasons])


def _consistency(files, is_consistent, options):
    status, reason = _status(files, options)
    if status not in ("complete", "inconsistent"):
        return Verdict("undecided", reason)
    return (
        Verdict("right")
        if is_consistent == (status == "complete")
        else Verdict("wrong", f"the premise is {status}")
    )


def _entailment(files, document, is_entailed, folder, options):
    try:
        conclusion = Conclusion(_triples([document.write(folder, "conclusion")]), _triples(files))
        negations = list(conclusion.negations())
    except (NoNegation, wardlog.WardlogError) as error:
        return Verdict("undecided", str(error).splitlines()[0])
    verdict = Verdict("right") if is_entailed else Verdict("wrong", "every axiom is implied")
    for negation in negations:
        (folder / "negation.ttl").write_text(PREFIXES + conclusion.context() + negation, encoding="utf-8")
        status, reason = _status([*files, folder / "negation.ttl"], options)
        if status == "complete":
            return (
                Verdict("wrong", f"this is consistent with it: {negation}")
                if is_entailed
                else Verdict("right")
            )
        if status != "inconsistent":
            verdict = Verdict("undecided", reason)
    return verdict


def judge(case, folder, **options):
    """The worst verdict on anything that the case claims. The options are those of `wardlog.sparql`."""
    files = [document.write(folder, f"import{n}") for n, document in enumerate(case.imports.values())]
    files.append(case.premise.write(folder, "premise"))
    verdicts = []
    if case.kinds & {"ConsistencyTest", "InconsistencyTest"}:
        verdicts.append(_consistency(files, "ConsistencyTest" in case.kinds, options))
    if "PositiveEntailmentTest" in case.kinds:
        verdicts.append(_entailment(files, case.conclusion, True, folder, options))
    if "NegativeEntailmentTest" in case.kinds:
        verdicts.append(_entailment(files, case.non_conclusion, False, folder, options))
    return max(verdicts, key=lambda verdict: ["right", "undecided", "wrong"].index(verdict.outcome))


def _judge_in_time(pool, case, folder, arguments):
    options = {"entailment": arguments.entailment, "timeout": arguments.seconds}
    try:
        return pool.apply_async(judge, (case, folder), options).get(arguments.seconds + 2)
    except multiprocessing.TimeoutError:
        return None
    except Exception as error:
        return Verdict("wrong", f"an internal error: {error!r}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--seconds", type=float, default=10, help="the limit for each test")
    parser.add_argument("--entailment", default="owl")
    parser.add_argument("--keep", type=Path, help="a folder for the files of each test")
    arguments = parser.parse_args()
    cases = [
        c for c in direct_cases() if "DL" in c.species and any(part in c.name for part in arguments.names)
    ]
    if not cases:
        sys.exit("no test was found; WARDLOG_TEST_DATA must name the folder of public test sets")
    counts, pool = Counter(), multiprocessing.Pool(1)
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases:
            folder = (arguments.keep or Path(scratch)) / case.name
            folder.mkdir(parents=True, exist_ok=True)
            if (verdict := _judge_in_time(pool, case, folder, arguments)) is None:
                pool.terminate()
                verdict, pool = Verdict("undecided", "out of time"), multiprocessing.Pool(1)
            counts[verdict.outcome] += 1
            if verdict.outcome != "right":
                print(f"{verdict.outcome}: {case.name}: {verdict.reason}", flush=True)
        pool.terminate()
    print(
        ", ".join(f"{counts[o]} {o} ({counts[o] / len(cases):.0%})" for o in ("right", "undecided", "wrong"))
    )
    sys.exit(bool(counts["wrong"]))


if __name__ == "__main__":
    main()
