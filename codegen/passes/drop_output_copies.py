"""Lets an engine hand over a derived predicate itself, where an output would only copy it."""

from __future__ import annotations

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.model import Rule, variables_of


def drop_output_copies(ruleset: RuleSet) -> tuple[RuleSet, dict[str, str]]:
    """Also returns, for each output, the one that now has its rows. Rules may read these, so no pass can follow.

    >>> drop_output_copies(rules("e(X, Y) -> t(X, Y) . t(X, Y), e(Y, Z) -> t(X, Z) . t(A, B) -> q(A, B) ."))[1]
    {'q': 't'}
    """
    by_head = ruleset.by_head()
    holders = {output: output for output in ruleset.outputs}
    for output in ruleset.outputs:
        match by_head.get(output):
            case [Rule([head], [source], (), ())] if (
                head.terms == source.terms == variables_of([head]) and source.predicate in by_head
            ):
                holders[output] = source.predicate
    dropped = {output for output, holder in holders.items() if holder != output}
    rules = tuple([rule for rule in ruleset.rules if rule.head[0].predicate not in dropped])
    outputs = {holders[output]: arity for output, arity in ruleset.outputs.items()}
    return RuleSet(rules, ruleset.inputs, outputs), holders
