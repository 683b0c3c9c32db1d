"""Shows that the generated programs reach the hard cases: each fault, put into a pass, is caught.

Each entry names a module, a piece of its source, the faulty piece, and the programs to try.
"""

import importlib
import inspect
import types

import pytest

from tests.fuzzing import Disagreement, check
from tests.helpers.marks import mostly_slow

SKOLEM = {"strategy": "skolem"}
BLOCK = {"strategy": "block"}
DUCKDB = {"engine": "duckdb"}
FAULTS = {
    "fold forgets assumptions": (
        "codegen.fold.saturate",
        "match.assumed | {side}",
        "match.assumed",
        "guarded",
        {},
    ),
    "fold drops the assumptions of a side": (
        "codegen.fold.saturate",
        "match.assumed | view.assumed",
        "match.assumed",
        "guarded",
        {},
    ),
    "fold trusts a tentative node": (
        "codegen.fold.saturate",
        "sure=node.sure and not fact.assumed",
        "sure=True",
        "context-chains",
        {},
    ),
    "a join on merged nulls goes unseen": (
        "frontend.analysis.unseen_merges",
        "count > 1",
        "count > 2",
        "hidden-merges",
        {},
    ),
    "a test of merged nulls goes unseen": (
        "frontend.analysis.unseen_merges",
        "flow.tested(rule) & merged",
        "0",
        "hidden-merges",
        {},
    ),
    "a merge with a constant goes unseen": (
        "frontend.analysis.unseen_merges",
        "if not found <= positions:",
        "if False:",
        "hidden-merges",
        {},
    ),
    "merges leave offspring apart": (
        "frontend.analysis.unseen_merges",
        "if read & merged",
        "if False",
        "hidden-merges",
        {},
    ),
    "a chain of merges ignores a join": (
        "codegen.skolem.singularise",
        "(member, term)",
        "(member, member)",
        "merge-chains",
        {},
    ),
    "fold never lifts": ("codegen.fold.saturate", "in list(child.exports)", "in ()", "warded", {}),
    "fold merges a node's nulls": ("codegen.fold.saturate", "own_slot(index)", "own_slot(0)", "warded", {}),
    "fold tries one oldest null": (
        "codegen.fold.joins",
        "for oldest in self._sorted(nulls)",
        "for oldest in self._sorted(nulls)[:1]",
        "warded",
        {},
    ),
    "fold wants too little": (
        "codegen.fold.demand",
        "known.get(term) for",
        "known.get(term, False) for",
        "warded",
        {},
    ),
    "blocking inherits nothing from afar": (
        "codegen.block.transport",
        "readers[name] | relays",
        "readers[name]",
        "heirlooms",
        BLOCK,
    ),
    "blocking takes all nulls for equally old": (
        "codegen.block.positions",
        "elif one != other and one in held and other in held",
        "elif False",
        "colours",
        BLOCK,
    ),
    "blocking never lifts": (
        "codegen.block.transport",
        "if self._younger_than(rule.head[0], rule)",
        "if False",
        "colours",
        BLOCK,
    ),
    "blocking negates in any node": (
        "codegen.block.in_nodes",
        "Atom(OWN_SLOT, (asked.terms[index],))",
        "is_slot(asked.terms[index])",
        "colours",
        BLOCK,
    ),
    "blocking takes a smaller type for exact": (
        "codegen.block.inheritance",
        "self._typed, unless=[exceeds]",
        "self._typed",
        "journeys",
        BLOCK,
    ),
    "blocking confuses parameters": (
        "codegen.block.inheritance",
        "parameter(index))",
        "parameter(0))",
        "journeys",
        BLOCK,
    ),
    "blocking tries one bag": (
        "codegen.block.pieces",
        "in graph.bags(component)",
        "in list(graph.bags(component))[:1]",
        "rings",
        BLOCK,
    ),
    "blocking parts equal nulls": (
        "codegen.block.edges",
        "tests=differs(null, earlier)",
        "tests=()",
        "heirlooms",
        BLOCK,
    ),
    "a cut passes for an absence": (
        "codegen.skolem.split_bounds",
        "negated=upper(*rule.negated)",
        "negated=rule.negated",
        "arbitrary",
        {},
    ),
    "a stand-in equals itself": (
        "codegen.skolem.split_bounds",
        "if stand_in else",
        "if False else",
        "counted-nulls",
        {},
    ),
    "the upper bound is missing": (
        "codegen.skolem.skolemize",
        "past_the_guard += self._stand_in",
        "self._stand_in",
        "warded",
        SKOLEM,
    ),
    "nulls are per frontier": (
        "frontend.analysis.nullflow",
        "if not (rule.negated or rule.conditions)",
        "if True",
        "counted-nulls",
        {},
    ),
    "every key is harmless": (
        "frontend.analysis.equalities",
        "any(_conflicts(*pair, key, flow) for pair in writers)",
        "False",
        "keys",
        {},
    ),
    "negation does not wait for merges": (
        "codegen.skolem.merges",
        "blockers[output].add(merge)",
        "pass",
        "keys",
        {},
    ),
    "magic sets pass under negation": (
        "codegen.optimise.add_magic_sets",
        "(*remaining, *rule.negated)",
        "remaining",
        "datalog",
        {},
    ),
    "inlining captures variables": (
        "codegen.optimise.inline_rules",
        "definition.substituted(apart)",
        "definition",
        "datalog",
        {},
    ),
    "subsumption ignores negation": (
        "codegen.optimise.drop_subsumed_rules",
        "set(image.negated).issubset(special.negated)",
        "True",
        "near-subsumption",
        {},
    ),
    "projection drops a join": (
        "codegen.optimise.project_columns",
        "uses[term] > 1",
        "uses[term] > 2",
        "datalog",
        {},
    ),
    "a product wraps unwatched": (
        "codegen.numbers.integers",
        'self._watched(result, Apply("abs", (a.term,)), most)',
        "result",
        "limits",
        {},
    ),
    "a remainder has the engine's sign": (
        "codegen.numbers.integers",
        "if a.low < 0:",
        "if False:",
        "arithmetic",
        DUCKDB,
    ),
    "a product has too few places": (
        "codegen.numbers.ranges",
        "a.scale + b.scale",
        "scale",
        "arithmetic",
        DUCKDB,
    ),
    "a sum adds passing values": (
        "codegen.numbers.inline",
        "if monotone.terms_move:",
        "if False:",
        "roll-ups",
        DUCKDB,
    ),
    "a difference moves as a sum does": (
        "frontend.analysis.trends",
        'if term.name != "*":',
        'if term.name == "/":',
        "not-monotone",
        DUCKDB,
    ),
}
FIRST_SEED = {
    "blocking takes all nulls for equally old": 41,
    "blocking negates in any node": 34,
    "fold forgets assumptions": 55,
    "fold drops the assumptions of a side": 72,
    "a cut passes for an absence": 27,
    "negation does not wait for merges": 85,
    "magic sets pass under negation": 60,
    "fold trusts a tentative node": 38,
    "a product wraps unwatched": 51,
    "a remainder has the engine's sign": 15,
    "a product has too few places": 46,
    "a sum adds passing values": 7,
}
"""Where the search starts, for the faults that few programs show."""


def functions_of(namespace, module_name):
    for name, value in namespace.items():
        if inspect.isclass(value) and value.__module__ == module_name:
            yield from ((f"{name}.{inner}", f) for inner, f in functions_of(vars(value), module_name))
        elif isinstance(value, types.FunctionType) and value.__module__ == module_name:
            yield name, value


def plant(monkeypatch, name, right, wrong):
    """Swaps the code of the module's functions, so that those who imported them get the fault too."""
    module = importlib.import_module(f"wardlog.{name}")
    source = inspect.getsource(module)
    assert source.count(right) == 1, f"{name} no longer has exactly one {right!r}"
    faulty = {"__name__": module.__name__, "__package__": module.__package__}
    exec(compile(source.replace(right, wrong), module.__file__, "exec"), faulty)
    replacements = dict(functions_of(faulty, module.__name__))
    for qualified, function in functions_of(vars(module), module.__name__):
        monkeypatch.setattr(function, "__code__", replacements[qualified].__code__)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_fault_quotes_the_source(fault):
    name, right, *_ = FAULTS[fault]
    assert inspect.getsource(importlib.import_module(f"wardlog.{name}")).count(right) == 1


@pytest.mark.parametrize("fault", mostly_slow(FAULTS, quick=2))
def test_the_fault_is_caught(fault, monkeypatch):
    module, right, wrong, family, options = FAULTS[fault]
    options = {"engine": "clingo", "max_depth": 1, **options}
    first = FIRST_SEED.get(fault, 0)
    with monkeypatch.context() as patch:
        plant(patch, module, right, wrong)
        for seed in range(first, first + 100):
            try:
                check(family, seed, **options)
            except Disagreement:  # A crash would show nothing about the generator or the oracle.
                break
        else:
            pytest.fail("no generated program shows the fault")
    print("caught by seed", seed)
    check(family, seed, **options)
