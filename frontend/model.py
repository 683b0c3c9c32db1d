"""Terms, atoms and rules. One immutable model serves from the parser to the emitters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from .diagnostics import Diagnostic, Span
from .input_spec import InputSpec as InputSpec
from .values.keys import source_text

ORDER_OPERATORS = frozenset({"<", "<=", ">", ">="})
INTEGER_MARK = "#"
"""Before an operator, says that it compares two machine integers."""
ASSIGN = ":="
"""The condition that its second term has a value, which is the first. It binds the first if nothing else does."""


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


class Apply(NamedTuple):
    """A function of some terms. It stands in rules only once computations are inlined."""

    name: str
    arguments: tuple[Term, ...]
    source: str = ""
    """The result predicate of the computation that it came from."""


class Aggregate(NamedTuple):
    """`count`, `sum`, `min` or `max` over the matches that agree on the rest of the head. Likewise."""

    name: str
    arguments: tuple[Term, ...]
    source: str = ""


Term: TypeAlias = Variable | Constant | Skolem | Successor | Apply | Aggregate | int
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
    if isinstance(term, Apply) and not term.name.isidentifier():
        return f"({f' {term.name} '.join(map(term_text, term.arguments))})"
    arguments = ", ".join(map(term_text, term.arguments))
    if isinstance(term, Apply | Aggregate):
        return f"{term.name}({arguments})"
    return f"{name_text(term.symbol)}({arguments})" if isinstance(term, Skolem) else f"1 + max({arguments})"


def is_generated(predicate: str) -> bool:
    """A `#` outside an IRI marks a predicate that the compiler made, so that it can meet no user's name."""
    return "#" in predicate and predicate[-1] != ">" and not predicate.rstrip("0123456789").endswith(">/")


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


class SignTest(Condition):
    """That a factor is not negative. The compiler adds it to a user's rule, so a proof leaves it out."""

    __slots__ = ()


def may_coincide(one: Atom, other: Atom) -> bool:
    return all(
        a == b or isinstance(a, Variable) or isinstance(b, Variable)
        for a, b in zip(one.terms, other.terms, strict=True)
    )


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

    @property
    def bound_variables(self) -> tuple[Variable, ...]:
        """Those of the body's atoms, then those that an assignment gives a value."""
        assigned = variables_in(terms[0] for operator, terms in self.conditions if operator == ASSIGN)
        return tuple(dict.fromkeys([*variables_of(self.body), *assigned]))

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


class Function(NamedTuple):
    """The result has the argument's columns, which these are, and then the value."""

    parameters: tuple[Variable, ...]
    value: Apply


class Grouping(NamedTuple):
    """The argument and the result start with the columns of the group. Each aggregate adds one to the result."""

    width: int
    aggregates: tuple[tuple[str, tuple[int, ...]], ...]
    """Each name, with the columns of the argument that it takes."""
    needs_a_match: bool
    """If not, an empty argument counts and sums to 0."""
    skipping: tuple[tuple[int, ...], ...] = ()
    """If values may be missing: for each aggregate, the columns in which one makes it skip the row."""


class Monotone(NamedTuple):
    """An aggregate inside a recursion. The argument has the group, for a sum then its contributor, and a value.

    A sum takes the greatest value of each contributor. The result has the group and the final value.
    """

    name: str
    width: int
    passing: str
    """The predicate through which the recursion reads the value so far."""
    terms_move: bool


class Moving(NamedTuple):
    """An argument of a user's predicate whose value changes while a recursion runs."""

    rises: bool | None
    """None if it may move either way."""
    aggregate: str | None
    """None if the predicate only carries the value."""


class Fault(NamedTuple):
    """A row of `predicate` shows that the aggregate with the result `about` is not monotone on this data."""

    predicate: str
    about: str
    diagnostic: Diagnostic
    columns: tuple[str, ...]


class Presumption(NamedTuple):
    """What the compiler took for granted of a column, from the rules alone. Data given later must bear it out."""

    predicate: str
    column: int
    holds: Callable[[str], bool]
    diagnostic: Diagnostic
    about: str
    """It matters only to the queries that need this predicate."""


Compute: TypeAlias = Callable[[Sequence[tuple[str, ...]]], Iterable[tuple[str, ...]]]


class Restatement(NamedTuple):
    """A rule from `argument` to `result`, which does what a step does if the `operands` hold plain numbers."""

    rule: str
    operands: frozenset[int]
    needs_integers: bool
    finish: Compute | None = None


class Leading(NamedTuple):
    """A step needs only the first so many `rows` in SPARQL's order of a column, and those level with the last."""

    column: int
    descending: bool
    rows: int


class TextTest(NamedTuple):
    """That SPARQL's CONTAINS, STRSTARTS, STRENDS or `=` has this outcome on a column and a plain string."""

    function: str
    column: int
    conversions: tuple[str, ...]
    """STR, LANG, LCASE or UCASE, each applied to what the one before gave."""
    text: str
    outcome: bool


class Sieve(NamedTuple):
    """A step keeps only rows that pass these tests. If it `is_exact`, it keeps them all."""

    tests: tuple[TextTest, ...]
    is_exact: bool


Shortcut: TypeAlias = Restatement | Leading | Sieve


class Step(NamedTuple):
    compute: Compute
    shortcut: Shortcut | None = None


@dataclass(frozen=True)
class Computation:
    """Facts that come from a function or an aggregate, and not from a rule.

    An engine that can compute the `formula` exactly does so. Otherwise Python does, between two runs of the engine:
    `compute` gets the null-free rows of `argument` as keys, each once, and returns the rows of `result`.
    Both predicates have their arities in the program, and no rule derives `result`.
    """

    argument: str
    result: str
    compute: Compute
    description: str
    row_by_row: bool
    """Whether more rows in can only mean more rows out, as for a function but not for an aggregate."""
    origin: Span | None = None
    apart_by: tuple[int, ...] | None = None
    """Rows of the argument that differ in these columns can be computed apart, each lot in another process.

    With no columns, all rows are one lot. None if it keeps state, and so must run in this process.
    """
    formula: Function | Grouping | Monotone | None = None
    steps: tuple[Step, ...] = ()
    """If it has no formula, what `compute` does in turn."""
    meets_missing: bool = False
    """Whether a missing value may come in. The engines would take it for a literal."""
    picks_any_rows: bool = False
    """Whether it is `row_by_row` but for a free choice among its rows, as a LIMIT without an order is."""

    @property
    def keeps_rows_sure(self) -> bool:
        """Whether part of its argument gives part of a right result."""
        return self.row_by_row or self.picks_any_rows

    @property
    def needs_python(self) -> bool:
        return self.formula is None or self.meets_missing

    @property
    def predicates(self) -> tuple[str, ...]:
        """Those that it fills."""
        return (self.result, self.formula.passing) if isinstance(self.formula, Monotone) else (self.result,)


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
    faults: tuple[Fault, ...] = ()
    presumptions: tuple[Presumption, ...] = ()
    aborts: Mapping[Span, Diagnostic] = field(default_factory=dict)
    """By origin, the constraints that the user did not write. A broken one is this error, and no inconsistency."""
    given_to: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Where the facts of a predicate go, if an aggregate in a recursion takes them."""
    moving: Mapping[tuple[str, int], Moving] = field(default_factory=dict)
    """By predicate and position."""
    overloads: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    """For a name that has several arities, the predicate of each."""

    def each_arity(self, names: Iterable[str]) -> tuple[str, ...]:
        """What these names ask for. A query's label hides a predicate of the same name."""
        overloads = {name: own for name, own in self.overloads.items() if name not in self.labels}
        return tuple([one for name in names for one in overloads.get(name, {0: name}).values()])

    @property
    def checks(self) -> tuple[Rule, ...]:
        """The bodies of the constraints and equality rules."""
        return (*self.constraints, *(equality.when for equality in self.equalities))

    @property
    def statements(self) -> tuple[Rule, ...]:
        """Everything that has a body."""
        return (*self.rules, *self.checks)


def aggregates_in(terms: Iterable[Term]) -> Iterator[Aggregate]:
    for term in terms:
        if isinstance(term, Aggregate):
            yield term
        elif isinstance(term, Apply):
            yield from aggregates_in(term.arguments)


def aggregate_of(rule: Rule) -> Aggregate | None:
    """The first in its head. In a recursion there is only one, and it is the last argument."""
    return next(aggregates_in(rule.head[0].terms), None)


def ordered_assignments(rule: Rule) -> list[tuple[Term, Term]]:
    """Each target with its expression, after those that bind the expression's variables."""
    waiting = [(terms[0], terms[1]) for operator, terms in rule.conditions if operator == ASSIGN]
    bound: set[Term] = set(variables_of(rule.body)) if waiting else set()
    ordered = []
    while waiting:
        ordered.append(next(pair for pair in waiting if bound.issuperset(variables_in(pair[1:]))))
        waiting.remove(ordered[-1])
        bound.add(ordered[-1][0])
    return ordered
