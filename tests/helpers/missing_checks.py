"""Compares Wardlog with SQLite on programs over tables with missing values."""

import wardlog
from tests.helpers.number_checks import Disagreement
from tests.oracle.missing_values import generate_missing


def check_missing(seed, **options):
    """Raises Disagreement, or says how the run ended."""
    case = generate_missing(seed)
    try:
        program = wardlog.Program.from_text(case.text)
        result = program.run(facts=case.facts, missing="null", **options)
    except (wardlog.ProgramError, wardlog.UnsupportedError) as error:
        if error.diagnostics[0].code == "never-applies":
            return "refused"
        raise Disagreement(f"{error}\n{case.text}") from None
    found = {query: set(rows) for query, rows in result.answers.items()}
    if result.status != case.status or (case.status == "complete" and found != case.answers):
        wrong = {
            query: (rows, case.answers[query]) for query, rows in found.items() if rows != case.answers[query]
        }
        raise Disagreement(f"{result.status} for {case.status}; {wrong}\n{case.text}\n{case.facts}")
    return result.status
