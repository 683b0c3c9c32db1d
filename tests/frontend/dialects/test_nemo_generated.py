"""Each function on awkward values, and seeded programs that compute, against Nemo itself."""

import json
import os
import random
from decimal import Decimal

import pytest

from wardlog import IRI, Literal, Program
from wardlog.frontend.dialects.nemo.functions import SIGNATURES, function_named
from wardlog.frontend.values.nemo.table import FUNCTIONS

nemo = pytest.importorskip("nmo_python")
pytestmark = pytest.mark.slow

SEEDS = int(os.environ.get("WARDLOG_NEMO_SEEDS", "12"))
XSD = "http://www.w3.org/2001/XMLSchema#"
NUMBERS = [
    "0",
    "1",
    "-2",
    "3",
    "-7",
    "64",
    "3000000000",
    "9007199254740993",
    "9223372036854775807",
    "-9223372036854775808",
]
NUMBERS += [
    "0.0",
    "2.0",
    "-2.5",
    "2.5",
    "-0.5",
    "0.1",
    "0.49999999999999994",
    "1e21",
    "1e-7",
    "0.1f",
    "2.5f",
    "-3.0f",
    "16777217.0f",
    "3f",
]
TEXTS = [
    "",
    "a",
    "ab ab",
    "Straße ΟΣ",
    "e\u0301e",
    "e",
    "a%20%C3%A9",
    "%FF",
    "a\\b\n",
    "42",
    "-0x1F",
    "0x-1f",
    "1e3",
    " 1",
]
OTHERS = [
    '"ab"@en',
    '"b"@en',
    '"b"@de',
    "a",
    "<http://x/a>",
    "true",
    "false",
    f'"1.5"^^<{XSD}decimal>',
    f'"2023"^^<{XSD}gYear>',
]
STRINGS = [f'"""{text}"""' for text in TEXTS]
PATTERNS = ["^a", "b$", "b.$", r"^\w+ \w+$", "[^a-c]", "(?i)stra", r"\d{2}", "(a|e)+?b", r"\bab\b", r"[\\%]"]
NEMO_NAMES = {"add": "sum", "subtract": "subtraction", "multiply": "product", "divide": "division"}
NEMO_NAMES |= {"least": "min", "greatest": "max"}


def plain(value):
    """A name is like its text, and a double like its number; `fullStr` tells them apart where it matters."""
    if isinstance(value, Literal):
        is_number = (value.datatype or "").endswith(("#double", "#float"))
        return Decimal(value.text) if is_number else value.text == "true"
    return value.value if isinstance(value, IRI) else value


def from_nemo(value):
    if isinstance(value, float):
        return Decimal(repr(value))
    if not isinstance(value, str):
        return value
    # Wardlog has one zero.
    return json.loads(value, strict=False).replace('"-0"^^', '"0"^^') if value[0] == '"' else value[1:-1]


def assert_same_rows(text, *, may_crash=False):
    """Returns the number of rows, or None if Nemo crashes or rejects the program."""
    try:
        engine = nemo.NemoEngine(nemo.load_string(text))
        engine.reason()
    except BaseException as error:
        if may_crash and type(error).__name__ in ("PanicException", "NemoError"):
            return None
        raise
    result = Program.from_text(text, name="p.rls").run()
    assert result.status == "complete"
    for query, rows in result.answers.items():
        ours = {tuple(map(plain, row)) for row in rows}
        assert ours == {tuple(map(from_nemo, row)) for row in engine.result(query)}, f"{query} in\n{text}"
    return sum(map(len, result.answers.values()))


def arguments_for(name, count):
    """Leaves out the values on which Nemo crashes, and those that are refused."""
    everything = NUMBERS + STRINGS + OTHERS
    if name == "regex":
        return [['"ab ab"', '"Straße ΟΣ"', '"""ab\n"""', '"42"', '"a\\b"', "a"], [f'"{p}"' for p in PATTERNS]]
    if name == "substr":
        return [[*STRINGS[:5], '"ab"@en', "a"], *[["-2", "-1", "0", "1", "2", "9", "2.0"]] * (count - 1)]
    if name == "strlang":
        return [everything, ['"en"', '"DE"', "en", '"en"@en']]
    if name in ("sin", "cos", "tan"):  # The last digit of a float's depends on the C library.
        return [[value for value in everything if not value.endswith("f")]]
    if name == "int":
        return [[value for value in everything if "\u0301" not in value]]
    if count == 1:
        return [everything]
    if name in ("and", "or"):
        return [["true", "false", "1"]] * count
    if count == 3:
        return [["1", "9223372036854775807", "-2", "0.1", "0.7f", '"a"@en', '"b"']] * 3
    tells = SIGNATURES[f"nemo_{name}"].tells
    return [[*NUMBERS, '"1"'] if "exact number" in tells else STRINGS[:6] + OTHERS[:4]] * 2


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function(function):
    name, (fewest, most, _) = function.removeprefix("nemo_"), FUNCTIONS[function]
    written = NEMO_NAMES.get(name, name)
    assert function_named(written) == function
    for count in range(2 if most > 3 else fewest, min(most, 3) + 1):
        pools = arguments_for(name, count)
        facts = [f"v{at}({i}, {value}) ." for at, pool in enumerate(pools) for i, value in enumerate(pool)]
        numbers, values = (", ".join(f"?{letter}{at}" for at in range(count)) for letter in "ix")
        body = ", ".join(f"v{at}(?i{at}, ?x{at})" for at in range(count))
        rule = f"q({numbers}, fullStr({written}({values}))) :- {body} . @output q ."
        assert assert_same_rows("\n".join([*facts, rule]))


POOLS = {
    "integer": ["0", "1", "2", "3", "-4", "7"],
    "double": ["0.5", "2.0", "3.0", "0.1", "7.25"],
    "number": ["1", "2", "2.0", "0.5", "3"],
    "name": ["a", "b", "ab"],
    "text": ["a", '"a"', '"ab"', "b", '"b"'],
}
NUMERIC = ("integer", "double", "number")


class Generator:
    """Each predicate has a column of numbers, another, and one of names or strings."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice

    def number(self, variables, depth=2):
        if not depth or self.random.random() < 0.3:
            return self.pick([*variables, *variables, self.pick(POOLS["number"])])
        left, right = self.number(variables, depth - 1), self.number(variables, depth - 1)
        forms = [f"({left} {sign} {right})" for sign in "+-*/"]
        return self.pick([*forms, f"MAX({left}, {right})", f"ABS({left})", f"DOUBLE({left})", f"INT({left})"])

    def rule(self, head, known):
        pick = self.pick
        body, variables = [f"{pick(known)}(?x, ?y, ?t)"], ["?x", "?y"]
        extras = [
            f"{pick(known)}({pick(['?y', '?x + 1', '?y * 2.0'])}, _, {pick(['?t', '_', 'a', 'STR(?t)'])})",
            f"{self.number(variables)} {pick(['<', '>=', '!=', '='])} ?y",
            f"~{pick(known)}({pick(['?y', '?x - 1', '?x / 2'])}, _, _)",
            f"~{pick(known)}(?y, ?w, _), ?w > ?y + 1",
            pick(["isIri(?t)", "isDouble(?x)", 'CONTAINS(?t, "a")', "?t != b", "NOT(isInteger(?y))"]),
        ]
        body += self.random.sample(extras, pick([0, 0, 1, 1, 2]))
        if self.random.random() < 0.3:
            body.append(f"?z = {self.number(variables)}")
            variables.append("?z")
        second = self.number(variables)
        if self.random.random() < 0.4:
            taken = ", ".join([second, *self.random.sample(["?x", "?y", "?t"], pick([0, 1, 2]))])
            second = f"#{pick(['count', 'sum', 'min', 'max'])}({taken}){pick(['', '', ' * 2', ' + ?y'])}"
        text = pick(["?t", "?t", "a", '"a"', "STR(?t)", "UCASE(?t)", 'f"{?t}b"', "IRI(STR(?t))"])
        return f"{head}({self.number(variables, 1)}, {second}, {text}) :- {', '.join(body)} ."

    def program(self):
        lines, known = [], ["e0", "e1"]
        for name in known:
            kinds = [self.pick(NUMERIC), self.pick(NUMERIC), self.pick(["name", "text"])]
            lines += [f"{name}({', '.join(self.pick(POOLS[kind]) for kind in kinds)}) ." for _ in range(6)]
        for name in ("p0", "p1", "p2"):
            lines += [self.rule(name, known) for _ in range(self.pick([1, 1, 2]))] + [f"@output {name} ."]
            known = [*known, name]
        return "\n".join(lines)


def test_seeded_programs():
    counts = [assert_same_rows(Generator(seed).program(), may_crash=True) for seed in range(SEEDS)]
    assert sum(map(bool, counts)) > SEEDS / 2
