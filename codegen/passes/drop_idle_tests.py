"""Drops the test "is a constant" from variables that no null can reach."""

from __future__ import annotations

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.model import Rule


def drop_idle_tests(ruleset: RuleSet, flow: NullFlow) -> RuleSet:
    def tidied(rule: Rule) -> Rule:
        others = tuple(condition for condition in rule.conditions if condition.operator != "constant")
        if len(others) == len(rule.conditions):
            return rule
        held = flow.of(rule._replace(conditions=others))
        needed = [test for test in rule.conditions if test in others or test.terms[0] in held]
        return rule._replace(conditions=tuple(needed))

    return ruleset.with_rules(map(tidied, ruleset.rules))
