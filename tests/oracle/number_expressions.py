"""Generators of expressions and aggregates over awkward columns."""

import json

from .number_syntax import TEXT_TESTS, XSD

SMALL = ["0", "1", "2", "3", "5", "7", "10", "12"]
_SIGNED = [*SMALL, "-1", "-2", "-3", "-7", "-10"]
_DECIMALS = [
    "0",
    "0.5",
    "-0.5",
    "1.5",
    "2.5",
    "-2.5",
    "0.25",
    "0.1",
    "-0.05",
    "1",
    "3",
    "-1",
    "12.75",
    "0.001",
]
_FINE = ["0.000000001", "1.000000000000000001", "-0.0000000000000000001", "123456789.123456789", "2", "-0.5"]
_WORDS = ["a", "b", "ab", "abc", '"a b"', '"B"', '" a "', '"b.a"']
_ODD_TEXT = [
    json.dumps(text, ensure_ascii=False)
    for text in [
        *(
            "",
            "7",
            "-1.5",
            "007",
            "1.0",
            "1e2",
            "é",
            "ßa",
            "İ",
            "😀a",
            "\uffee",
            "\xa0a",
            "e\u0301",
            "50%",
            "%25",
            "a%",
        ),
        *(
            "'",
            "'a",
            "it's",
            'a"b',
            "a\\b",
            "a\tb",
            "a\n",
            "<a>",
            "_",
            "#a",
            "@a",
            "^a",
            "?a",
            "-",
            "!",
            "-0",
        ),
    ]
]
_TERMS = ["<urn:a>", "<urn:x:%41>", '"a"@en', '"7"@en', '""@en', '"a b"@de', "_:b"]
_TYPED = [
    f'"{text}"^^<{XSD}{kind}>'
    for text, kind in [("013", "integer"), ("4.50", "decimal"), ("1.1E1", "double"), ("2020-01-02", "date")]
]
ORDERS = ["<", "<=", ">", ">="]


def near(rng, bits):
    """Numbers at a limit, and some whose sums or products reach it."""
    root = int(2 ** (bits / 2))
    sizes = [2**bits, 2 ** (bits - 1), 2**bits // 10, 2**bits // 3, 2**bits // 300, root, root]
    chosen = rng.sample(sizes, 2)
    close = [str(rng.choice([1, 1, -1]) * (rng.choice(chosen) + rng.randint(-2, 1))) for _ in range(4)]
    return [*close, *rng.sample(["0", "1", "-1", "2", "3", "-2", "0.5", "0.001"], 3)]


class _Expressions:
    def __init__(self, rng, columns, constants, with_text):
        self.rng, self._columns, self._constants, self._with_text = rng, columns, constants, with_text
        self._operators = "++--**" + "/" * (rng.random() < 0.25)  # No engine can store any quotient.

    def number(self, names, depth):
        rng = self.rng
        if depth <= 0:
            return rng.choice(names if rng.random() < 0.7 else self._constants)
        a, b = self.number(names, depth - 1), self.number(names, rng.randrange(depth))
        if self._with_text and rng.random() < 0.4:
            t, u = self.text(names, depth - 1), self.text(names, 0)
            return rng.choice([f"strlen({t})", f"strlen({t})", f"position({t}, {u})", f"number({t})"])
        a, b = rng.sample([a, b], 2)
        return rng.choice(
            [
                *(f"({a} {operator} {b})" for operator in self._operators),
                *(f"{name}({a}, {b})" for name in ("mod", "least", "greatest")),
                *(f"{name}({a})" for name in ("abs", "floor", "ceil", "round")),
                f"round({a}, {rng.choice([-1, 0, 1, 2])})",
                f"({a} / {rng.choice([2, -4, 10, 0.5, 1000])})",
                f"{rng.choice(['floor', 'ceil', 'round'])}({a} / {b})",
            ]
        )

    def text(self, names, depth):
        rng = self.rng
        if depth <= 0:
            return rng.choice(rng.choice([names, names, names, names, _WORDS, _ODD_TEXT]))
        t, u, v = self.text(names, depth - 1), self.text(names, 0), self.text(names, 0)
        i, j = (rng.choice([*_SIGNED[:4], "-1", "4294967297", self.number(names, 1)]) for _ in "ij")
        return rng.choice(
            [
                *(f"{name}({t})" for name in ("str", "upper", "lower", "trim", rng.choice(["str", "iri"]))),
                *(f"{name}({t}, {u})" for name in ("concat", "concat", "before", "after", "least")),
                f"replace({t}, {u}, {v})",
                f"substr({t}, {i})",
                f"substr({t}, {i}, {j})",
                f"str({self.number(names, 1)})",
            ]
        )

    def value(self, names):
        is_text = self._with_text and self.rng.random() < 0.65
        return (self.text if is_text else self.number)(names, self.rng.choice([0, 1, 1, 1, 2, 2, 3]))

    def test(self, names):
        rng = self.rng
        if self._with_text and rng.random() < 0.5:
            test = rng.choice(TEXT_TESTS)
            part = rng.choice(['"^a"', '"[0-9]$"', '"a.|%"']) if test == "matches" else self.text(names, 0)
            return f"{rng.choice(['', 'not '])}{self.text(names, rng.randrange(2))} {test} {part}"
        left = value if "?" in (value := self.value(names)) and rng.random() < 0.6 else rng.choice(names)
        right = rng.choice([self.value(names)] * 3 + [f"{self.number(names, 0)} / {self.number(names, 0)}"])
        left, right = rng.sample([left, right], 2)
        return f"{left} {rng.choice([*ORDERS, *ORDERS, '!=', '!=', '='])} {right}"

    def _aggregate(self, names):
        rng = self.rng
        name = rng.choice(["count", "sum", "sum", "avg", "min", "max"])
        if name == "count":
            return f"count({', '.join(self.value(names) for _ in range(rng.randrange(3)))})"
        taken = self.value(names) if name in ("min", "max") else self.number(names, rng.randrange(3))
        return f"{name}({taken}){rng.choice(['', '', '', ' * 2', ' - 0.5'])}"

    def program(self):
        rng, lines, sources = self.rng, [], ["t", "u"]
        for name in sources:
            first, second = rng.choice(self._columns), rng.choice(self._columns)
            rows = [f"{name}({rng.choice(first)}, {rng.choice(second)}) ." for _ in range(rng.randint(2, 7))]
            lines.append(" ".join(rows))
        for index in range(rng.randint(1, 3)):
            names, body = ["?A", "?B"], [f"{rng.choice([*sources, sources[-1]])}(?A, ?B)"]
            for _ in range(rng.choice([0, 0, 1, 1, 2])):
                other, fresh, value = rng.choice(sources), f"?V{len(names)}", self.value(names)
                literal = rng.choice(
                    [
                        *(self.test(names), self.test(names), f"{fresh} = {value}"),
                        *(f"{other}({value}, {fresh})", f"{other}({fresh}, {rng.choice([*names, '_'])})"),
                        f"not {other}({rng.choice([*names, '_'])}, {value})",
                    ]
                )
                body.append(literal)
                names += [fresh] if fresh in literal else []
            head = [rng.choice([*names, self.value(names)]), self.value(names)]
            if rng.random() < 0.35:
                group = rng.choice(
                    [head[0] if "?" in head[0] else "all", "?A", "all", self._aggregate(names)]
                )
                head = rng.sample([group, self._aggregate(names)], 2)
            name = (
                sources[-1] if index and rng.random() < 0.2 and sources[-1] not in str(body) else f"p{index}"
            )
            lines.append(f"{name}({', '.join(head)}) :- {', '.join(body)} .")
            sources += [name] if name not in sources else []
        shown = sources[2:] if rng.random() < 0.7 else sources[2:][::-1]
        return "\n".join([*lines, f"@output {', '.join(shown)} ."])


def _arithmetic(rng):
    usual = [SMALL, _SIGNED, _SIGNED, _DECIMALS, ["-1", "-4"], ["0"]]
    columns = rng.choice([[SMALL, _SIGNED], usual, usual, usual, [_DECIMALS, _FINE]])
    return _Expressions(rng, columns, [*_SIGNED, "0.5", "-1.5", "0.1"], False).program()


def _limits(rng):
    bits = rng.choice([29, 30, 30, 30, 31, 63, 63, 127])
    constants = [*near(rng, bits), "0.001", "1000"]
    return _Expressions(rng, [near(rng, bits), near(rng, bits), _SIGNED], constants, False).program()


def _mixed(rng):
    strays = rng.sample(rng.choice([_WORDS, _ODD_TEXT, _TERMS, _TYPED, _ODD_TEXT + _TERMS]), 3)
    columns = [rng.sample(numbers, 5) + strays for numbers in (_SIGNED, _DECIMALS, near(rng, 63))]
    return _Expressions(rng, [*columns, _SIGNED], _SIGNED, rng.random() < 0.3).program()


def _text(rng):
    odd = rng.sample(_ODD_TEXT, 4)
    columns = [_WORDS, odd, odd + rng.sample(rng.choice([_WORDS, _TERMS, _TYPED, _DECIMALS]), 3), _SIGNED]
    return _Expressions(rng, columns, _SIGNED, True).program()


EXPRESSIONS = {"arithmetic": _arithmetic, "limits": _limits, "mixed-columns": _mixed, "text": _text}
