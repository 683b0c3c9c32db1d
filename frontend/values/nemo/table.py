"""Nemo's functions and aggregates, by their names in `.wlog`."""

from __future__ import annotations

import math
import operator
from functools import partial, reduce
from urllib.parse import quote

from wardlog.frontend.values.floats import DOUBLE, FLOAT
from wardlog.frontend.values.functions import Builtin
from wardlog.frontend.values.keys import encode, iri_key, text_key
from wardlog.frontend.values.types import IRI, BlankNode

from . import arithmetic, conversions, patterns, strings
from .arithmetic import INTEGER, LIMIT, by_type, comparing, folding, on_bits, shift_width, wrapped
from .conversions import has_number_type, is_a, on_booleans
from .strings import graphemes, in_its_language, of_one, of_two, offset_of

_unary, _binary, _any_number = partial(Builtin, 1, 1), partial(Builtin, 2, 2), partial(Builtin, 1, 100)

FUNCTIONS = {
    "nemo_add": _any_number(folding(operator.add)),
    "nemo_subtract": _binary(folding(operator.sub)),
    "nemo_multiply": _any_number(folding(operator.mul)),
    "nemo_divide": _binary(by_type(arithmetic.quotient, operator.truediv)),
    "nemo_least": _any_number(folding(min)),
    "nemo_greatest": _any_number(folding(max)),
    "nemo_rem": _binary(by_type(arithmetic.remainder, math.fmod)),
    "nemo_pow": _binary(by_type(arithmetic.power, math.pow)),
    "nemo_log": _binary(arithmetic.logarithm),
    "nemo_luka": _any_number(arithmetic.lukasiewicz),
    "nemo_abs": _unary(by_type(lambda value: wrapped(abs(value)), abs)),
    "nemo_invertsign": _unary(by_type(operator.neg, operator.neg)),
    "nemo_sqrt": _unary(by_type(math.isqrt, math.sqrt)),
    "nemo_sin": _unary(by_type(None, math.sin)),
    "nemo_cos": _unary(by_type(None, math.cos)),
    "nemo_tan": _unary(by_type(None, math.tan)),
    "nemo_round": _unary(by_type(int, arithmetic.round_half_up)),
    "nemo_ceil": _unary(by_type(int, math.ceil)),
    "nemo_floor": _unary(by_type(int, math.floor)),
    "nemo_numless": _binary(comparing(operator.lt)),
    "nemo_numlesseq": _binary(comparing(operator.le)),
    "nemo_numgreater": _binary(comparing(operator.gt)),
    "nemo_numgreatereq": _binary(comparing(operator.ge)),
    # Nemo starts from the greatest integer, so the sign is lost.
    "nemo_bitand": _any_number(on_bits(lambda *values: reduce(operator.and_, values, LIMIT - 1))),
    "nemo_bitor": _any_number(on_bits(lambda *values: reduce(operator.or_, values))),
    "nemo_bitxor": _any_number(on_bits(lambda *values: reduce(operator.xor, values))),
    "nemo_bitshl": _binary(on_bits(lambda value, places: value << shift_width(places))),
    "nemo_bitshr": _binary(on_bits(lambda value, places: value >> shift_width(places))),
    "nemo_bitshru": _binary(on_bits(lambda value, places: value % (2 * LIMIT) >> shift_width(places))),
    "nemo_concat": _any_number(strings.concat),
    "nemo_substr": Builtin(2, 3, strings.substring),
    "nemo_strbefore": _binary(strings.before),
    "nemo_strafter": _binary(strings.after),
    "nemo_strlen": _unary(of_one(lambda text: len(graphemes(text)))),
    "nemo_strrev": _unary(in_its_language(lambda text: "".join(reversed(graphemes(text))))),
    "nemo_ucase": _unary(in_its_language(str.upper)),
    "nemo_lcase": _unary(in_its_language(str.lower)),
    "nemo_uriencode": _unary(of_one(partial(quote, safe=""))),
    "nemo_uridecode": _unary(of_one(strings.uri_decoded)),
    "nemo_compare": _binary(of_two(lambda first, second: (first > second) - (first < second))),
    "nemo_levenshtein": _binary(of_two(strings.edit_distance)),
    "nemo_contains": _binary(of_two(lambda text, part: offset_of(text, part) is not None)),
    "nemo_strstarts": _binary(of_two(lambda text, part: offset_of(text, part) == 0)),
    "nemo_strends": _binary(of_two(strings.ends_with)),
    "nemo_regex": _binary(of_two(patterns.matches)),
    "nemo_lang": _unary(lambda key: text_key(strings.string_of(key)[1])),
    "nemo_strlang": _binary(strings.with_language),
    "nemo_str": _unary(lambda key: text_key(conversions.lexical_form(key))),
    "nemo_fullstr": _unary(lambda key: text_key(conversions.full_form(key))),
    "nemo_datatype": _unary(lambda key: iri_key(conversions.datatype_of(key))),
    "nemo_int": _unary(conversions.to_integer),
    "nemo_float": _unary(partial(conversions.to_floating, FLOAT)),
    "nemo_double": _unary(partial(conversions.to_floating, DOUBLE)),
    "nemo_iri": _unary(conversions.to_iri),
    "nemo_isinteger": _unary(has_number_type(INTEGER)),
    "nemo_isfloat": _unary(has_number_type(FLOAT)),
    "nemo_isdouble": _unary(has_number_type(DOUBLE)),
    "nemo_isnumeric": _unary(has_number_type(INTEGER, FLOAT, DOUBLE)),
    "nemo_isiri": _unary(is_a(IRI)),
    "nemo_isstring": _unary(is_a(str)),
    "nemo_isnull": _unary(is_a(BlankNode)),
    "nemo_equality": _binary(lambda first, second: encode(first == second)),
    "nemo_unequality": _binary(lambda first, second: encode(first != second)),
    "nemo_and": _any_number(on_booleans(all)),
    "nemo_or": _any_number(on_booleans(any)),
    "nemo_not": _unary(on_booleans(lambda values: not any(values))),
}

AGGREGATES = {"nemo_sum": arithmetic.total, "nemo_min": arithmetic.least, "nemo_max": arithmetic.greatest}
