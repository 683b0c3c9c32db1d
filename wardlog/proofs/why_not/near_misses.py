"""Finds a row in the data that would match an atom but for the type or the spelling of its values."""

from __future__ import annotations

from collections.abc import Iterable

from wardlog.codegen.ruleset import Input
from wardlog.frontend.model import Atom, Constant
from wardlog.frontend.simplify import matcher
from wardlog.frontend.values.keys import MISSING_KEY, decode, is_number, is_quotient, number_key
from wardlog.frontend.values.types import IRI, BlankNode, Literal
from wardlog.proofs.budget import Budget
from wardlog.proofs.spelling import MISSING_TEXT
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Row
from wardlog.runners.workspace.workspace import Workspace


def near_miss(atom: Atom, data: Dataset, budget: Budget, workspace: Workspace) -> Row | None:
    """Takes an atom that has no match."""
    fixed = {at: _blurred(term) for at, term in enumerate(atom.terms) if isinstance(term, Constant)}
    if not fixed:
        return None
    found: list[Row] = []
    for table in data.tables(Input.whole(atom.predicate, len(atom.terms)), workspace):
        budget.spend_many(len(table))
        rows: Iterable[Row] = table.rows()
        for at, wanted in fixed.items():
            rows = [row for row in rows if _blurred(row[at]) == wanted]
        found += rows
    rest = Atom("", tuple([term for at, term in enumerate(atom.terms) if at not in fixed]))

    def fits(row: Row) -> bool:
        others = tuple([Constant(key) for at, key in enumerate(row) if at not in fixed])
        return matcher(rest, Atom("", others), {}) is not None

    return min((row for row in found if fits(row) and differences(atom, row)), default=None)


def differences(atom: Atom, row: Row) -> list[tuple[str, str]]:
    """The pairs of a key in the row and the other one that the atom has there."""
    pairs = zip(row, atom.terms, strict=True)
    return list(dict.fromkeys((key, t) for key, t in pairs if isinstance(t, Constant) and key != t))


def _blurred(key: str) -> str:
    """The text of a value without its type, letter case, outer spaces and idle zeros."""
    if key[0] in "^@":
        key = MISSING_TEXT if key == MISSING_KEY else key.partition(" ")[2]
    elif key[0] in "'<":
        key = key[1:].removesuffix(">" * (key[0] == "<"))
    key = key.strip().casefold()
    if key[:1] == "0" or key[-1:] == "0":
        digits = key.lstrip("0")
        digits = digits if digits[:1].isdigit() else "0" + digits
        return (
            number_key(digits) if "." in digits and is_number(digits) else digits if digits.isdigit() else key
        )
    return key


def type_of(key: str) -> str:
    if key == MISSING_KEY:
        return "a missing value"
    if is_number(key) or is_quotient(key):
        return "a number"
    value = decode(key)
    if isinstance(value, Literal):
        name = (value.datatype or "").rpartition("#")[2]
        return f"text in the language {value.language}" if value.language else f"a literal of the type {name}"
    return "an IRI" if isinstance(value, IRI) else "a blank node" if isinstance(value, BlankNode) else "text"
