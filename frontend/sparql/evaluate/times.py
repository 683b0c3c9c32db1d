"""XPath's arithmetic on dates, times and durations, and the functions that take them apart."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from wardlog.frontend.values.dates import FIELDS, WIDEST_ZONE, Moment, moment_text, seconds_text, zone_text
from wardlog.frontend.values.durations import (
    DAY_TIME,
    DURATION,
    YEAR_MONTH,
    Duration,
    duration_text,
    local_time_after,
)
from wardlog.frontend.values.floats import shortest_digits
from wardlog.frontend.values.numbers import divide as exact_quotient

from .terms import DATE_TIME, DECIMAL, MOMENTS, Kind, NoValue, Term, number, string, typed

_LONGEST = 10**900
_SECONDS_DIGITS = 18
"""A product or a quotient is rounded to this many, after the point."""
_UNITS = ("year", "month", "day", "hours", "minutes", "seconds")
_WHOLE_MOMENTS = (Kind.DATE_TIME, Kind.DATE, Kind.TIME)


def _require(condition: object) -> None:
    if not condition:
        raise NoValue


def duration_term(duration: Duration, datatype: str) -> Term:
    """There is no duration such as "a month less a day"."""
    _require(
        duration.months * duration.seconds >= 0 and all(-_LONGEST < part < _LONGEST for part in duration)
    )
    return typed(duration_text(duration, datatype), datatype)


def moment_term(local_time: Fraction | int, zone: str, datatype: str) -> Term:
    _require(-_LONGEST < local_time < _LONGEST)
    return typed(moment_text(local_time, datatype) + zone, datatype)


def _datatype(moment: Term) -> str:
    return DATE_TIME if moment.kind is Kind.DATE_TIME else moment.datatype


def _moved(term: Term, duration: Duration, datatype: str) -> Term:
    if term.kind is Kind.DURATION:
        total = Duration(term.value.months + duration.months, term.value.seconds + duration.seconds)
        return duration_term(total, datatype if datatype == term.datatype else DURATION)
    _require(term.kind in _WHOLE_MOMENTS and (term.kind, datatype) != (Kind.TIME, YEAR_MONTH))
    return moment_term(
        local_time_after(term.value, duration), zone_text(term.value.zone_minutes), _datatype(term)
    )


def add(left: Term, right: Term) -> Term:
    term, length = (left, right) if right.kind is Kind.DURATION else (right, left)
    _require(length.kind is Kind.DURATION)
    return _moved(term, length.value, length.datatype)


def subtract(left: Term, right: Term) -> Term:
    if right.kind is Kind.DURATION:
        return _moved(left, right.value.negated(), right.datatype)
    _require(left.kind is right.kind and left.kind in _WHOLE_MOMENTS)
    _require(bool(left.value.zone) == bool(right.value.zone))  # The result would depend on a guess.
    return duration_term(Duration(0, left.value.instant - right.value.instant), DAY_TIME)


def negate(term: Term) -> Term:
    return duration_term(term.value.negated(), term.datatype)


def _factor(term: Term) -> Fraction:
    _require(term.kind is Kind.NUMBER)
    if not isinstance(term.value, float):
        return Fraction(term.value)
    _require(math.isfinite(term.value))
    return Fraction(shortest_digits(term.value, term.datatype))


def _scaled(term: Term, factor: Fraction) -> Term:
    """Months are rounded as ROUND does it."""
    _require(term.kind is Kind.DURATION and not (term.value.months and term.value.seconds))
    months = math.floor(term.value.months * factor + Fraction(1, 2))
    return duration_term(Duration(months, round(term.value.seconds * factor, _SECONDS_DIGITS)), term.datatype)


def multiply(left: Term, right: Term) -> Term:
    term, factor = (left, right) if left.kind is Kind.DURATION else (right, left)
    return _scaled(term, _factor(factor))


def divide(left: Term, right: Term) -> Term:
    if right.kind is not Kind.DURATION:
        if right.value in (math.inf, -math.inf):
            return _scaled(left, Fraction(0))
        _require(divisor := _factor(right))
        return _scaled(left, 1 / divisor)
    _require(left.kind is Kind.DURATION)
    months, seconds = zip(left.value, right.value, strict=True)
    top, bottom = months if any(months) else seconds
    _require(bottom and not (any(months) and any(seconds)))
    ratio = Fraction(top) / bottom
    return number(exact_quotient(Decimal(ratio.numerator), Decimal(ratio.denominator)), DECIMAL)


def _moment(term: Term) -> Moment:
    _require(term.kind in MOMENTS)
    moment: Moment = term.value
    return moment


def adjust(term: Term, zone: Term) -> Term:
    """The same instant in another time zone. One without a zone is given it, and "" takes the zone away."""
    _require(term.kind in _WHOLE_MOMENTS)
    moment, minutes = term.value, None
    if zone.kind is not Kind.STRING or zone.text:
        _require(zone.kind is Kind.DURATION and zone.datatype != YEAR_MONTH)
        months, seconds = zone.value
        _require(not months and not seconds % 60 and abs(seconds) <= WIDEST_ZONE)
        minutes = seconds // 60
    is_converted = moment.zone and minutes is not None
    local_time = moment.instant + 60 * (minutes or 0) if is_converted else moment.local_time
    return moment_term(local_time, zone_text(minutes), _datatype(term))


def timezone(term: Term) -> Term:
    _require(_moment(term).zone)
    return duration_term(Duration(0, 60 * term.value.offset_minutes), DAY_TIME)


def zone_as_written(term: Term) -> Term:
    return string(_moment(term).zone)


def _field(unit: str) -> Callable[[Term], Term]:
    def of(term: Term) -> Term:
        if term.kind is Kind.DURATION:
            size = term.value.fields()[_UNITS.index(unit)]
            text = "-" * (term.value.is_negative and bool(size)) + seconds_text(size)
        else:
            moment = _moment(term)
            _require(unit in FIELDS[_datatype(term)])
            text = seconds_text(moment.local_time % 60) if unit == "seconds" else getattr(moment, unit)
        return typed(text, DECIMAL) if unit == "seconds" else number(Decimal(text))

    return of


ACCESSORS = {unit.upper(): _field(unit) for unit in _UNITS}
