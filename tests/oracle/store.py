"""Facts, and joins over them. Dicts stand in for sets, so that no order depends on hashing."""

from functools import lru_cache
from operator import itemgetter

from tests.oracle.syntax import Var, variables


class Null:
    """Equal only to itself. `symbol` names the rule and the variable that made it."""

    __slots__ = ("depth", "symbol")

    def __init__(self, symbol, depth):
        self.symbol, self.depth = symbol, depth


def depth_of(values):
    return max([v.depth for v in values if type(v) is Null], default=0)


def has_null(values):
    return Null in map(type, values)


class OutOfWork(Exception):
    pass


@lru_cache(maxsize=4096)
def _picker(indexes):
    if len(indexes) > 1:
        return itemgetter(*indexes)
    return itemgetter(slice(indexes[0], indexes[0] + 1) if indexes else slice(0))


@lru_cache(maxsize=4096)
def _plan(atoms, wanted):
    """Join steps that start at the first atom and drop each column once nothing needs it."""
    columns = start = tuple(dict.fromkeys(t for a in atoms for t in a.args if not isinstance(t, Var)))
    todo, steps = list(atoms), []
    while todo:
        atom = todo.pop(0)
        bound = tuple(i for i, t in enumerate(atom.args) if t in columns)
        key = _picker(tuple(columns.index(atom.args[i]) for i in bound))
        repeats = [(atom.args.index(t), i) for i, t in enumerate(atom.args) if atom.args.index(t) < i]
        wide = columns + atom.args
        needed = {*wanted, *(t for a in todo for t in a.args)}
        columns = tuple(t for t in dict.fromkeys(wide) if t in needed) if todo else wanted
        steps.append((atom, bound, key, repeats, _picker(tuple(map(wide.index, columns)))))
        todo.sort(key=lambda a, known=columns: -sum(v in known for v in variables([a])))
    return start, steps


class Store:
    def __init__(self, facts, work):
        self.work = work
        self.reset(facts)

    def reset(self, facts):
        self.rows, self.indexes = {}, {}
        for pred, row in facts:
            self.add(pred, row)

    def __iter__(self):
        return ((pred, row) for pred, rows in self.rows.items() for row in rows)

    def __contains__(self, fact):
        return fact[1] in self.rows.get(fact[0], ())

    def spend(self, amount):
        self.work -= amount
        if self.work < 0:
            raise OutOfWork

    def add(self, pred, row):
        rows = self.rows.setdefault(pred, {})
        if row in rows:
            return False
        rows[row] = None
        for positions, index in self.indexes.get(pred, {}).items():
            index.setdefault(_picker(positions)(row), []).append(row)
        return True

    def index(self, pred, positions):
        indexes = self.indexes.setdefault(pred, {})
        if positions not in indexes:
            indexes[positions] = _grouped(self.rows.get(pred, ()), positions)
        return indexes[positions]

    def join(self, atoms, wanted, first_rows=None, constants_only=()):
        """The distinct values of `wanted` over all matches. `first_rows` narrows the first atom."""
        start, steps = _plan(tuple(atoms), tuple(wanted))
        table = [start]
        for atom, bound, key, repeats, keep in steps:
            index = self.index(atom.pred, bound) if first_rows is None else _grouped(first_rows, bound)
            ground = [i for i, t in enumerate(atom.args) if t in constants_only]
            first_rows, joined = None, {}
            for left in table:
                rows = index.get(key(left), ())
                self.spend(len(rows))
                for i, j in repeats:
                    rows = [row for row in rows if row[i] == row[j]]
                for i in ground:
                    rows = [row for row in rows if type(row[i]) is not Null]
                for row in rows:
                    joined[keep(left + row)] = None
            if not joined:
                return []
            table = list(joined)
        return table


def _grouped(rows, positions):
    groups, key = {}, _picker(positions)
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups
