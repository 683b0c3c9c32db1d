"""Dates and times as people write them, in the one spelling that sorts as text does."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTH_NUMBERS = {
    word: number for number, name in enumerate(_MONTHS, 1) for word in (name, name[:3], name[:4])
}
_DAY, _NAME, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<name>[a-z]{3,9})\.?", r"(?P<year>\d{4})"
_TIME = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>Z|UTC|GMT|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?"
)
_FORMS = [
    re.compile(form + _TIME, re.ASCII | re.IGNORECASE)
    for form in (
        rf"{_YEAR}([-/.])(?P<month>\d\d?)\2{_DAY}",
        rf"(?P<first>\d\d?)([-/.])(?P<next>\d\d?)\2{_YEAR}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}\.?[- /]?{_NAME},?[- /]?{_YEAR}",
        rf"{_NAME} {_DAY},? {_YEAR}",
    )
]


class UnclearDate(ValueError):
    def __init__(self, message: str, text: str) -> None:
        super().__init__(message)
        self.text = text


def date_order(texts: Iterable[str]) -> str:
    """`dmy` or `mdy`, as the dates that allow only one of them show. Raises UnclearDate."""
    shown: dict[str, str] = {}
    for text in sorted(texts):
        if (match := _FORMS[1].fullmatch(text.strip())) and int(match["first"]) != int(match["next"]):
            order = "dmy" if int(match["first"]) > 12 else "mdy" if int(match["next"]) > 12 else "either"
            shown.setdefault(order, text)
    if "dmy" in shown and "mdy" in shown:
        raise UnclearDate(f"{shown['dmy']} has the day first, and {shown['mdy']} the month", shown["mdy"])
    if list(shown) == ["either"]:
        raise UnclearDate(f"{shown['either']} may have the day or the month first", shown["either"])
    return "mdy" if "mdy" in shown else "dmy"


def _parsed(text: str, order: str, kind: str) -> tuple[datetime, str, str | None]:
    """The moment as written, the fraction of its second, and its zone."""
    match = next(filter(None, (form.fullmatch(text.strip()) for form in _FORMS)), None)
    if match is None:
        raise ValueError(f"{text[:80]!r} is not a {kind} with a year of four digits")
    parts = match.groupdict()
    if "first" in parts:
        parts["day"], parts["month"] = (parts["first"], parts["next"])[:: 1 if order == "dmy" else -1]
    month = _MONTH_NUMBERS.get(parts["name"].lower(), 0) if "name" in parts else int(parts["month"])
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm") if 1 <= hour <= 12 else -1
    try:
        moment = datetime(int(parts["year"]), month, int(parts["day"]), hour, minute, second)
    except ValueError:
        raise ValueError(f"there is no such {kind} as {text[:80]!r}") from None
    return moment, (parts["fraction"] or "").rstrip("0"), parts["zone"]


def date_text(text: str, order: str) -> str:
    """Raises ValueError."""
    moment, fraction, _ = _parsed(text, order, "date")
    if moment.hour or moment.minute or moment.second or fraction:
        raise ValueError(f"{text[:80]!r} has a time of day, so its type is timestamp, not date")
    return moment.date().isoformat()


def timestamp_text(text: str, order: str) -> str:
    """With a zone, in UTC. Raises ValueError."""
    moment, fraction, zone = _parsed(text, order, "timestamp")
    if zone and zone[0] in "+-":
        offset = timedelta(hours=int(zone[1:3]), minutes=int(zone[3:].lstrip(":") or 0))
        try:
            moment += offset if zone[0] == "-" else -offset
        except OverflowError:
            raise ValueError(f"{text[:80]!r} is outside the years 1 to 9999 in UTC") from None
    return moment.isoformat(" ") + (f".{fraction}" if fraction else "") + ("+00:00" if zone else "")
