"""Nemo's names for its functions, and what each function can tell about a value."""

from __future__ import annotations

from typing import NamedTuple

from .values import DOUBLE, EXACT, OTHER, STRING

OPERATORS = {"+": "nemo_add", "-": "nemo_subtract", "*": "nemo_multiply", "/": "nemo_divide"}
ORDERS = {"<": "nemo_numless", "<=": "nemo_numlesseq", ">": "nemo_numgreater", ">=": "nemo_numgreatereq"}
AGGREGATES = {"#count": "count", "#sum": "nemo_sum", "#min": "nemo_min", "#max": "nemo_max"}
_RENAMED = {
    "sum": "add",
    "subtraction": "subtract",
    "product": "multiply",
    "division": "divide",
    "min": "least",
    "max": "greatest",
}


class Signature(NamedTuple):
    tells: frozenset[str]
    """EXACT if it tells doubles from integers, and STRING if it tells names from strings."""
    gives: frozenset[str] | None
    """The kinds of its value; None for a number of its arguments' type."""
    takes_nulls: bool = False


def _named(names: str) -> list[str]:
    return [f"nemo_{name}" for name in names.split()]


_NOTHING, _NUMBER, _TEXT = frozenset[str](), frozenset({EXACT}), frozenset({STRING})
_BOOLEAN = _FLOAT = frozenset({OTHER})
_STRING = _IRI = frozenset({STRING, OTHER})
TYPE_TESTS = _named("isinteger isfloat isdouble isnumeric isiri isstring")
"""Each is false of a null."""

SIGNATURES = {
    name: signature
    for names, signature in (
        ("add subtract multiply divide least greatest rem pow log luka", Signature(_NUMBER, None)),
        ("abs invertsign sqrt sin cos tan round ceil floor", Signature(_NUMBER, None)),
        ("bitand bitor bitxor bitshl bitshr bitshru", Signature(_NUMBER, _NUMBER)),
        ("numless numlesseq numgreater numgreatereq", Signature(_NUMBER, _BOOLEAN)),
        ("concat strbefore strafter strrev ucase lcase", Signature(_TEXT, _STRING)),
        ("uriencode uridecode lang strlang", Signature(_TEXT, _STRING)),
        ("substr", Signature(_TEXT | _NUMBER, _STRING)),
        ("strlen compare levenshtein", Signature(_TEXT, _NUMBER)),
        ("contains strstarts strends regex", Signature(_TEXT, _BOOLEAN)),
        ("and or not", Signature(_NOTHING, _BOOLEAN)),
        ("int", Signature(_TEXT | _NUMBER, _NUMBER)),
        ("float", Signature(_TEXT | _NUMBER, _FLOAT)),
        ("double", Signature(_TEXT, frozenset({DOUBLE}))),
        ("iri", Signature(_TEXT, _IRI)),
        ("str", Signature(_NOTHING, _STRING, takes_nulls=True)),
        ("fullstr datatype", Signature(_TEXT | _NUMBER, _STRING, takes_nulls=True)),
        ("isinteger isfloat isdouble isnumeric", Signature(_NUMBER, _BOOLEAN, takes_nulls=True)),
        ("isiri isstring", Signature(_TEXT, _BOOLEAN, takes_nulls=True)),
        ("isnull", Signature(_NOTHING, _BOOLEAN, takes_nulls=True)),
        ("equality unequality", Signature(_TEXT | _NUMBER, _BOOLEAN, takes_nulls=True)),
    )
    for name in _named(names)
}
TESTS = {
    *TYPE_TESTS,
    *ORDERS.values(),
    *_named("isnull contains strstarts strends regex and or not equality unequality"),
}
"""Those that stand in a body as if they were atoms."""


def function_named(written: str) -> str | None:
    """Its name in `.wlog`. Nemo's names are not case-sensitive."""
    word = written.lower()
    name = f"nemo_{_RENAMED.get(word, word)}"
    return name if name in SIGNATURES and word not in _RENAMED.values() else None
