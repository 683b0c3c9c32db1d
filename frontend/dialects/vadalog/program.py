"""All Vadalog files of a program. Statements may come in any order, so most take effect at the end."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.diagnostics import Span, warning
from wardlog.frontend.dialects.foreign import ForeignReader
from wardlog.frontend.model import Atom, Variable, term_text
from wardlog.frontend.parsing.formulas import MAX_NESTING
from wardlog.frontend.parsing.statements import Statements
from wardlog.frontend.values.keys import decode

from .expressions import Translator
from .functions import AGGREGATES
from .inputs import TYPE_NAMES, Inputs
from .parameters import Parameters
from .post import PostProcessing
from .rivals import Contribution, refuse_shared_groups
from .rules import RuleLowering, sorted_rule
from .sources import Bind
from .syntax import Clause, Leaf, Node, Rejected, Tree, refusal, variables, walk
from .type_flow import ANY, INVENTED, READ, SortedRule, TypeFlow, Types, type_of
from .writer import Writer

_SIGNATURES: dict[str, tuple[tuple[type, ...], str]] = {
    "@input": ((str,), '"predicate"'),
    "@output": ((str,), '"predicate"'),
    "@include": ((str,), '"file"'),
    "@param": ((str, object), '"name", value'),
    "@bind": ((str, str, str, str), '"predicate", "csv", "folder", "file"'),
    "@mapping": ((str, int, str, str), '"predicate", position, "column", "type"'),
    "@post": ((str, str), '"predicate", "directive"'),
    "@model": ((str, str), '"predicate", "[\'column:type\', ...]"'),
}


class VadalogProgram:
    def __init__(self, statements: Statements) -> None:
        self.statements = statements
        self._writer, self._parameters = Writer(statements), Parameters(statements)
        self._inputs = Inputs(self._writer)
        self._clauses: list[tuple[Clause, ForeignReader]] = []
        self._annotations: list[Node] = []
        self._rules: list[SortedRule] = []
        self._contributions: list[Contribution] = []
        self._given: dict[tuple[str, int], Types] = {}
        self._posts: dict[str, list[tuple[str, Span]]] = {}
        self._models: list[tuple[str, str, Span]] = []
        self._definitions: Counter[str] = Counter()
        """For each predicate, its rules, and one more if it has rows from elsewhere."""

    @contextmanager
    def _statement(self) -> Iterator[None]:
        try:
            yield
        except Rejected as rejection:
            self.statements.errors.append(rejection.diagnostic)

    def note_fact(self, predicate: str, values: Sequence[Leaf]) -> None:
        self._writer.note([Atom(predicate, tuple([leaf.term for leaf in values]))])
        for index, leaf in enumerate(values):
            self._given[predicate, index] = self._given.get((predicate, index), frozenset()) | type_of(
                leaf, {}
            )

    def add(self, clause: Clause, reader: ForeignReader) -> None:
        with self._statement():
            _require_shallow(*clause.head, *clause.body)
            if clause.body or "${" in clause.span.text or not self._add_facts(clause):
                self._clauses.append((clause, reader))

    def _add_facts(self, clause: Clause) -> bool:
        """Unless they compute."""
        atoms = sorted_rule(clause, ()).head
        if any(atom.depth > 1 for atom in atoms):
            return False
        for variable in variables(*atoms):
            name = term_text(variable).removeprefix("?")
            message, hint = f"a fact cannot have the variable {name}", f'for text write "{name}"'
            raise Rejected("variable-in-fact", message, clause.span.narrowed_to(name), hint)
        for atom in atoms:
            values = [tree for tree in atom.arguments if isinstance(tree, Leaf)]
            self.note_fact(atom.name, values)
            self.statements.add_fact(Atom(atom.name, tuple([leaf.term for leaf in values])), clause.span)
        return True

    def annotate(self, annotation: Node, include: Callable[[str, Span], None]) -> None:
        with self._statement():
            _require_shallow(annotation)
            if annotation.name == "@include":
                include(self._values(annotation)[0], annotation.span)
            elif annotation.name == "@param":
                self._parameters.declare(self._values(annotation)[0], annotation.arguments[1])
            elif annotation.name == "@output" and "${" not in "".join(
                t.span.text for t in annotation.arguments
            ):
                self._apply(
                    annotation
                )  # At once, since answers are printed in the order of all files' outputs.
            else:
                self._annotations.append(annotation)

    def _values(self, annotation: Node) -> list[Any]:
        name, arguments, span, _ = annotation
        if name not in _SIGNATURES:
            raise refusal(f"annotation {name[:40]}", span)
        values = [_plain_value(self._parameters.filled(tree)) for tree in arguments]
        values = values[:2] if name == "@model" else values  # A description may follow.
        types, usage = _SIGNATURES[name]
        if len(values) != len(types) or not all(map(isinstance, values, types)):
            raise Rejected("bad-option", f"write this as {name}({usage})", span)
        return values

    def _apply(self, annotation: Node) -> None:
        (predicate, *rest), name, span = self._values(annotation), annotation.name, annotation.span
        if name == "@input":
            self._inputs.declared.setdefault(predicate, span)
        elif name == "@output":
            self.statements.outputs.setdefault(predicate, span)
        elif name == "@bind":
            self._inputs.binds.append(Bind(predicate, rest[0], rest[1], rest[2], span))
        elif name == "@mapping":
            self._inputs.map(predicate, rest[0], rest[1], rest[2], span)
        elif name == "@model":
            self._models.append((predicate, rest[0], span))
        else:
            self._posts.setdefault(predicate, []).append((rest[0], span))

    def finish(self) -> None:
        for annotation in self._annotations:
            with self._statement():
                self._apply(annotation)
        for rule, reader in self._sorted_rules():
            with self._statement():
                self._write(rule, reader)
        if not self.statements.errors:  # A broken body would be reported twice.
            refuse_shared_groups(self._contributions, self._writer)
        for source in self._inputs.readings():
            with self._statement():
                self._inputs.read(source)
        self._inputs.warn_of_outputs()
        for model in self._models:
            with self._statement():
                self._check_model(*model)
        for predicate, directives in self._posts.items():
            with self._statement():
                self._post_process(predicate, directives)

    def _sorted_rules(self) -> list[tuple[SortedRule, ForeignReader]]:
        filled = []
        for clause, reader in self._clauses:
            with self._statement():
                if "${" in clause.span.text:
                    head, body = (tuple(map(self._parameters.filled, trees)) for trees in clause[:2])
                    clause = Clause(head, body, clause.span)
                if clause.body or not self._add_facts(clause):
                    filled.append((clause, reader))
        statements = self.statements
        # So far, only other languages have added rules.
        foreign = {
            part.predicate for rule in statements.written for part in rule.head if isinstance(part, Atom)
        }
        foreign |= {spec.predicate for spec in statements.inputs}
        read = self._inputs.predicates()
        self._definitions.update({*statements.arities, *foreign, *read})
        self._definitions.update(tree.name for c, _ in filled for tree in c.head if isinstance(tree, Node))
        found = []
        for clause, reader in filled:
            with self._statement():
                found.append((sorted_rule(clause, self._definitions), reader))
        self._rules = [rule for rule, _ in found]
        for atom in (atom for rule in self._rules for atom in (*rule.head, *rule.atoms)):
            for place in [(atom.name, index) for index in range(len(atom.arguments))]:
                if atom.name in foreign or atom.name in read:
                    types = ANY if atom.name in foreign else self._inputs.types(*place)
                    self._given[place] = self._given.get(place, frozenset()) | types
        return found

    @cached_property
    def _flow(self) -> TypeFlow:
        return TypeFlow(self._rules, self._given)

    @cached_property
    def _monotone_predicates(self) -> set[str]:
        """Those of a recursion through an aggregate."""
        graph: dict[str, list[str]] = {}
        for rule in self._rules:
            for atom in rule.head:
                graph.setdefault(atom.name, []).extend(other.name for other in rule.atoms)
        component, found = component_numbers(graph), set()
        for rule in self._rules:
            if any(isinstance(tree, Node) and tree.name in AGGREGATES for tree in walk(*rule.tests)):
                read = {component.get(atom.name) for atom in rule.atoms}
                found |= {component[atom.name] for atom in rule.head} & read
        return {predicate for predicate, number in component.items() if number in found}

    def _write(self, rule: SortedRule, reader: ForeignReader) -> None:
        def is_monotone() -> bool:
            return any(atom.name in self._monotone_predicates for atom in rule.head)

        def is_pooled(aggregate: str) -> bool:
            return aggregate in ("min", "max") and self._definitions[rule.head[0].name] > 1 and is_monotone()

        def shares_value(aggregate: str) -> bool:
            predicate = rule.head[0].name
            if self._definitions[predicate] == 1 or is_pooled(aggregate):
                return True
            message = f"this {aggregate} gives {predicate} rows of its own, beside those from elsewhere"
            hint = "for one value over all, derive their rows into one predicate, and aggregate that"
            self.statements.warnings.append(warning("several-aggregates", message, rule.span, hint))
            return False

        for tree in walk(*rule.head, *rule.atoms, *rule.negated, *rule.tests):
            if isinstance(tree, Node) and tree.name[0] == "#" and self._has_equality_rules:
                raise refusal(
                    f"Skolem function {tree.name[:40]}, in a program with equality rules,", tree.span
                )
        translator = Translator(lambda: self._flow.in_rule(rule), is_monotone)
        lowering = RuleLowering(rule, translator, self._writer, shares_value, is_pooled)
        lowering.write(reader)
        self._contributions += lowering.contributions
        self.statements.warnings += translator.warnings

    @cached_property
    def _has_equality_rules(self) -> bool:
        in_others = any(not isinstance(part, Atom) for rule in self.statements.written for part in rule.head)
        return in_others or any(node.name == "=" for rule in self._rules for node in rule.head)

    def _check_model(self, predicate: str, schema: str, span: Span) -> None:
        """A model casts values, so it is let pass only if they have its types already."""
        names = [field.rpartition(":")[2].strip().lower() for field in re.findall("'([^']*)'", schema)]
        if not predicate.isidentifier() or len(names) != self.statements.arities.get(predicate, len(names)):
            raise refusal("@model with a superclass, a triple or another arity", span)
        for index, name in enumerate(names if predicate in self.statements.arities else ()):
            if not self._flow.at(predicate, index) - {INVENTED, READ} <= {TYPE_NAMES.get(name, name)}:
                raise refusal(
                    f"@model that may cast argument {index + 1} of {predicate} to {name[:40]}", span
                )

    def _post_process(self, predicate: str, directives: Sequence[tuple[str, Span]]) -> None:
        if all(text.strip() in ("unique", "certain") for text, _ in directives):
            return
        if predicate not in self.statements.arities:
            if self.statements.errors:  # A broken statement may have named it.
                return
            raise Rejected("unknown-query", f"no rule or fact has {predicate}", directives[0][1])
        arity = self.statements.arities[predicate]
        heads = (variables(atom) for rule in self._rules for atom in rule.head if atom.name == predicate)
        numbered = [Variable(f"?X{index + 1}") for index in range(arity)]
        titles = next((names for names in heads if len(names) == arity), numbered)
        may_hold_nulls = any(INVENTED in self._flow.at(predicate, index) for index in range(arity))
        PostProcessing(self._writer, predicate, tuple(titles)).apply(directives, may_hold_nulls)


def _require_shallow(*trees: Tree) -> None:
    for tree in trees:
        if isinstance(tree, Node) and tree.depth > MAX_NESTING:
            raise Rejected("too-large", f"an expression nests deeper than {MAX_NESTING}", tree.span)


def _plain_value(tree: Tree) -> str | int | None:
    if isinstance(tree, Leaf) and tree.kind == "text":
        return str(decode(str(tree.term)))
    is_position = isinstance(tree, Leaf) and tree.kind == "int" and re.fullmatch("[0-9]{1,8}", str(tree.term))
    return int(str(tree[0])) if is_position else None
