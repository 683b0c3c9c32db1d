"""Rules in the peers' syntax, rule for rule. It shares no code with Wardlog's parser."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .workload import Workload

_TERM = re.compile(r'"[^"]*"|[^\s,()"]+')
_ATOM = re.compile(r'\s*(not\s+)?(\w+)\s*\(((?:"[^"]*"|[^()"])*)\)\s*(,|->|<-|:-|\.)')
_OUTPUTS = re.compile(r"^@output ([\w, ]+)\.$", re.MULTILINE)
_DELIMITERS = {".csv": ",", ".tsv": "\\t"}


class _Atom(NamedTuple):
    predicate: str
    terms: tuple[str, ...]
    is_negated: bool


class _Rule(NamedTuple):
    head: list[_Atom]
    body: list[_Atom]

    @property
    def bound(self) -> set[str]:
        return {term for atom in self.body for term in atom.terms}


@dataclass(frozen=True)
class PeerProgram:
    text: str
    queries: tuple[str, ...]
    tables: tuple[Path, ...]


class _Parsed(NamedTuple):
    rules: list[_Rule]
    arities: Mapping[str, int]
    queries: tuple[str, ...]
    tables: tuple[Path, ...]


def for_nemo(workload: Workload) -> PeerProgram:
    """Import the tables that the rules read, and export each query.

    Every column is a string. On export that format also drops the rows that hold a null, so Nemo
    writes the certain answers, just as Wardlog does.
    """
    rules, arities, queries, tables = _parse(workload)

    def directive(kind: str, predicate: str, path: Path) -> str:
        resource, formats = json.dumps(path.as_posix(), ensure_ascii=False), ["string"] * arities[predicate]
        return f"@{kind} {predicate} :- {path.suffix[1:]}{{resource={resource}, format=({', '.join(formats)})}} ."

    lines = [
        *(directive("import", path.stem, path) for path in tables),
        *(_rule_text(rule, "~", lambda name, bound: name if bound else f"!{name[1:]}") for rule in rules),
        *(directive("export", query, Path(f"{query}.csv")) for query in queries),
    ]
    return PeerProgram("\n".join(lines) + "\n", queries, tables)


def for_souffle(workload: Workload) -> PeerProgram:
    """Columns are numbers if every value is one, since Soufflé is quickest with those, and else symbols."""
    rules, arities, queries, tables = _parse(workload)
    terms = {term for rule in rules for atom in rule.head + rule.body for term in atom.terms}
    is_numeric = all(term[0] in "?_" for term in terms) and not any(
        re.search(rb"[^0-9,\t\n]", path.read_bytes()) for path in tables
    )
    kind = "number" if is_numeric else "symbol"
    lines = [
        *(
            f".decl {name}({', '.join(f'c{index}: {kind}' for index in range(arity))})"
            for name, arity in arities.items()
        ),
        *(
            f'.input {path.stem}(filename={json.dumps(str(path))}, delimiter="{_DELIMITERS[path.suffix]}")'
            for path in tables
        ),
        *(_rule_text(rule, "!", lambda name, bound: f"v_{name[1:]}") for rule in rules),
        *(f'.output {query}(delimiter=",")' for query in queries),
    ]
    return PeerProgram("\n".join(lines) + "\n", queries, tables)


def _parse(workload: Workload) -> _Parsed:
    source = "\n".join(path.read_text(encoding="utf-8") for path in workload.files)
    queries = [name.strip() for names in _OUTPUTS.findall(source) for name in names.split(",")]
    source = _OUTPUTS.sub("", source)
    rules: list[_Rule] = []
    left: list[_Atom] = []
    atoms: list[_Atom] = []
    arrow, position = "", 0
    while match := _ATOM.match(source, position):
        negation, predicate, terms, follower = match.groups()
        position = match.end()
        atoms.append(_Atom(predicate, tuple(_TERM.findall(terms)), bool(negation)))
        if follower == ".":
            rules.append(_Rule(left, atoms) if arrow in ("<-", ":-") else _Rule(atoms, left))
            queries += [left[0].predicate] if arrow == "<-" else []
            left, atoms, arrow = [], [], ""
        elif follower != ",":
            left, atoms, arrow = atoms, [], follower
    rest = source[position:].strip()
    if rest or left or atoms:
        raise ValueError(f"not a rule of atoms alone, near {rest[:60]!r}")
    arities = {atom.predicate: len(atom.terms) for rule in rules for atom in rule.head + rule.body}
    read = {atom.predicate for rule in rules for atom in rule.body}
    files: Iterable[Path] = sorted(workload.data.glob("*.[ct]sv")) if workload.data else ()
    return _Parsed(rules, arities, tuple(dict.fromkeys(queries)), tuple(p for p in files if p.stem in read))


def _rule_text(rule: _Rule, negation: str, variable: Callable[[str, bool], str]) -> str:
    def term(text: str) -> str:
        if text.startswith("?"):
            return variable(text, text in rule.bound)
        # Nemo would read a bare word as an IRI, which matches no CSV cell.
        return text if text == "_" or text.startswith('"') else f'"{text}"'

    def conjunction(atoms: Sequence[_Atom]) -> str:
        return ", ".join(
            f"{negation * atom.is_negated}{atom.predicate}({', '.join(map(term, atom.terms))})"
            for atom in atoms
        )

    head = conjunction(rule.head)
    return f"{head} :- {conjunction(rule.body)} ." if rule.body else f"{head} ."
