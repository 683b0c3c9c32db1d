"""Names that `.wlog` can spell, for predicates and variables. What is distinct stays distinct."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from wardlog.frontend.model import Term, Variable, variables_in
from wardlog.frontend.parsing.plain_facts import IRI
from wardlog.frontend.printing import apart

from .clauses import Clause, terms_of

WORD = r"[^\W\d]\w*(?:-\w+)*"
ANY = Variable("?_#")

_is_name = re.compile(rf"(?!(?:not|false)\Z){WORD}|{IRI}").fullmatch


def _spelled(name: str) -> str:
    if _is_name(name):
        return name
    local = re.sub(r"^<[^>]*[/#:](?=\w[^>]*>)", "", name)
    word = re.sub(r"\W+", "_", local).strip("_")
    return word if _is_name(word) else f"p_{word}"


def predicate_names(
    predicates: Iterable[str], labels: Mapping[str, str], fixed: Iterable[str]
) -> dict[str, str]:
    """`labels` has the predicate behind each label. A label takes its name from a predicate, unless that is `fixed`."""
    kept = set(fixed)
    wanted = {predicate: label for label, predicate in labels.items() if label not in kept}
    claimed = set(wanted.values())
    ordered = sorted(predicates, key=lambda name: name not in wanted)
    standing = {name: wanted.get(name, f"{name}#base" if name in claimed else name) for name in ordered}
    spellings = apart(standing.values(), _spelled)
    return {name: spellings[standing[name]] for name in ordered}


def _variable(name: str) -> str:
    word = re.sub(r"\W+", "_", re.sub(r"#\d*$", "", name[1:])).strip("_")
    return name if re.fullmatch(r"\?\w+", name) else f"?{word or 'Any'}"


def with_plain_variables(clause: Clause) -> Clause:
    uses = Counter(variables_in(terms_of([*clause.head, *clause.body])))
    named = [variable for variable, times in uses.items() if times > 1 or not variable.is_anonymous]
    spellings: dict[Term, Term] = {
        Variable(old): Variable(new) for old, new in apart(named, _variable).items()
    }
    return clause.with_terms(lambda term: spellings.get(term, ANY) if isinstance(term, Variable) else term)
