"""Chooses who reasons: rules on an engine, which suits bulk data, or the reasoner, which takes every axiom."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.model import Rule
from wardlog.frontend.owl.graph import Purpose
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, Lookup, NormalForm
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.vocabulary import is_literal

from .as_tables import fits_tables
from .functional import needs_merging
from .patterns import hangs_by_one_link, rolled_up
from .theory import Theory

MANY_LOOKUPS = 300
"""From here on, the fixed rules over tables are quicker than folding a rule for each axiom."""
HARD_TO_FOLD = 2000
"""Folding may try each demand with each qualified lookup, and then each set of them."""


class Method(Enum):
    PREDICATES = "a rule for each axiom"
    TABLES = "fixed rules over tables of axioms"
    REASONER = "the reasoner, whose facts the query then reads"


class Plan(NamedTuple):
    method: Method
    normal: NormalForm
    rules: list[Rule]
    """The user's and the query's, in the shape that suits the method."""
    needs_equal_names: bool = False
    """Whether the reasoner must first say which names are one."""


def plan_for(theory: Theory) -> Plan:
    if theory.task.has_unique_names:
        return _with_unique_names(theory)
    if theory.task.purpose is Purpose.RUN:
        return _with_equal_names(theory)
    if theory.normal.needs_reasoner or theory.normal.functional or theory.normal.keys:
        message = "under owl, this ontology needs choices, equal names or SWRL, and compiled source has none"
        hint = "--entailment owl2rl or owl2el compiles the axioms that it covers"
        raise unsupported_error("unsupported-export", message, hint=hint)
    return _by_rules(theory)


def _with_equal_names(theory: Theory) -> Plan:
    whole, module = theory.normal, theory.module(theory.questions(theory.rules)).normal
    is_misused = Roles(module).misused()  # This also sets the irregular chains apart.
    equates = bool(module.functional or module.keys)
    # Rules match times and durations by their spelling.
    compares_values = any(map(is_literal, whole.nominals)) or _compares_values(module)
    if not (module.needs_reasoner or equates or is_misused or compares_values):
        if plan := _as_tables(theory):
            return plan
        if not (module.demands and (module.chains or module.typed or _is_hard_to_fold(module))):
            return _by_rules(theory)
    if (rules := theory.rules_about_names) is not None:
        return Plan(Method.REASONER, whole, rules)
    if not module.needs_reasoner:
        return _by_rules(theory)._replace(needs_equal_names=equates)
    message = "a blank node that no class expression stands for matches only terms of the graph here"
    theory.omissions.warn("undecided", message)
    return Plan(Method.REASONER, whole, theory.rules)


def _with_unique_names(theory: Theory) -> Plan:
    normal = theory.normal
    roles = Roles(normal)
    invents_keys = normal.keys and any(
        demand.role.name in normal.data_properties for demand in normal.demands
    )
    may_be_inexact = normal.needs_reasoner or roles.misused() or invents_keys
    if not may_be_inexact and (plan := _as_tables(theory)):
        return plan
    beyond_rules = [(Outside("OneOf in a superclass"), axiom) for _, _, axiom in normal.singletons]
    beyond_rules += [(Outside("owl:topObjectProperty"), axiom) for axiom in normal.universal]
    is_hard = may_be_inexact or needs_merging(normal, roles) or _is_hard_to_fold(normal)
    may_reason = theory.task.purpose is Purpose.RUN and not theory.rules_use_triples
    if is_hard and may_reason and (rules := theory.rules_about_names) is not None:
        return Plan(Method.REASONER, normal, rules)
    for reason, axiom in beyond_rules:
        theory.omissions.axiom(reason, axiom)
    return _by_rules(theory)


def _compares_values(normal: NormalForm) -> bool:
    return any(role.name in normal.data_properties for role in normal.compared_roles)


def _is_hard_to_fold(normal: NormalForm) -> bool:
    def pairs(lookups: list[Lookup]) -> int:
        return len(normal.demands) * sum(lookup.filler != ANYTHING for lookup in lookups)

    return pairs(normal.lookups) >= HARD_TO_FOLD or pairs(Roles(normal).without_chains()[1]) >= HARD_TO_FOLD


def _rolled_up(theory: Theory, *, backwards: bool) -> list[Rule]:
    links = theory.properties - theory.normal.data_properties
    return [rolled_up(rule, theory.normaliser, links, backwards=backwards) for rule in theory.rules]


def _is_large(normal: NormalForm) -> bool:
    return sum(lookup.filler != ANYTHING for lookup in normal.lookups) >= MANY_LOOKUPS


def _rules_part(theory: Theory, rules: list[Rule]) -> NormalForm:
    """Under owl, rules are right only for the axioms that can matter."""
    is_cut = theory.task.regime == "owl" and theory.task.purpose is Purpose.RUN
    return theory.module(theory.questions(rules)).normal if is_cut else theory.normal


def _as_tables(theory: Theory) -> Plan | None:
    is_compiled = theory.task.purpose in (Purpose.RUN, Purpose.EXPORT)
    if not (_is_large(theory.normal) and is_compiled) or theory.rules_use_triples:
        return None
    rules = _rolled_up(theory, backwards=False)
    normal = _rules_part(theory, rules)
    fits = all(map(hangs_by_one_link, rules)) and fits_tables(normal, Roles(normal))
    return Plan(Method.TABLES, normal, rules) if fits else None


def _by_rules(theory: Theory) -> Plan:
    if plan := _as_tables(theory):
        return plan
    normal = theory.normal
    rules = _rolled_up(theory, backwards=True) if normal.chains or _is_large(normal) else theory.rules
    return Plan(Method.PREDICATES, _rules_part(theory, rules), rules)
