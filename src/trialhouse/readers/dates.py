"""Dates as people and spreadsheets write them, turned into ISO 8601.

What is ISO already, and what is no date, stays as it is. So does a two-digit year, whose century
nobody can know (a birth in `25`): it becomes a finding later, and never a wrong date.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Literal

from trialhouse.errors import TrialhouseError

DateOrder = Literal["dmy", "mdy"]

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
MONTHS = {
    name[:length]: number for number, name in enumerate(MONTH_NAMES, 1) for length in (3, 4, 9)
}

ISO = re.compile(r"\d{4}(-\d\d(-\d\d(T.*)?)?)?", re.ASCII)
EXCEL_EPOCH = datetime(1899, 12, 30)
EXCEL_SERIAL = re.compile(r"[1-6]\d{4}(\.\d+)?", re.ASCII)
EXCEL_ONLY = range(29_221, 70_000)
"""1980 to 2091 in Excel, and after 2039 in SAS and R. A smaller number could be theirs."""

_CLOCK = (
    r"(?:(?:[T:]|,?\s+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<part>[.,]\d+)?)?"
    r"\s*(?P<half>[AP]M)?\s*(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?"
)
_DAY, _YEAR, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4})", r"(?P<month>[a-z]{3,9})"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
_GAP = r"[-/., ]{0,2}"


def _shape(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.ASCII | re.IGNORECASE)


YEAR_LAST = _shape(rf"(?P<first>\d\d?)([-/.]) ?(?P<next>\d\d?)\2 ?{_YEAR}{_CLOCK}")
PLAIN_SHAPES = (
    _shape(rf"{_YEAR}([-/.])(?P<month>\d\d?)\2{_DAY}{_CLOCK}"),
    _shape(rf"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d){_CLOCK}"),
    _shape(rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}{_CLOCK}"),
    _shape(rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}[-/, ]{{1,2}}{_YEAR}{_CLOCK}"),
    _shape(rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}{_CLOCK}"),
)
MONTH_SHAPES = (
    _shape(rf"(?:(?:UNK?|UK){_GAP})?{_NAME}{_GAP}{_YEAR}"),
    _shape(rf"(?P<month>\d\d?)[-/]{_YEAR}"),
    _shape(rf"{_YEAR}/(?P<month>\d\d?)"),
)


class AmbiguousDatesError(TrialhouseError):
    """Day and month cannot be told apart. The caller adds the file, the column and the remedy."""


def date_order_of(values: Iterable[str]) -> DateOrder | None:
    """The order of day and month in a column, or None when no value depends on it.

    Only a value above 12 is proof.
    """
    proof: dict[DateOrder, str] = {}
    open_to_both = []
    for value in values:
        if not (match := YEAR_LAST.fullmatch(value)):
            continue
        day_first, month_first = _year_last(match, "dmy"), _year_last(match, "mdy")
        if day_first == month_first:
            continue
        if day_first and month_first:
            open_to_both.append(value)
        else:
            order: DateOrder = "dmy" if day_first else "mdy"
            proof[order] = min(value, proof.get(order, value))
    if len(proof) == 2:
        raise AmbiguousDatesError(
            f"{proof['dmy']} has the day first, but {proof['mdy']} has the month first"
        )
    if proof:
        return next(iter(proof))
    if open_to_both:
        raise AmbiguousDatesError(f"{min(open_to_both)} could have the day or the month first")
    return None


def to_iso(value: str, order: DateOrder | None) -> str:
    """The value in ISO 8601, as precise as it was written; else the value itself."""
    if ISO.fullmatch(value):
        return value
    if match := YEAR_LAST.fullmatch(value):
        orders: tuple[DateOrder, ...] = (order,) if order else ("dmy", "mdy")
        readings = {iso for each in orders if (iso := _year_last(match, each))}
        return readings.pop() if len(readings) == 1 else value
    for shape in PLAIN_SHAPES:
        if match := shape.fullmatch(value):
            return _iso(match, match["month"], match["day"]) or value
    for shape in MONTH_SHAPES:
        if (match := shape.fullmatch(value)) and 1 <= (month := _month(match["month"])) <= 12:
            return f"{match['year']}-{month:02}"
    if EXCEL_SERIAL.fullmatch(value) and int(value[:5]) in EXCEL_ONLY:
        moment = EXCEL_EPOCH + timedelta(seconds=round(float(value) * 86_400))
        return moment.isoformat().removesuffix("T00:00:00")
    return value


def _month(text: str) -> int:
    return int(text) if text.isdigit() else MONTHS.get(text.lower(), 0)


def _year_last(match: re.Match[str], order: DateOrder) -> str | None:
    if order == "dmy":
        return _iso(match, month=match["next"], day=match["first"])
    return _iso(match, month=match["first"], day=match["next"])


def _iso(match: re.Match[str], month: str, day: str) -> str | None:
    try:
        return date(int(match["year"]), _month(month), int(day)).isoformat() + _clock(match)
    except ValueError:
        return None


def _clock(match: re.Match[str]) -> str:
    if match["hour"] is None:
        return ""
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    clock = time(hour, int(match["minute"]), int(match["second"] or 0))
    text = clock.isoformat("seconds" if match["second"] else "minutes")
    fraction = (match["part"] or "").replace(",", ".")
    return f"T{text}{fraction}{_offset(match['zone'] or '')}"


def _offset(zone: str) -> str:
    if zone[:1] in ("+", "-"):
        return f"{zone[:3]}:{zone[3:].lstrip(':') or '00'}"
    return "Z" if zone else ""
