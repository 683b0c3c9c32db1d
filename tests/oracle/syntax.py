"""Programs as plain tuples, to and from `.wlog` text. Constants are `str` or `int`."""

import json
import re
from collections import namedtuple

Var = namedtuple("Var", "name")
Atom = namedtuple("Atom", "pred args negated", defaults=[False])
Comparison = namedtuple("Comparison", "op args")


def variables(literals):
    """The variables of some atoms and comparisons, in order of first use."""
    return list(dict.fromkeys(t for literal in literals for t in literal.args if isinstance(t, Var)))


def substitute(literals, mapping):
    return tuple(x._replace(args=tuple(mapping.get(t, t) for t in x.args)) for x in literals)


class Rule(namedtuple("Rule", "body head kind", defaults=["rule"])):
    """`kind` is rule, query, constraint (no head) or equality (the head is one `=` comparison)."""

    @property
    def positive(self):
        return [x for x in self.body if isinstance(x, Atom) and not x.negated]

    @property
    def negative(self):
        return [x for x in self.body if isinstance(x, Atom) and x.negated]

    @property
    def comparisons(self):
        return [x for x in self.body if isinstance(x, Comparison)]

    @property
    def head_atoms(self):
        return [x for x in self.head if isinstance(x, Atom)]

    @property
    def existentials(self):
        bound = variables(self.positive)
        return [v for v in variables(self.head) if v not in bound]


class Program(namedtuple("Program", "facts rules")):
    """`rules` holds all four kinds of rule."""

    @property
    def query_names(self):
        return list(dict.fromkeys(r.head[0].pred for r in self.rules if r.kind == "query"))

    def of_kind(self, kind):
        return [r for r in self.rules if r.kind == kind]


def render(program):
    lines = [_literal(fact) for fact in program.facts] + [_rule(rule) for rule in program.rules]
    return "".join(f"{line} .\n" for line in lines)


def _rule(rule):
    body, head = (", ".join(map(_literal, part)) for part in (rule.body, rule.head))
    return f"{head} <- {body}" if rule.kind == "query" else f"{body} -> {head or 'false'}"


def _literal(literal):
    args = [_term(t) for t in literal.args]
    if isinstance(literal, Comparison):
        return f" {literal.op} ".join(args)
    return f"{'not ' if literal.negated else ''}{literal.pred}({', '.join(args)})"


def _term(term):
    if isinstance(term, Var):
        return f"?{term.name}"
    if isinstance(term, str) and re.fullmatch(r"(?!(not|true|false|exists)\Z)[a-z][a-z0-9_]*", term):
        return term
    return json.dumps(term, ensure_ascii=False)


_TOKEN = re.compile(r'%[^\n]*|"(?:[^"\\]|\\.)*"|->|<-|[<>!]=|-\d+|\??\w+|\S')


def parse(text):
    """Read the subset that `render` writes; anything else is a ValueError."""
    tokens = ["", "", *reversed([t for t in _TOKEN.findall(text) if t[0] != "%"])]

    def accept(token):
        return tokens[-1] == token and tokens.pop()

    def take(pattern):
        if not re.fullmatch(pattern, tokens[-1]):
            raise ValueError(f"unexpected {tokens[-1] or 'end of text'!r}")
        return tokens.pop()

    def several(item):
        items = [item()]
        while accept(","):
            items.append(item())
        return tuple(items)

    def term():
        token = take(r'\?\w+|[a-z]\w*|-?\d+|".*"')
        if token[0] == "?":
            return Var(token[1:])
        return token if token[0].isalpha() else json.loads(token)

    def literal():
        negated = bool(accept("not"))
        if not negated and tokens[-2] != "(":
            left, op = term(), take(r"[<>]=?|!?=")
            return Comparison(op, (left, term()))
        pred = take(r"\w+")
        take(r"\(")
        args = () if tokens[-1] == ")" else several(term)
        take(r"\)")
        return Atom(pred, args, negated)

    facts, rules = [], []
    while tokens[-1]:
        first = several(literal)
        if accept("<-"):
            rules.append(Rule(several(literal), first, "query"))
        elif not accept("->"):
            facts += first
        elif accept("false"):
            rules.append(Rule(first, (), "constraint"))
        else:
            head = several(literal)
            rules.append(Rule(first, head, "equality" if isinstance(head[0], Comparison) else "rule"))
        take(r"\.")
    return Program(tuple(facts), tuple(rules))


def shuffled(program, rng):
    """The same program with its facts, rules, body literals and head atoms in another order."""

    def mix(items):
        return tuple(rng.sample(items, len(items)))

    rules = [Rule(mix(r.body), mix(r.head), r.kind) for r in program.rules]
    return Program(mix(program.facts), mix(rules))


# Names that look like those the compiler makes, or like two of its names joined.
PREDICATE_NAMES = (
    "r r_rule r_rule_2 r_rule_N r_data r_upper r_node depth value value_rank known t0 n derived recurring"
)
VARIABLE_NAMES = "N 2_N N_deeper _1 1 log depth Depth X1 x1 X2 X_2 C_1 F_1 Rank_0 Kind_0 MAX0 V1 Value_1"


def renamed(program, rng):
    """The same program with other names for its variables and for all predicates but the queries."""
    queries = program.query_names
    literals = [*program.facts, *(x for r in program.rules for x in r.body + r.head)]
    old = sorted({x.pred for x in literals if isinstance(x, Atom)} - set(queries))
    unused = [*PREDICATE_NAMES.split(), *(f"n{i}" for i in range(len(old) - 10))]
    names = dict(zip(old, rng.sample(unused, len(old)), strict=True))

    def rename(part, mapping):
        part = substitute(part, mapping)
        return tuple(x._replace(pred=names.get(x.pred, x.pred)) if isinstance(x, Atom) else x for x in part)

    rules = []
    for rule in program.rules:
        used = variables(rule.body + rule.head)
        mapping = dict(zip(used, map(Var, rng.sample(VARIABLE_NAMES.split(), len(used))), strict=True))
        rules.append(Rule(rename(rule.body, mapping), rename(rule.head, mapping), rule.kind))
    return Program(rename(program.facts, {}), tuple(rules))
