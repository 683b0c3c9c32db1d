"""The before-and-after examples in the passes' docstrings."""

import doctest
import importlib
import pkgutil

import pytest

from wardlog import codegen
from wardlog.codegen.ruleset import Input, RuleSet
from wardlog.frontend import printing, simplify
from wardlog.frontend.load import load_text


def rules(text):
    """A rule set whose output is q, and in which every predicate without rules is an input."""
    program = load_text(text)
    derived = {atom.predicate for rule in program.rules for atom in rule.head}
    inputs = {name: Input.whole(name, n) for name, n in program.arities.items() if name not in derived}
    return RuleSet(program.rules, inputs, {"q": program.arities["q"]})


MODULES = [
    importlib.import_module(m.name) for m in pkgutil.walk_packages(codegen.__path__, "wardlog.codegen.")
]
EXAMPLES = [
    example
    for module in (*MODULES, printing, simplify)
    for example in doctest.DocTestFinder().find(module, extraglobs={"rules": rules})
    if example.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name.rpartition(".")[2])
def test_example(example):
    assert doctest.DocTestRunner().run(example).failed == 0
