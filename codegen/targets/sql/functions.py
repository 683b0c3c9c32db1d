"""The operations of typed rules, in SQL. Each is a template, and gives NULL only where it says so."""

from __future__ import annotations

from collections.abc import Callable

from wardlog.frontend.values.keys import ESCAPED_CHARACTERS, MARKERS, NUMBER_CELL

_NUMBER = NUMBER_CELL.replace(r"\.", "[.]")


def sql_functions(
    literal: Callable[[str], str],
    text: str,
    matches: str,
    divided: str,
    unescaped: str,
    starts: str,
    ends: str,
) -> dict[str, str]:
    """From the few that differ between engines. `{integer}` stands for the type of integers."""
    quote = literal("'")
    is_number = f"({{0}} < ':' AND {matches.format('{0}', _NUMBER)})"
    digits = "concat(split_part({0}, '.', 1), rpad(split_part({0}, '.', 2), {1}, '0'))"
    sign = "CASE WHEN {0} < 0 THEN '-' ELSE '' END"
    whole = f"CAST(abs({divided.format('{0}', '{2}')}) AS {text})"
    fraction = f"TRIM(TRAILING '0' FROM lpad(CAST(abs({{0}} % {{2}}) AS {text}), {{1}}, '0'))"
    unquoted = f"CASE WHEN left({{0}}, 1) = {quote} THEN substr({{0}}, 2) ELSE {{0}} END"
    escaped = "{0}"
    for character in ESCAPED_CHARACTERS:
        escaped = f"replace({escaped}, chr({ord(character)}), '%{ord(character):02X}')"
    markers = ", ".join(map(literal, ("", *MARKERS)))
    first = "greatest({1}, 1)"
    return {
        **{name: f"({{}} {name} {{}})" for name in "+-*"},
        **{name: f"{name}({{}}, {{}})" for name in ("least", "greatest", "concat")},
        **{name: f"{name}({{}})" for name in ("abs", "upper", "lower")},
        "div": divided,
        "rem": "({} % {})",
        "is_number": is_number,
        "is_known": "CAST({} IS NOT NULL AS INTEGER)",
        # These three give NULL for a key of another kind.
        "integer": f"CAST(CASE WHEN {is_number} THEN split_part({{0}}, '.', 1) END AS {{integer}})",
        "number": f"CAST(CASE WHEN {is_number} THEN {digits} END AS {{integer}})",
        "term_text": (
            "CASE left({0}, 1) WHEN '_' THEN NULL WHEN '<' THEN substr({0}, 2, length({0}) - 2) "
            "WHEN '@' THEN substr({0}, instr({0}, ' ') + 1) WHEN '^' THEN substr({0}, instr({0}, ' ') + 1) "
            f"ELSE {unquoted} END"
        ),
        "units": f"CAST({digits} AS {{integer}})",
        "integer_key": f"CAST({{}} AS {text})",
        "decimal_key": f"TRIM(TRAILING '.' FROM concat({sign}, {whole}, '.', {fraction}))",
        "text_key": f"concat(CASE WHEN left({{0}}, 1) IN ({markers}) OR {is_number} THEN {quote} ELSE '' END, {{0}})",
        "unquoted": unquoted,
        "unescaped": unescaped,
        "escaped": escaped,
        "strlen": "CAST(length({}) AS {integer})",
        "position": "CAST(instr({}, {}) AS {integer})",
        "trim": "TRIM(BOTH ' ' FROM {})",
        "replace": "replace({}, {}, {})",
        "suffix": f"substr({{0}}, CAST({first} AS INTEGER))",
        "substr": f"substr({{0}}, CAST({first} AS INTEGER), CAST(greatest({{1}} + {{2}} - {first}, 0) AS INTEGER))",
        "before": "substr({0}, 1, greatest(instr({0}, {1}) - 1, 0))",
        "after": "CASE WHEN instr({0}, {1}) > 0 THEN substr({0}, instr({0}, {1}) + length({1})) ELSE '' END",
        "contains": "CAST(contains({}, {}) AS INTEGER)",
        "starts_with": f"CAST({starts}({{}}, {{}}) AS INTEGER)",
        "ends_with": f"CAST({ends}({{}}, {{}}) AS INTEGER)",
    }
