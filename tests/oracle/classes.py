"""Syntactic properties of a list of rules, straight from their definitions."""

from tests.oracle.syntax import variables


def harmful(rule, affected):
    """The body variables that occur only in affected positions, and so may be bound to a null."""
    atoms = rule.positive
    harmless = {t for a in atoms for i, t in enumerate(a.args) if (a.pred, i) not in affected}
    return set(variables(atoms)) - harmless


def affected_positions(rules):
    """The (predicate, index) pairs that may hold a null."""
    affected = set()
    while True:
        size = len(affected)
        for rule in rules:
            nullable = harmful(rule, affected).union(rule.existentials)
            affected |= {(a.pred, i) for a in rule.head_atoms for i, t in enumerate(a.args) if t in nullable}
        if len(affected) == size:
            return affected


def has_ward(rule, affected):
    nullable = harmful(rule, affected)
    dangerous = nullable.intersection(variables(rule.head))
    atoms = rule.positive
    return not dangerous or any(
        dangerous <= set(ward.args)
        and not nullable & set(ward.args) & set(variables(atoms[:i] + atoms[i + 1 :]))
        for i, ward in enumerate(atoms)
    )


def is_warded(rules):
    """Also: negation is on harmless variables only, and each inequality has a harmless side."""
    affected = affected_positions(rules)
    for rule in rules:
        nullable = harmful(rule, affected)
        if rule.kind == "rule" and not has_ward(rule, affected):
            return False
        if nullable.intersection(variables(rule.negative)):
            return False
        if any(c.op == "!=" and nullable.issuperset(c.args) for c in rule.comparisons):
            return False
    return True


def is_guarded(rules):
    """Also: only null-free predicates are negated. Queries need no guard."""
    with_nulls = {pred for pred, _ in affected_positions(rules)}
    for rule in rules:
        used = set(variables(rule.body))
        if rule.kind != "query" and used and not any(used <= set(a.args) for a in rule.positive):
            return False
        if any(a.pred in with_nulls for a in rule.negative):
            return False
    return True


def is_triq(rules):
    """Weakly frontier-guarded, and the nulls of each negated atom or inequality are in one positive atom."""
    affected = affected_positions(rules)
    for rule in rules:
        nullable = harmful(rule, affected)
        tests = [*rule.negative, *(c for c in rule.comparisons if c.op == "!=")]
        needs = [variables([test]) for test in tests] + [variables(rule.head)] * (rule.kind == "rule")
        for nulls in map(nullable.intersection, needs):
            if nulls and not any(nulls <= set(atom.args) for atom in rule.positive):
                return False
    return True


def strata(rules, heads_together=False):
    """The earliest stratum in which each rule can run, or None if negation lies on a cycle.

    `heads_together` asks for the stricter reading, in which a rule's head predicates share a stratum.
    """
    level = {}
    edges = [
        [(a.pred, int(a.negated)) for a in r.positive + r.negative + (r.head_atoms if heads_together else [])]
        for r in rules
    ]
    while True:
        before = dict(level)
        levels = [max((level.get(pred, 0) + step for pred, step in reads), default=0) for reads in edges]
        if max(levels, default=0) > len(rules):
            return None
        for rule, n in zip(rules, levels, strict=True):
            for atom in rule.head_atoms:
                level[atom.pred] = max(n, level.get(atom.pred, 0))
        if level == before:
            return levels
