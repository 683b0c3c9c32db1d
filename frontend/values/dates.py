"""The one parser of XML Schema's dates and times. `datetime` lacks years past 9999, 24:00 and long fractions."""

from __future__ import annotations

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from .types import XSD

DATE, TIME = XSD + "date", XSD + "time"
DATE_TIME_TYPES = (XSD + "dateTime", XSD + "dateTimeStamp")
DAY, WIDEST_ZONE = 24 * 3600, 14 * 3600
"""In seconds."""

_CLOCK = ("hours", "minutes", "seconds")
FIELDS = {
    DATE_TIME_TYPES[0]: ("year", "month", "day", *_CLOCK),
    DATE: ("year", "month", "day"),
    TIME: _CLOCK,
    XSD + "gYear": ("year",),
    XSD + "gYearMonth": ("year", "month"),
    XSD + "gMonth": ("month",),
    XSD + "gMonthDay": ("month", "day"),
    XSD + "gDay": ("day",),
}
_PARTS_OF_DATES = {
    XSD + "gYear": (r"(-?\d+)", "{}-01-01"),
    XSD + "gYearMonth": (r"(-?\d+-\d\d)", "{}-01"),
    XSD + "gMonth": (r"--(\d\d)", "1972-{}-01"),
    XSD + "gMonthDay": (r"--(\d\d-\d\d)", "1972-{}"),
    XSD + "gDay": (r"---(\d\d)", "1972-12-{}"),
}
"""The spelling of each, and the date that XPath compares in its place."""
PARTIAL_DATE_TYPES = tuple(_PARTS_OF_DATES)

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

    @property
    def local_time(self) -> Fraction | int:
        """As `instant`, but on the clock of its own zone."""
        return self.instant + 60 * self.offset_minutes

    @property
    def zone_minutes(self) -> int | None:
        return self.offset_minutes if self.zone else None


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


def parse_time(text: str) -> Moment | None:
    """On one fixed day, of which 24:00:00 is the start."""
    return parse_moment(f"1972-12-{30 if text.startswith('24') else 31}T{text}", DATE_TIME_TYPES[0])


def parse_partial_date(text: str, datatype: str) -> Moment | None:
    pattern, whole = _PARTS_OF_DATES[datatype]
    match = re.fullmatch(pattern + r"(Z|[+-]\d\d:\d\d)?", text)
    return parse_moment(whole.format(match[1]) + (match[2] or ""), DATE) if match else None


def first_day(year: int, month: int) -> int:
    """The number of that day. The month may lie outside 1 to 12."""
    years, month = divmod(month - 1, 12)
    cycles, year = divmod(year + years, _CYCLE_YEARS)
    return date(year + _CYCLE_YEARS, month + 1, 1).toordinal() + (cycles - 1) * _CYCLE_DAYS


def day_number(moment: Moment) -> int:
    """Of its date as it is written, whatever its zone."""
    return moment.local_time // DAY


def date_text(number: int) -> str:
    cycles, rest = divmod(number - 1, _CYCLE_DAYS)
    within = date.fromordinal(rest + 1)
    year = within.year + cycles * _CYCLE_YEARS
    return f"{'-' * (year < 0)}{abs(year):04}-{within.month:02}-{within.day:02}"


def seconds_text(seconds: Fraction | int) -> str:
    """Of a number that is not negative, and whose digits end."""
    whole, rest = divmod(seconds, 1)
    places = rest.denominator.bit_length()
    return f"{whole}.{Decimal(int(rest * 10**places)):0{places}f}".rstrip("0") if rest else str(whole)


def zone_text(minutes: int | None) -> str:
    if not minutes:
        return "" if minutes is None else "Z"
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def moment_text(local_time: Fraction | int, datatype: str) -> str:
    """The canonical spelling of the fields that the datatype has, without a zone."""
    minutes, seconds = divmod(local_time % DAY, 60)
    clock = f"{minutes // 60:02}:{minutes % 60:02}:{'0' * (seconds < 10)}{seconds_text(seconds)}"
    year, month, day = date_text(local_time // DAY).rsplit("-", 2)
    fields = FIELDS[datatype]
    if fields == _CLOCK:
        return clock
    parts = [
        year if "year" in fields else "-",
        month if "month" in fields else "",
        day if "day" in fields else "",
    ]
    return "-".join(parts).rstrip("-") + (f"T{clock}" if "hours" in fields else "")
