"""Names that an engine accepts and a person can read."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.ruleset import base_name
from wardlog.frontend.model import Rule, Term, variables_of

_MAX_LENGTH = 60


class Identifiers:
    """Distinct even where letter case is ignored, as in SQL and in the names of files."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(reserved)
        self._counts: dict[str, int] = {}
        self._given: dict[str, str] = {}

    def __call__(self, name: str) -> str:
        if name not in self._given:
            stem = identifier = _readable(name)
            while identifier.lower() in self._taken:
                self._counts[stem] = self._counts.get(stem, 1) + 1
                identifier = f"{stem}_{self._counts[stem]}"
            self._taken.add(identifier.lower())
            self._given[name] = identifier
        return self._given[name]


def _readable(name: str) -> str:
    base = base_name(name)
    role = name[len(base) :].replace("#answer", "")
    if base.startswith("<"):
        base = re.split("[/#:]", base[1:-1].rstrip("/#"))[-1]
    plain = (
        unicodedata.normalize("NFKD", base[:_MAX_LENGTH] + role[:_MAX_LENGTH])
        .encode("ascii", "ignore")
        .decode()
    )
    word = re.sub("[^A-Za-z0-9]+", "_", plain).strip("_")
    return word[0].lower() + word[1:] if word[:1].isalpha() else f"p_{word}"


def predicate_names(program: Lowered, reserved: Iterable[str]) -> Identifiers:
    names = Identifiers(reserved)
    # Outputs and inputs choose first, since these are the names that a user types.
    for predicate in (*program.ruleset.outputs, *program.ruleset.inputs):
        names(predicate)
    return names


def variable_names(rule: Rule) -> dict[Term, str]:
    """Capitalised, and `_` for a variable that is used once."""
    terms = [term for atom in rule.body for term in atom.terms]
    elsewhere = {*variables_of(rule.head), *rule.tested_variables}
    names: dict[Term, str] = {}
    for variable in variables_of(rule.body):
        if variable not in elsewhere and terms.count(variable) == 1:
            names[variable] = "_"
            continue
        name = stem = _capitalised(variable)
        number = 1
        while name in names.values():
            number += 1
            name = f"{stem}_{number}"
        names[variable] = name
    return names


@cache
def _capitalised(variable: str) -> str:
    word = re.sub("[^A-Za-z0-9]+", "", variable)[:_MAX_LENGTH]
    # Soufflé runs the C preprocessor, whose macros are in capitals.
    return word.capitalize() if word[:1].isalpha() else f"V{word}"
