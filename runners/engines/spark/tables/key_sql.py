"""Spark expressions that do in bulk what `keys` and `order` do for one value. Tests hold the two together."""

from __future__ import annotations

from decimal import Decimal

from wardlog.frontend.values.keys import ESCAPED_CHARACTERS, MARKERS, NUMBER_CELL
from wardlog.runners.engines.spark.dialect import spark_text
from wardlog.runners.sources.cells import EMPTY

EMPTY_SQL = spark_text(EMPTY)
PLAIN_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"

_QUOTE = spark_text("'")
_MIDDLE = 5 * 10**11
"""Added to an exponent, this always gives twelve digits."""
_COMPLEMENT = ("0123456789", "9876543210")


def matches(text: str, pattern: str) -> str:
    whole = rf"\A(?:{pattern})\z"
    return f"({text} RLIKE {spark_text(whole)})"


def starts_with_one_of(text: str, characters: str) -> str:
    return f"(left({text}, 1) IN ({', '.join(map(spark_text, characters))}))"


def is_number_sql(text: str) -> str:
    """The test on the first byte spares most values the regular expression."""
    return f"({text} < ':' AND {matches(text, NUMBER_CELL)})"


def escaped_sql(text: str) -> str:
    codes = ", ".join(spark_text(f"%{ord(character):02X}") for character in ESCAPED_CHARACTERS)
    every = f"aggregate(array({codes}), {text}, (sofar, code) -> replace(sofar, url_decode(code), code))"
    needed = spark_text(r'[%"\\\x00-\x1f\x7f]')
    return f"IF({text} RLIKE {needed}, {every}, {text})"


def cell_key_sql(cell: str, kind: str) -> str:
    """For a cell that is escaped already and not NULL. One of the kind `number` is empty or a PLAIN_NUMBER."""
    if kind == "iri":
        return f"IF({cell} = '', {EMPTY_SQL}, IF({cell} LIKE '<%>', {cell}, '<' || {cell} || '>'))"
    if kind == "number":
        digits = f"regexp_replace({cell}, '^(-?)0+([0-9])', '$1$2')"
        return f"IF({cell} = '', {EMPTY_SQL}, {number_key_sql(digits)})"
    number = number_key_sql(cell) if kind == "auto" else f"{_QUOTE} || {cell}"
    marked = f"{cell} = '' OR {starts_with_one_of(cell, MARKERS)}"
    return (
        f"CASE WHEN {is_number_sql(cell)} THEN {number} WHEN {marked} THEN {_QUOTE} || {cell} ELSE {cell} END"
    )


def number_key_sql(digits: str) -> str:
    trimmed = f"TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM {digits}))"
    return f"IF({matches(digits, '-0[.0]*')}, '0', IF(contains({digits}, '.'), {trimmed}, {digits}))"


def text_sql(key: str) -> str:
    """The text that a key stands for. url_decode would take a plus for a space."""
    bare = f"IF(startswith({key}, {_QUOTE}), substr({key}, 2), {key})"
    return f"IF(contains({key}, '%'), url_decode(replace({bare}, '+', '%2B')), {bare})"


def number_order(number: Decimal) -> str:
    """Text that sorts as the number does, exactly and at any size: the sign, the exponent, then the digits."""
    if not number.is_finite() or not number:
        return "o" if not number else "m" if number < 0 else "q"
    digits, exponent = "".join(map(str, number.as_tuple().digits)).rstrip("0"), number.adjusted() + 1
    if number > 0:
        return f"p{_MIDDLE + exponent}{digits}"
    return f"n{_MIDDLE - exponent}{digits.translate(str.maketrans(*_COMPLEMENT))}~"


def number_order_sql(key: str) -> str:
    significant = f"TRIM(LEADING '0' FROM translate({key}, '-.', ''))"
    fraction = f"IF(contains({key}, '.'), length({key}) - instr({key}, '.'), 0)"
    exponent, digits = f"(length({significant}) - {fraction})", f"TRIM(TRAILING '0' FROM {significant})"
    complement = f"translate({digits}, '{_COMPLEMENT[0]}', '{_COMPLEMENT[1]}')"
    return (
        f"CASE WHEN {key} = '0' THEN 'o' "
        f"WHEN startswith({key}, '-') THEN 'n' || string({_MIDDLE} - {exponent}) || {complement} || '~' "
        f"ELSE 'p' || string({_MIDDLE} + {exponent}) || {digits} END"
    )


def print_order_sql(key: str) -> str:
    return (
        f"CASE WHEN {is_number_sql(key)} THEN '0' || {number_order_sql(key)} "
        f"WHEN {starts_with_one_of(key, '<@^_')} THEN '2' || {key} ELSE '1' || {text_sql(key)} END"
    )
