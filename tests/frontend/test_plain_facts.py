"""The short cut for plain facts reads what the grammar reads, with the same places, warnings and errors."""

from random import Random

import pytest

from wardlog import WardlogError
from wardlog.frontend.load import load_text
from wardlog.frontend.parsing import reader

COMMON = [
    "a",
    "bob_2",
    "été",
    "7",
    "-3",
    "007",
    "1.50",
    "-0.0",
    '"a"',
    '""',
    '"7"',
    '"a, b). %"',
    '"<x>"',
    '"é\t"',
]
COMMON += ["true", "contains", "nota", "0", "10", '"a b "', '"a%"', "1e3", r'"a\"b"']
NAMES = ["p", "p", "r", "count", "existsp", "note"]
IRIS = ["<urn:a%20b>", "<a,b>", "ex:a", "ex:1", '"a"@en', '"01"^^ex:t']
LANGUAGES = {
    "wlog": (
        "@prefix ex: <urn:{}:> .",
        "q(?X) <- p(?X, _) .",
        ["Big", "ex:p", "<urn:p>"],
        [*IRIS, "a-b", "2024-01-31", "2024-13-01", "_:b", "1 + 2"],
    ),
    "dlp": (
        "@prefix ex: <urn:{}:>",
        "?(X) :- p(X, Y).",
        ["ex:p", "<urn:p>", "<p>"],
        [*IRIS, "<a>", "'a'", "X"],
    ),
    "vada": ('@output("p").', "q(X) :- p(X, Y).", [], ["#T", '"a""b"']),
}
FAULTS = [
    "p(a).",
    "p(a, b)",
    "p(no:a, b).",
    "no:p(a, b).",
    "not(a, b).",
    "false(a, b).",
    "p(a, b).5",
    "p(X, b).",
    "p(a b).",
]


def random_text(language, rng):
    directive, rule, names, values = LANGUAGES[language]
    statements = [directive.format(0)]
    for number in range(12):
        arguments = rng.choice([", ", ",", " ,\n "]).join(rng.choices(COMMON + values, k=2))
        fact = f"{rng.choice(NAMES + names)}({arguments}){rng.choice(['.', ' .'])}"
        statements += rng.choices([fact, rule, directive.format(number), rng.choice(FAULTS)], [40, 3, 2, 1])
    return "".join(text + rng.choice(["\n", " ", "\n% p(no, no).\n"]) for text in statements)


def reading(text, language):
    try:
        program = load_text(text, f"facts.{language}")
    except WardlogError as error:
        return {diagnostic.code for diagnostic in error.diagnostics}
    facts = {
        (name, row, span.start, span.end)
        for name, rows in program.facts.items()
        for row, span in zip(rows, program.fact_places[name], strict=True)
    }
    rules = [(str(rule), rule.origin[1:]) for rule in program.rules]
    return facts, rules, list(map(str, program.warnings))


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_grammar_agrees(language, monkeypatch):
    texts = [random_text(language, Random(seed)) for seed in range(150)]
    by_grammar = [reading(text, language) for text in texts]
    monkeypatch.setattr(reader, "_SHORT_TEXT", 0)
    assert [reading(text, language) for text in texts] == by_grammar
    assert 50 < sum(isinstance(found, tuple) for found in by_grammar) < 150


def test_an_error_among_many_facts_has_its_place():
    with pytest.raises(WardlogError) as caught:
        load_text("p(a, b) .\n" * 500 + "p(a, no:b) .\np(a) .\np(a b) .")
    found = sorted((diagnostic.line, diagnostic.code) for diagnostic in caught.value.diagnostics)
    assert found == [(501, "unknown-prefix"), (502, "arity-mismatch"), (503, "syntax")]
