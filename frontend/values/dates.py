"""The one parser of xsd:date and xsd:dateTime. `datetime` lacks years past 9999, 24:00 and long fractions."""

from __future__ import annotations

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from .types import XSD

DATE = XSD + "date"
DATE_TIME_TYPES = (XSD + "dateTime", XSD + "dateTimeStamp")

_MOMENT = re.compile(
    r"(-?(?:[1-9]\d{4,999}|\d{4}))-(\d\d)-(\d\d)(?:T(\d\d):([0-5]\d):([0-5]\d(?:\.\d+)?))?"
    r"(Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?",
    re.ASCII,
)
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146_097
"""The calendar repeats with this period."""


class Moment(NamedTuple):
    instant: Fraction | int
    """In seconds. Without a time zone, UTC is assumed."""
    year: int
    month: int
    day: int
    hours: int
    minutes: int
    seconds: str
    zone: str
    offset_minutes: int


def parse_moment(text: str, datatype: str | None) -> Moment | None:
    """None if the datatype is not one of dates, or does not allow the text."""
    match = _MOMENT.fullmatch(text)
    if not match or datatype not in (DATE_TIME_TYPES if match[4] else (DATE,)):
        return None
    year, month, day, hours, minutes = (int(part or 0) for part in match.groups()[:5])
    seconds, zone = match[6] or "0", match[7] or ""
    elapsed = Fraction(Decimal(seconds)) if "." in seconds else int(seconds)
    if hours > 24 or (hours == 24 and (minutes or elapsed)):
        return None
    cycles, year = divmod(year, _CYCLE_YEARS)
    try:
        within = date.fromordinal(date(year + _CYCLE_YEARS, month, day).toordinal() + hours // 24)
    except ValueError:
        return None
    cycles, hours = cycles - 1, hours % 24
    offset = int(zone[:3]) * 60 + int(zone[0] + zone[4:]) if len(zone) > 1 else 0
    instant = (
        ((within.toordinal() + cycles * _CYCLE_DAYS) * 24 + hours) * 60 + minutes - offset
    ) * 60 + elapsed
    year = within.year + cycles * _CYCLE_YEARS
    return Moment(instant, year, within.month, within.day, hours, minutes, seconds, zone, offset)


def zone_as_duration(moment: Moment) -> str:
    hours, minutes = divmod(abs(moment.offset_minutes), 60)
    length = (f"{hours}H" if hours else "") + (f"{minutes}M" if minutes else "")
    return f"{'-' * (moment.offset_minutes < 0)}PT{length or '0S'}"


def day_number(moment: Moment) -> int:
    """Of its date as it is written, whatever its zone."""
    return int((moment.instant + 60 * moment.offset_minutes) // 86_400)


def date_text(number: int) -> str:
    cycles, rest = divmod(number - 1, _CYCLE_DAYS)
    within = date.fromordinal(rest + 1)
    year = within.year + cycles * _CYCLE_YEARS
    return f"{'-' * (year < 0)}{abs(year):04}-{within.month:02}-{within.day:02}"
