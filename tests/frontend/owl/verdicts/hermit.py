"""Judges Wardlog against HermiT on random ontologies. For a long run, give a first seed, a count and a kind:

python -m tests.frontend.owl.verdicts.hermit 100 5 each [--entailment owl owl2el] [--minimise]
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, lines
from tests.frontend.owl.random_ontologies import (
    CLASSES,
    LITERALS,
    NAMES,
    PROPERTIES,
    full_sample,
    hermit,
    with_axioms,
)

KINDS = {
    "horn": "eifos",
    "unions": "eu",
    "inverses": "eius",
    "chains": "eicuq",
    "names": "eioun",
    "counting": "eiqf",
    "keys": "eiokun",
    "top": "eut",
    "data": "eudk",
    "rules": "eiur",
    "dense": "eiwunqfo",
    "many": "eimwuqf",
    "many-rules": "emwurk",
    "spellings": "edvk",
    "all": "eifosunqktdr",
}
REGIMES = ("owl", "owl2el", "owl2ql")


class Question(NamedTuple):
    query: str
    rows: set
    """HermiT's."""
    anonymous: bool = False


def _values(variable, terms):
    return f"VALUES {variable} {{ {' '.join(terms)} }}"


def _union(variable, patterns):
    return " UNION ".join(
        f"{{ {pattern} {_values(variable, [name])} }}" for name, pattern in patterns.items()
    )


def _found(said, prefix):
    """The parts of the name of each class that has the prefix, after the member or the word `empty`."""
    for first, verb, last in (statement.split() for statement in said if " " in statement):
        member, name = (first, last) if verb == "a" else (last, first)
        if verb != "sub" and name.startswith(prefix):
            yield member, *name.removeprefix(prefix).split("-")


def questions(case, said):
    members = {f"{x} :A{n}" for x, n in _found(said, ":A")}
    links = {f"{x} :{verb} :{y}" for x, verb, y in _found(said, ":Has-")}
    trees = {f"{x} :Tree{n}" for x, n in _found(said, ":Tree")}
    below = {statement.replace(" sub ", " ") for statement in said if " sub " in statement}
    patterns = {f":Tree{n}": pattern for n, (pattern, _) in enumerate(case.trees)}
    asked = _values("?y", NAMES) * case.has_other_names
    classes = f"{_values('?c', CLASSES)} {_values('?d', CLASSES)}"
    return {
        "classes": Question("SELECT ?x ?c { ?x a ?c FILTER(?c != owl:Thing) }", members),
        "links": Question(
            f"SELECT ?x ?p ?y {{ {_union('?p', {p: f'?x {p} ?y' for p in PROPERTIES})} {asked} }}", links
        ),
        "trees": Question(f"SELECT ?x ?n {{ {_union('?n', patterns)} }}", trees, True),
        "subClassOf": Question(f"SELECT ?c ?d {{ ?c rdfs:subClassOf ?d {classes} }}", below),
    }


def all_questions(case, said):
    asked = questions(case, said)
    expressions = {f":Tree{n}": f"?x a {expression}" for n, (_, expression) in enumerate(case.trees)}
    asked["expressions"] = Question(f"SELECT ?x ?n {{ {_union('?n', expressions)} }}", asked["trees"].rows)
    same = {f"{x} :{y}" for x, y in _found(said, ":Is-") if x != f":{y}"}
    asked["sameAs"] = Question(
        f"SELECT ?x ?y {{ ?x owl:sameAs ?y {_values('?y', NAMES)} FILTER(?x != ?y) }}", same
    )
    for verb, subjects, objects in (
        ("owl:disjointWith", CLASSES, CLASSES),
        ("rdfs:subPropertyOf", PROPERTIES, PROPERTIES),
        ("rdfs:domain", PROPERTIES, CLASSES),
        ("rdfs:range", PROPERTIES, CLASSES),
    ):
        name = verb.split(":")[1]
        rows = {f":{s} :{o}" for _, s, kind, o in _found(said, ":Unless-") if kind == name}
        rows |= {f"{p} {p}" for p in PROPERTIES if name == "subPropertyOf"}
        asked[name] = Question(
            f"SELECT ?s ?o {{ ?s {verb} ?o {_values('?s', subjects)} {_values('?o', objects)} }}", rows
        )
    if case.has_data and not case.has_spellings:
        rows = {f"{x} :{verb} {LITERALS[int(place)]}" for x, verb, place in _found(said, ":Value-")}
        asked["values"] = Question(
            f"SELECT ?x ?p ?y {{ {_union('?p', {p: f'?x {p} ?y' for p in (':d0', ':d1')})} }}", rows
        )
    return asked


def judge(question, said, file, regime, **options):
    """The status, and how the result disagrees with HermiT, if it does."""
    try:
        result = wardlog.sparql(
            QUERY_PREFIXES + question.query, file, entailment=regime, anonymous=question.anonymous, **options
        )
    except wardlog.WardlogError:
        return "refused", None
    status = str(result.status)
    if "inconsistent" in said:
        return status, "HermiT finds no model" if status == "complete" else None
    if status == "inconsistent":
        return status, "HermiT finds a model"
    rows = lines(result, status)
    if extra := set(rows) - question.rows:
        return status, f"HermiT lacks {sorted(extra)}"
    if len(rows) != len(set(rows)):
        return status, "a row is there twice"
    missing = question.rows - set(rows)
    return status, f"HermiT also has {sorted(missing)}" if missing and status == "complete" else None


def written(case, file):
    file.write_text(PREFIXES + case.turtle, encoding="utf-8")
    return file


def _judge_in_time(case, said, name, regime, folder):
    try:
        return judge(
            all_questions(case, said)[name], said, written(case, folder / "case.ttl"), regime, timeout=10
        )
    except Exception as error:
        return "error", repr(error)


def _minimised(case, name, regime, folder):
    """Drops axioms while the two still disagree. HermiT starts slowly, so it gets many ontologies at once."""
    axioms, kept = case.turtle.removeprefix(case.declarations).splitlines(), []
    while axioms:
        # Each trial drops one more of the axioms that are still in doubt.
        trials = [with_axioms(case, kept + axioms[start:]) for start in range(1, min(len(axioms), 5) + 1)]
        for trial, said in zip(trials, hermit(trials, folder, regime != "owl"), strict=True):
            axiom = axioms.pop(0)
            if "refused" in said or not _judge_in_time(trial, said, name, regime, folder)[1]:
                kept.append(axiom)
                break
    return with_axioms(case, kept)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("kinds", nargs="+", choices=[*KINDS, "each"])
    parser.add_argument("--entailment", nargs="+", default=["owl"], choices=REGIMES)
    parser.add_argument(
        "--questions", nargs="+", help="such as classes, links or subClassOf; by default, all"
    )
    parser.add_argument("--minimise", action="store_true", help="cut each disagreement down to a few axioms")
    arguments = parser.parse_args()
    kinds = KINDS if "each" in arguments.kinds else arguments.kinds
    seeds = range(arguments.first, arguments.first + arguments.count)
    cases = {f"{kind}-{seed}": full_sample(KINDS[kind], seed) for seed in seeds for kind in kinds}
    folder, faults = Path(tempfile.mkdtemp(prefix="wardlog-hermit-")), 0
    needed = {regime != "owl" for regime in arguments.entailment}
    verdicts = {unique_names: hermit(list(cases.values()), folder, unique_names) for unique_names in needed}
    for regime in arguments.entailment:
        counts = {}
        for (label, case), said in zip(cases.items(), verdicts[regime != "owl"], strict=True):
            for name in () if "refused" in said else arguments.questions or all_questions(case, said):
                if not (question := all_questions(case, said).get(name)):
                    continue
                status, fault = _judge_in_time(case, said, name, regime, folder)
                counts.setdefault(name if "consistent" in said else "(no model)", Counter())[status] += 1
                if fault:
                    faults += 1
                    shown = _minimised(case, name, regime, folder) if arguments.minimise else case
                    file = written(shown, folder / f"{label}-{regime}.ttl")
                    file.with_suffix(".rq").write_text(QUERY_PREFIXES + question.query)
                    print(
                        f"{file} and .rq, {name}{' with --anonymous' * question.anonymous}: {status}, but {fault}",
                        flush=True,
                    )
                if fault or "inconsistent" in said:
                    break
        refused = sum("refused" in said for said in verdicts[regime != "owl"])
        print(f"{regime}: {len(cases)} ontologies, of which HermiT refuses {refused}")
        for name, statuses in sorted(counts.items()):
            print(
                f"  {name:14}",
                ", ".join(
                    f"{n} {status} ({n / statuses.total():.0%})" for status, n in statuses.most_common()
                ),
            )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
