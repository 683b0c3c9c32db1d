"""The library's rules, which fit every graph, with tables for what its literals mean."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cache

from wardlog.frontend.libraries import libraries
from wardlog.frontend.load import load_files
from wardlog.frontend.model import Atom, Condition, Constant, Program, Term
from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.translate.writer import IS_A, C, P, Writer, X, Y, Z

from .clashes import clash
from .literals import DATATYPES, cardinality, is_comparable, is_in, is_outside


@cache
def _library() -> Program:
    return load_files([libraries()["owl2rl"]])


ALIAS = "rl_alias#rl"
"""The pairs of different terms that are the same."""


class General:
    """Extends the predicate `closure`."""

    def __init__(self, writer: Writer, closure: str = "closure#rl") -> None:
        self.writer, self._closure = writer, closure

    def atom(self, subject: Term, verb: Term, object: Term, *, is_generalised: bool = True) -> Atom:
        return Atom(self._closure, (subject, verb, object))

    def may_have_literal_subject(self, verb: Term, object: Term) -> bool:
        return True

    def write(self, literals: Collection[str] | None, aliases: Mapping[str, str] = {}) -> None:
        """Takes one spelling of each value. Without them, it is the library as it stands.

        The rules call each reserved name by its representative in `aliases`.
        """
        library = _library()
        for rule in library.rules:
            if literals is None or rule.head[0].predicate != "rl_dt_diff":
                self.writer.rules.append(rule._replace(head=self._own(rule.head), body=self._own(rule.body)))
        for name, rows in library.facts.items():
            self.writer.table(f"{name}#rl", rows)
        if literals:
            self._write_datatypes(sorted(literals), aliases)
        self._rename({name: kept for name, kept in aliases.items() if v.is_reserved(name)})

    def _rename(self, names: Mapping[str, str]) -> None:
        writer = self.writer
        constants: dict[Term, Term] = {Constant(name): Constant(kept) for name, kept in names.items()}
        writer.rules = [rule.substituted(constants) for rule in writer.rules]
        for predicate, rows in writer.facts.items():
            writer.facts[predicate] = dict.fromkeys(tuple(map(names.get, row, row)) for row in rows)

    def stop_copying(self) -> None:
        """Leaves out eq-rep, so that finding equal names costs no copy of their triples."""
        self.writer.rules = [rule for rule in self.writer.rules if ALIAS not in dict(rule.body)]

    def _own(self, atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(
            [Atom(self._closure if name == "triple" else f"{name}#rl", terms) for name, terms in atoms]
        )

    def _write_datatypes(self, literals: Collection[str], aliases: Mapping[str, str]) -> None:
        writer, names = self.writer, sorted(DATATYPES)
        writer.table("rl_number#rl", ((key, number) for key in literals if (number := cardinality(key))))
        rows = ((key, name) for key in literals for name in names if is_in(name, key))
        typed = writer.table("in_datatype#rl", rows, X, C)
        writer.rule(self.atom(X, IS_A, C), typed)
        known = writer.table("of_known_datatype#rl", zip(filter(datatypes.has_known_datatype, literals)), X)
        datatype = Atom("rl_datatype#rl", (C,))
        writer.rule(clash("dt-not-type", X, C), datatype, self.atom(X, IS_A, C), known, negated=[typed])
        # Of datatypes that are the same, one may hold a value and another lack it.
        merged = sorted(DATATYPES & {*aliases, *aliases.values()})
        outside = [(key, name) for key in literals for name in merged if is_outside(name, key)]
        if outside:
            writer.rule(
                clash("dt-not-type", X, C), self.atom(X, IS_A, C), writer.table("outside#rl", outside, X, C)
            )
        value = writer.table("comparable#rl", zip(filter(is_comparable, literals)), X)
        alias = Atom(ALIAS, (X, Y))
        writer.rule(clash("dt-diff", X, Y), alias, value, value.substituted({X: Y}))
        # The differences of all values would be too many, and show only through a name.
        named = Atom("named_value#rl", (X,))
        writer.rule(named, alias, value, negated=[value.substituted({X: Y})])
        different = self.atom(X, Constant(v.DIFFERENT_FROM), Y)
        writer.rule(different, named, named.substituted({X: Y}), conditions=[Condition("!=", (X, Y))])

    def feed(self, predicate: str, renaming: Mapping[str, str]) -> None:
        """Adds the triples of a predicate, with each term renamed."""
        rows = Atom(predicate, (X, P, Y))
        has_names = not all(map(v.is_literal, renaming))
        for place, term in enumerate(rows.terms):
            if renaming and (has_names or term == Y):
                renamed = Atom(f"renamed{place}#rl", rows.terms)
                new = self.writer.table("renaming#rl", renaming.items(), term, Z)
                self.writer.rule(renamed.substituted({term: Z}), rows, new)
                self.writer.rule(
                    renamed, rows, negated=[self.writer.table("renamed#rl", zip(renaming), term)]
                )
                rows = renamed
        self.writer.rule(self.atom(X, P, Y), rows)
