"""Terms, atoms and rules. One immutable model serves from the parser to the emitters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from .diagnostics import Diagnostic, Span
from .input_spec import InputSpec as InputSpec
from .values.keys import source_text

ORDER_OPERATORS = frozenset({"<", "<=", ">", ">="})


# Terms are strings because the compiler hashes them by the million. No key starts with "?", so a variable
# never equals a constant.
class Variable(str):
    """Spelled with its leading question mark. A `#` marks one that the user did not name."""

    __slots__ = ()

    @property
    def is_anonymous(self) -> bool:
        return self.startswith("?_#")


class Constant(str):
    """The key of a value."""

    __slots__ = ()


class Skolem(NamedTuple):
    """The null that `symbol` makes from `arguments`. It stands only in heads, and only after compiling."""

    symbol: str
    arguments: tuple[Term, ...]


class Successor(NamedTuple):
    """One more than the greatest of some machine integers. It stands only in heads."""

    arguments: tuple[Term, ...]


Term: TypeAlias = Variable | Constant | Skolem | Successor | int
"""An `int` is a machine integer of the compiler's own, such as a depth. Users' numbers are constants."""

Substitution: TypeAlias = Mapping[Term, Term]


def substitute(terms: Iterable[Term], substitution: Substitution) -> tuple[Term, ...]:
    return tuple(
        [
            term._replace(arguments=substitute(term.arguments, substitution))
            if isinstance(term, tuple)
            else substitution.get(term, term)
            for term in terms
        ]
    )


def variables_in(terms: Iterable[Term]) -> Iterator[Variable]:
    for term in terms:
        if isinstance(term, Variable):
            yield term
        elif isinstance(term, tuple):
            yield from variables_in(term.arguments)


def term_text(term: Term) -> str:
    if isinstance(term, Variable):
        return "_" if term.is_anonymous else term.removesuffix("#").replace("#", "_")
    if isinstance(term, Constant):
        return source_text(term)
    if isinstance(term, int):
        return str(term)
    arguments = ", ".join(map(term_text, term.arguments))
    return f"{name_text(term.symbol)}({arguments})" if isinstance(term, Skolem) else f"1 + max({arguments})"


def is_generated(predicate: str) -> bool:
    """A `#` outside an IRI marks a predicate that the compiler made, so that it can meet no user's name."""
    return "#" in predicate and not predicate.endswith(">")


def name_text(predicate: str) -> str:
    return predicate.replace("#", "_") if is_generated(predicate) else predicate


class Atom(NamedTuple):
    predicate: str
    terms: tuple[Term, ...]

    def substituted(self, substitution: Substitution) -> Atom:
        return Atom(self.predicate, substitute(self.terms, substitution))

    def __str__(self) -> str:
        return f"{name_text(self.predicate)}({', '.join(map(term_text, self.terms))})"


def variables_of(atoms: Iterable[Atom]) -> tuple[Variable, ...]:
    """Each once, in the order of first use."""
    return tuple(dict.fromkeys(variables_in([term for atom in atoms for term in atom.terms])))


class Condition(NamedTuple):
    """A comparison of two terms, or the compiler's test "constant" or "null" of one."""

    operator: str
    terms: tuple[Term, ...]

    def substituted(self, substitution: Substitution) -> Condition:
        return Condition(self.operator, substitute(self.terms, substitution))

    def __str__(self) -> str:
        texts = [term_text(term) for term in self.terms]
        return f" {self.operator} ".join(texts) if len(texts) == 2 else f"@{self.operator}({texts[0]})"


def is_constant(term: Term) -> Condition:
    return Condition("constant", (term,))


def is_null(term: Term) -> Condition:
    return Condition("null", (term,))


class Rule(NamedTuple):
    """With an empty head, a constraint. A variable that is only in the head is existential."""

    head: tuple[Atom, ...]
    body: tuple[Atom, ...]
    negated: tuple[Atom, ...] = ()
    conditions: tuple[Condition, ...] = ()
    origin: Span | None = None

    @property
    def existentials(self) -> tuple[Variable, ...]:
        known = {term for atom in self.body for term in atom.terms}
        if all(term in known for atom in self.head for term in atom.terms):
            return ()
        return tuple([variable for variable in variables_of(self.head) if variable not in known])

    @property
    def frontier(self) -> tuple[Variable, ...]:
        known = {term for atom in self.body for term in atom.terms}
        return tuple([variable for variable in variables_of(self.head) if variable in known])

    @property
    def tested_variables(self) -> set[Variable]:
        """Those in negated atoms and conditions."""
        return {*variables_of(self.negated), *(v for c in self.conditions for v in variables_in(c.terms))}

    def substituted(self, substitution: Substitution) -> Rule:
        return Rule(
            tuple([atom.substituted(substitution) for atom in self.head]),
            tuple([atom.substituted(substitution) for atom in self.body]),
            tuple([atom.substituted(substitution) for atom in self.negated]),
            tuple([condition.substituted(substitution) for condition in self.conditions]),
            self.origin,
        )

    @property
    def body_text(self) -> str:
        parts = [*map(str, self.body), *(f"not {atom}" for atom in self.negated), *map(str, self.conditions)]
        return ", ".join(parts)

    def __str__(self) -> str:
        head = ", ".join(map(str, self.head)) or "false"
        return f"{self.body_text} -> {head} ." if self.body_text else f"{head} ."


class Equality(NamedTuple):
    """Wherever the body of `when` matches, the two terms are one value."""

    when: Rule
    left: Term
    right: Term

    def __str__(self) -> str:
        return f"{self.when.body_text} -> {term_text(self.left)} = {term_text(self.right)} ."


@dataclass(frozen=True)
class Computation:
    """Facts that no engine can derive. Python works them out between two runs of the engine.

    `compute` gets the null-free rows of `argument` as keys, each once, and returns the rows of `result`.
    Both predicates have their arities in the program, and no rule derives `result`.
    """

    argument: str
    result: str
    compute: Callable[[Sequence[tuple[str, ...]]], Iterable[tuple[str, ...]]]
    description: str
    row_by_row: bool
    """Whether more rows in can only mean more rows out, as for a function but not for an aggregate."""
    origin: Span | None = None
    apart_by: tuple[int, ...] | None = None
    """Rows of the argument that differ in these columns can be computed apart, each lot in another process.

    With no columns, all rows are one lot. None if it keeps state, and so must run in this process.
    """


@dataclass(frozen=True)
class Program:
    """All that the files said. A query is a rule whose head predicate is among the outputs."""

    rules: tuple[Rule, ...] = ()
    constraints: tuple[Rule, ...] = ()
    equalities: tuple[Equality, ...] = ()
    facts: Mapping[str, list[tuple[str, ...]]] = field(default_factory=dict)
    inputs: tuple[InputSpec, ...] = ()
    outputs: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    """The predicate behind each output that is named by a label."""
    arities: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()
    computations: tuple[Computation, ...] = ()

    @property
    def checks(self) -> tuple[Rule, ...]:
        """The bodies of the constraints and equality rules."""
        return (*self.constraints, *(equality.when for equality in self.equalities))

    @property
    def statements(self) -> tuple[Rule, ...]:
        """Everything that has a body."""
        return (*self.rules, *self.checks)
