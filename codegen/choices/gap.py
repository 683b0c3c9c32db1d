"""Plain rules that find what the solver must see. They run on any engine, beside the closed rules.

For each open predicate p:

- `p#sure` has what follows with no choice and no null.
- `p#gap` has what else may follow if every branch is taken. `p#any` is the two together.
- `p#need` has the rows that lead to a goal in the gap or to a constraint.

In the last three a null is two constants: one for the variable that invents it, and in a further column its *root*,
which is that of the first value of its frontier. A constant is its own root. So they are finite, every chase maps into
them, and the nulls of unrelated things stay apart.

The solver gets the matches that derive a needed row of the gap, and the sure rows that they read. A choice is left out
if one of its branches holds already or leads to nothing that is needed: to take that branch can do no harm.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wardlog.codegen.ruleset import numbered_variables
from wardlog.frontend.analysis.choices import is_branch, is_link
from wardlog.frontend.model import Atom, Constant, Program, Rule, Term, Variable, variables_of

from .split import OpenRule, Split


class Gap(NamedTuple):
    program: Program
    inputs: Mapping[str, int]
    """What the solver reads: the guards, and the `used` rows of each open predicate."""


def sure(predicate: str) -> str:
    return f"{predicate}#sure"


def used(predicate: str) -> str:
    return f"{predicate}#used"


def taken(atom: Atom) -> Atom:
    return Atom(f"{atom.predicate}#taken", atom.terms) if is_branch(atom.predicate) else atom


def with_every_branch(program: Program) -> Program:
    """The links become plain rules."""

    def plain(rule: Rule) -> Rule:
        return rule._replace(head=tuple(map(taken, rule.head)), body=tuple(map(taken, rule.body)))

    equalities = tuple([each._replace(when=plain(each.when)) for each in program.equalities])
    return replace(program, rules=tuple(map(plain, program.rules)), equalities=equalities)


def gap_program(split: Split) -> Gap:
    program, rules = split.program, list(_GapRules(split).rules())
    # These answer the closed queries, and fill each function's table.
    own = with_every_branch(program).rules
    broken = [_sure_rule(each)._replace(head=()) for each in split.constraints]
    atoms = [atom for rule in (*own, *rules) for atom in rule.head + rule.body + rule.negated]
    guards = [each.guard for each in (*split.rules, *split.ends) if each.is_guarded]
    return Gap(
        replace(
            program,
            rules=(*own, *rules),
            constraints=(*program.constraints, *broken),
            arities={**program.arities, **{atom.predicate: len(atom.terms) for atom in atoms}},
        ),
        {guard.predicate: len(guard.terms) for guard in guards}
        | {used(predicate): arity for predicate, arity in split.open.items()},
    )


def _sure(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
    return tuple([Atom(sure(atom.predicate), atom.terms) for atom in atoms])


def _root(term: Term, nullable: Collection[Term]) -> Term:
    return Variable(f"{term}#root") if term in nullable else term


def _match(each: OpenRule, role: str = "match") -> Atom:
    roots = [_root(variable, each.nullable) for variable in each.variables if variable in each.nullable]
    return Atom(f"{each.name}#{role}", (*each.variables, *roots))


def _on(each: OpenRule, head: Atom, body: Sequence[Atom], negated: Sequence[Atom] = ()) -> Rule:
    """With the closed parts of the rule. Its tests on nulls are left to the solver."""
    closed, origin = each.closed, each.solved.origin
    return Rule((head,), (*body, *closed.body), (*negated, *closed.negated), closed.conditions, origin)


def _sure_rule(each: OpenRule) -> Rule:
    solved = each.solved
    rule = _on(each, _sure(solved.head)[0], _sure(solved.body), solved.negated)
    return rule._replace(conditions=rule.conditions + solved.conditions)


class _GapRules:
    def __init__(self, split: Split) -> None:
        self._split = split
        self._readers: dict[str, list[OpenRule]] = {}
        for each in (*split.rules, *split.ends):
            for atom in each.solved.body:
                self._readers.setdefault(atom.predicate, []).append(each)

    def rules(self) -> Iterator[Rule]:
        split = self._split
        choices: dict[str, list[OpenRule]] = {}
        for each in split.rules:
            if is_link(each.solved):
                choices.setdefault(each.solved.body[0].predicate, []).append(each)
            else:
                yield from self._plain(each)
        for links in choices.values():
            yield from self._choice(links)
        for each in split.ends:
            yield from self._matches(each, () if each in split.constraints else _sure(each.solved.body))
            yield from self._kept(each, _match(each))
        for predicate, arity in split.open.items():
            row = [Atom(predicate, numbered_variables(arity))]
            yield Rule(self._as("any", row), _sure(row))
            yield Rule(self._as("any", row, row[0].terms), self._as("gap", row, row[0].terms))
            yield Rule((Atom(used(predicate), row[0].terms),), self._as("need", row) + _sure(row))

    def _as(self, role: str, atoms: Sequence[Atom], nullable: Collection[Term] = ()) -> tuple[Atom, ...]:
        """Each with a root for every column that may hold a null."""

        def roots(atom: Atom) -> list[Term]:
            terms = [t for i, t in enumerate(atom.terms) if (atom.predicate, i) in self._split.null_positions]
            return [_root(term, nullable) for term in terms]

        return tuple([Atom(f"{atom.predicate}#{role}", (*atom.terms, *roots(atom))) for atom in atoms])

    def _plain(self, each: OpenRule) -> Iterator[Rule]:
        solved, match, existentials = each.solved, _match(each), each.rule.existentials
        if existentials:
            yield _on(each, match, self._as("any", solved.body, each.nullable))
        else:
            yield _sure_rule(each)
            yield from self._matches(each, _sure(solved.head))
        stem = "'" + each.name.replace("#", "")  # No value has such a key, since this text needs no quote.
        root = next((_root(variable, each.nullable) for variable in each.rule.frontier), Constant(stem))
        nulls: dict[Term, Term] = {v: Constant(f"{stem}null{n}") for n, v in enumerate(existentials)}
        nulls |= {_root(variable, existentials): root for variable in existentials}
        gaps, needs = (
            self._as(role, solved.head, {*each.nullable, *existentials}) for role in ("gap", "need")
        )
        for gap, need in zip(gaps, needs, strict=True):
            yield Rule((gap.substituted(nulls),), (match,))
            yield from self._kept(each, match, need.substituted(nulls))

    def _matches(self, each: OpenRule, unless: Sequence[Atom]) -> Iterator[Rule]:
        """Those that read a row of the gap."""
        gaps, anys = (self._as(role, each.solved.body, each.nullable) for role in ("gap", "any"))
        for index, gap in enumerate(gaps):
            yield _on(each, _match(each), (gap, *anys[:index], *anys[index + 1 :]), unless)

    def _kept(self, each: OpenRule, *body: Atom) -> Iterator[Rule]:
        kept = _match(each, "kept")
        yield Rule((kept,), body)
        for atom in (each.guard, *self._as("need", each.solved.body, each.nullable)):
            yield Rule((atom,), (kept,))
        # A guard has no nullable variables, so it lets in further matches. These too must find what they negate.
        for atom in self._as("need", each.solved.negated, each.nullable):
            yield Rule((atom,), (each.guard, *self._as("any", each.solved.body, each.nullable)))

    def _choice(self, links: Sequence[OpenRule]) -> Iterator[Rule]:
        """Takes the links of one choice, which differ only in their heads and have no guard."""
        trigger, nullable = links[0].solved.body, links[0].nullable
        branches, met = [link.solved.head[0] for link in links], []
        for branch in branches:
            parts = self._readers.get(branch.predicate, ())
            if not any(each.rule.existentials or each in self._split.constraints for each in parts):
                heads = [
                    rule.head[0].substituted(dict(zip(rule.body[0].terms, branch.terms, strict=True)))
                    for rule in (each.solved for each in parts)
                ]
                met.append(Atom(f"{branch.predicate}#met", variables_of(heads)))
                yield Rule((met[-1],), _sure(heads))
        unmet = self._as("unmet", trigger, nullable)
        yield Rule(unmet, self._as("any", trigger, nullable), tuple(met))
        yield from (Rule((gap,), unmet) for gap in self._as("gap", branches, nullable))
        yield Rule(self._as("need", trigger, nullable), unmet + self._as("need", branches, nullable))
