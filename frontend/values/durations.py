"""xsd:duration and its two subtypes: their spelling, their order, and their sum with a date."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from .dates import DAY, Moment, first_day, seconds_text
from .types import XSD

DURATION, YEAR_MONTH, DAY_TIME = DURATION_TYPES = tuple(
    XSD + name for name in ("duration", "yearMonthDuration", "dayTimeDuration")
)
_COUNT = r"(\d{1,999})"
_DURATION = re.compile(
    rf"(-)?P(?=.)(?:{_COUNT}Y)?(?:{_COUNT}M)?(?:{_COUNT}D)?"
    rf"(?:T(?=.)(?:{_COUNT}H)?(?:{_COUNT}M)?(?:(\d{{1,999}}(?:\.\d{{1,999}})?)S)?)?",
    re.ASCII,
)
_STARTS = ((1696, 9), (1697, 2), (1903, 3), (1903, 7))
"""XML Schema orders two durations if they end in the same order from the first of each of these months."""


class Duration(NamedTuple):
    """Both parts have the same sign, in one that can be spelled."""

    months: int
    seconds: Fraction | int

    def negated(self) -> Duration:
        return Duration(-self.months, -self.seconds)

    def lengths(self) -> list[Fraction | int]:
        """In seconds, from each start that can make a difference."""
        days = (first_day(year, month + self.months) - first_day(year, month) for year, month in _STARTS)
        return [number * DAY + self.seconds for number in days]

    def fields(self) -> tuple[int, int, int, int, int, Fraction | int]:
        """From years to seconds, each as small as the one before allows, and without the sign."""
        minutes, seconds = divmod(-self.seconds if self.is_negative else self.seconds, 60)
        hours, minutes = divmod(minutes, 60)
        return (*divmod(abs(self.months), 12), *divmod(hours, 24), minutes, seconds)

    @property
    def is_negative(self) -> bool:
        return self.months < 0 or self.seconds < 0


def parse_duration(text: str, datatype: str) -> Duration | None:
    """None if the datatype does not allow the text."""
    if not (match := _DURATION.fullmatch(text)):
        return None
    sign, *parts = match.groups()
    if (datatype == DAY_TIME and any(parts[:2])) or (datatype == YEAR_MONTH and any(parts[2:])):
        return None
    years, months, days, hours, minutes = (int(part or 0) for part in parts[:5])
    seconds = Fraction(Decimal(parts[5])) if "." in text else int(parts[5] or 0)
    duration = Duration(years * 12 + months, days * DAY + (hours * 60 + minutes) * 60 + seconds)
    return duration.negated() if sign else duration


def duration_text(duration: Duration, datatype: str) -> str:
    """The canonical spelling."""
    *counts, seconds = duration.fields()
    parts = [f"{count}{unit}" if count else "" for count, unit in zip(counts, "YMDHM", strict=True)]
    time = "".join(parts[3:]) + (f"{seconds_text(seconds)}S" if seconds else "")
    length = "".join(parts[:3]) + (f"T{time}" if time else "")
    return f"{'-' * duration.is_negative}P{length or ('0M' if datatype == YEAR_MONTH else 'T0S')}"


def local_time_after(moment: Moment, duration: Duration) -> Fraction | int:
    """On the moment's own clock. The months come first, and a day that their last one lacks becomes its last day."""
    month = moment.month + duration.months
    day = min(first_day(moment.year, month) + moment.day, first_day(moment.year, month + 1)) - 1
    return day * DAY + moment.local_time % DAY + duration.seconds
