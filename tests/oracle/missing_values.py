"""Programs over tables with missing values, each rule of which is written in SQL too, for SQLite to answer."""

import random
import sqlite3
from contextlib import closing
from typing import NamedTuple

_TABLES = {"a": 2, "b": 2, "c": 3, "d": 1}
_VALUES = (None, None, 0, 1, 2, 3)


class Case(NamedTuple):
    text: str
    facts: dict
    status: str
    answers: dict


class _Body:
    """Each part is a pair: in the rule language, and in SQL."""

    def __init__(self, chance, arities):
        self.chance, self.parts, self.tables, self.tests, self.columns = chance, [], [], [], {}
        for number in range(chance.choice((1, 1, 2, 2, 3))):
            name = chance.choice(list(arities))
            self.tables.append(f"{name} AS t{number}")
            terms = [self._term(f"t{number}.c{column}") for column in range(arities[name])]
            self.parts.append(f"{name}({', '.join(terms)})")
        for _ in range(chance.choice((0, 0, 1, 2)) if self.columns else 0):
            chance.choice((self._compare, self._negate, self._name))(arities)

    def _term(self, column):
        if self.chance.random() < 0.1:
            self.tests.append(f"{column} = 1")
            return "1"
        variable = "?" + self.chance.choice("UVWXYZ")
        if variable in self.columns:
            self.tests.append(f"{column} = {self.columns[variable]}")
        self.columns.setdefault(variable, column)
        return variable

    def value(self, depth=1):
        luck = self.chance.random()
        if not self.columns or luck < 0.08:
            return "2", "2"
        if luck < 0.7 or not depth:
            return self.chance.choice(list(self.columns.items()))
        form = self.chance.choice(("({} + {})", "({} * {})", "coalesce({}, {})"))
        return tuple(map(form.format, self.value(depth - 1), self.value(depth)))

    def _compare(self, arities):
        operator = self.chance.choice(("=", "=", "!=", "<", "<="))
        part, test = map(f"{{}} {operator} {{}}".format, self.value(), self.value())
        self.parts.append(part)
        self.tests.append(test)

    def _negate(self, arities):
        name = self.chance.choice(list(arities))
        values = [self.value() if self.chance.random() < 0.8 else ("_", None) for _ in range(arities[name])]
        tests = [f"n.c{column} = {sql}" for column, (_, sql) in enumerate(values) if sql]
        self.parts.append(f"not {name}({', '.join(text for text, _ in values)})")
        self.tests.append(f"NOT EXISTS (SELECT 1 FROM {name} AS n WHERE {' AND '.join([*tests, '1'])})")

    def _name(self, arities):
        name, (text, sql) = f"?N{len(self.columns)}", self.value()
        self.parts.append(f"{name} = {text}")
        self.columns[name] = sql

    @property
    def text(self):
        return ", ".join(self.parts)

    @property
    def sql(self):
        return f"FROM {', '.join(self.tables)} WHERE {' AND '.join([*self.tests, '1'])}"


def _aggregate(body):
    name, (text, sql) = body.chance.choice(("sum", "min", "max", "count", "count()", "avg")), body.value()
    if name == "count()":
        return name, "count(*)"
    if name == "avg":  # Times a multiple of any likely count, so that floats are exact.
        return f"floor(avg({text}) * 60)", f"sum({sql}) * 60 / count({sql})"
    return f"{name}({text})", f"count(DISTINCT {sql})" if name == "count" else f"{name}({sql})"


def _rule(name, arity, body):
    if arity > 1 and body.columns and body.chance.random() < 0.35:
        # A group that `=` may fix to a constant still needs a match, as in SQL.
        group = body.chance.choice([item for item in body.columns.items() if "N" not in item[0]])
        values, ending = [group, *(_aggregate(body) for _ in range(arity - 1))], f" GROUP BY {group[1]}"
    else:
        values, ending = [body.value() for _ in range(arity)], ""
    texts, columns = zip(*values, strict=True)
    return f"{name}({', '.join(texts)}) :- {body.text} .", f"SELECT {', '.join(columns)} {body.sql}{ending}"


def generate_missing(seed):
    chance = random.Random(seed)
    facts = {
        name: list(
            {tuple(chance.choice(_VALUES) for _ in range(arity)): 0 for _ in range(chance.randint(2, 7))}
        )
        for name, arity in _TABLES.items()
    }
    arities, lines, answers, status = {}, [], {}, "complete"
    with closing(sqlite3.connect(":memory:")) as database:

        def create(name, arity, rows):
            database.execute(f"CREATE TABLE {name}({', '.join(f'c{column}' for column in range(arity))})")
            database.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * arity)})", rows)
            arities[name] = arity

        for name, rows in facts.items():
            create(name, _TABLES[name], rows)
        for name in ("p", "q", "r", "s"):
            arity = chance.randint(1, 3)
            rules = [_rule(name, arity, _Body(chance, arities)) for _ in range(chance.choice((1, 1, 2)))]
            lines += [text for text, _ in rules]
            answers[name] = {row for _, sql in rules for row in database.execute(sql)}
            create(name, arity, answers[name])
        lines.append("path(?X, ?Y) :- a(?X, ?Y) . path(?X, ?Z) :- path(?X, ?Y), b(?Y, ?Z) .")
        step = "SELECT path.c0, b.c1 FROM path, b WHERE path.c1 = b.c0"
        answers["path"] = set(
            database.execute(f"WITH RECURSIVE path AS (SELECT * FROM a UNION {step}) SELECT * FROM path")
        )
        if chance.random() < 0.3 and (body := _Body(chance, arities)).columns:
            (left, one), (right, other) = body.value(0), body.value(0)
            lines.append(f"{body.text} -> {left} = {right} .")
            if database.execute(f"SELECT 1 {body.sql} AND {one} <> {other}").fetchone():
                status = "inconsistent"
    return Case("\n".join([*lines, f"@output {', '.join(answers)} ."]), facts, status, answers)
