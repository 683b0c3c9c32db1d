"""DuckDB expressions that do in bulk what `keys` and `order` do for one value. Tests hold the two together."""

from __future__ import annotations

from collections.abc import Collection

from wardlog.frontend.values.keys import ESCAPED_CHARACTERS, MARKERS, NUMBER_CELL
from wardlog.frontend.values.order import NUMBERS, TEXTS
from wardlog.runners.workspace.sql import sql_text


def starts_with_a_letter(text: str) -> str:
    """A test on the first bytes alone, which spares most values a regular expression."""
    return f"({text} >= 'a' OR ({text} >= 'A' AND {text} < '['))"


def is_number_sql(text: str) -> str:
    return f"regexp_full_match({text}, '{NUMBER_CELL}')"


def escaped_sql(text: str, present: Collection[str]) -> str:
    for character in ESCAPED_CHARACTERS:
        if character in present:
            text = f"replace({text}, chr({ord(character)}), '%{ord(character):02X}')"
    return text


def cell_key_sql(cell: str, kind: str, present: Collection[str]) -> str:
    """`present` holds those of the characters to escape that may occur. A NULL is an empty cell."""
    escaped = escaped_sql(cell, present)
    if kind == "iri":
        return f"CASE WHEN {cell} LIKE '<%>' THEN {escaped} ELSE concat('<', {escaped}, '>') END"
    # To trim is slow, and only a number that ends in a zero needs it.
    has_no_last_zero = f"NOT ends_with({cell}, '0')"
    if kind == "number":
        unpadded = f"regexp_replace({cell}, '^(-?)0+([0-9])', '\\1\\2')"
        return (
            f"CASE WHEN {cell} >= '1' AND ({has_no_last_zero} OR NOT contains({cell}, '.')) THEN {cell} "
            f"WHEN {cell} >= '1' AND ends_with({cell}, '.0') THEN replace({cell}, '.0', '') "
            f"ELSE {_number_key(unpadded)} END"
        )
    plain = starts_with_a_letter(cell)
    if kind == "auto":
        plain += f" OR ({cell} >= '0' AND {cell} < ':' AND NOT contains({cell}, '.'))"
        plain += f" OR ({cell} >= '-' AND {cell} < ':' AND {has_no_last_zero})"
    number = _number_key(cell) if kind == "auto" else f"'''' || {cell}"
    marked = f"coalesce({cell}, '') = '' OR contains({sql_text(MARKERS)}, left({cell}, 1))"
    return (
        f"CASE WHEN {plain} THEN {escaped} WHEN {is_number_sql(cell)} THEN {number} "
        f"WHEN {marked} THEN concat('''', {escaped}) ELSE {escaped} END"
    )


def _number_key(digits: str) -> str:
    trimmed = f"CASE WHEN contains({digits}, '.') THEN rtrim(rtrim({digits}, '0'), '.') ELSE {digits} END"
    return f"coalesce(nullif({trimmed}, '-0'), '0')"


def number_order_sql(key: str) -> str:
    """Text that sorts as the number does, exactly and at any length."""
    whole = f"length(split_part({key}, '.', 1))"
    positive = f"'p' || lpad({whole}::VARCHAR, 10, '0') || {key}"
    negative = (
        f"'n' || (9999999999 - {whole})::VARCHAR || translate({key}, '0123456789', '9876543210') || '~'"
    )
    return f"CASE WHEN {key} LIKE '-%' THEN {negative} ELSE {positive} END"


def text_sql(key: str) -> str:
    return f"url_decode(CASE WHEN {key} LIKE '''%' THEN substr({key}, 2) ELSE {key} END)"


def print_order_sql(key: str) -> str:
    return (
        f"CASE WHEN {starts_with_a_letter(key)} AND NOT contains({key}, '%') THEN '1' || {key} "
        f"WHEN {is_number_sql(key)} THEN '0' || {number_order_sql(key)} "
        f"WHEN contains('<@^_', left({key}, 1)) THEN '2' || {key} ELSE '1' || {text_sql(key)} END"
    )


def ranks_sql(keys: str) -> str:
    """Rows (key, kind, rank) for the numbers and texts in the column `k` of a query."""
    return (
        f"SELECT k AS c0, CASE WHEN {is_number_sql('k')} THEN {NUMBERS} ELSE {TEXTS} END AS c1, "
        f"row_number() OVER (ORDER BY {print_order_sql('k')}) AS c2 "
        f"FROM ({keys}) WHERE NOT contains('<@^_#', left(k, 1))"
    )
