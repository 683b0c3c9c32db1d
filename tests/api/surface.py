"""Describes the public API and the flags, one fact to a line.

After adding to either, renew the record: python -m tests.api.surface
"""

import argparse
import ast
import dataclasses
import inspect
import textwrap
from pathlib import Path

import wardlog
from wardlog.cli.arguments import parser

RECORD = Path(__file__).with_suffix(".txt")

MADE_BY_CALLERS = {"IRI", "BlankNode", "Literal", "Null", "Store"}
"""The constructors of the other classes are Wardlog's own business."""

PROTOCOL_METHODS = {
    *("__bool__", "__contains__", "__getitem__", "__iter__", "__len__"),
    *("__enter__", "__exit__", "_repr_html_", "_repr_svg_"),
}


def parameters(function):
    """Names, order, kinds and defaults. Annotations are left out, since no caller depends on their text."""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature([p for p in bare if p.name != "self"]))


def attributes(kind):
    """The names that the class itself defines, declares, or uses in `__init__`."""
    names = {*vars(kind), *inspect.get_annotations(kind)}
    if inspect.isfunction(init := vars(kind).get("__init__")) and not dataclasses.is_dataclass(kind):
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(init)))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
                names.add(node.attr)
    return names


def class_lines(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("wardlog.")]
    yield name + (parameters(kind) if name in MADE_BY_CALLERS else "")
    for base in kind.__mro__[1:]:
        if base.__name__ in wardlog.__all__ or base in (Exception, str, tuple):
            yield f"{name} subclasses {base.__name__}"
    for member in sorted(set().union(*map(attributes, own))):
        if not member.startswith("_") or member in PROTOCOL_METHODS:
            value = getattr(kind, member, None)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            yield f"{name}.{member}{parameters(value) if is_method else ''}"


def api_lines():
    for name in sorted(wardlog.__all__):
        value = getattr(wardlog, name)
        if inspect.isclass(value):
            yield from class_lines(name, value)
        else:
            yield name + (parameters(value) if inspect.isfunction(value) else "")


def flag_lines(command):
    positionals = [action for action in command._actions if not action.option_strings]
    flags = sorted((a for a in command._actions if a.option_strings), key=lambda a: a.option_strings)
    for position, action in enumerate([*positionals, *flags], 1):
        for name in action.option_strings or [f"argument {position} {action.metavar or action.dest}"]:
            start = f"{command.prog} {name}"
            facts = [f"values={1 if action.nargs is None else action.nargs}"]
            if action.option_strings and action.required:
                facts.append("required")
            if isinstance(action, argparse._AppendAction):
                facts.append("repeats")
            if action.default not in (None, [], argparse.SUPPRESS):
                facts.append(f"default={action.default}")
            yield f"{start}: {', '.join(facts)}"
            yield from (f"{start} = {choice}" for choice in sorted(action.choices or ()))
    for action in positionals:
        if isinstance(action, argparse._SubParsersAction):
            for _, subcommand in sorted(action.choices.items()):
                yield from flag_lines(subcommand)


def surface():
    return [*api_lines(), *flag_lines(parser([]))]


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in surface()), encoding="utf-8")
