"""The date that a path holds: `2024-01-31/`, `STUDY_20240229.zip`, `dm_29FEB2024T0930.csv`."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from trialhouse.readers.dates import MONTHS, DateOrder

EARLIEST_YEAR = 1990
YEARS_AHEAD = 10
"""Eight digits that would be a day outside these years are some other number."""

_NAME = "|".join(sorted(MONTHS, key=len, reverse=True))
_YEAR, _MONTH, _DAY = r"(?P<year>(?:19|20)\d\d)", rf"(?P<month>{_NAME})", r"(?P<day>\d\d?)"
_GAP, _SAME_GAP = r"(?P<gap>[-_./ ])", "(?P=gap)"
_EITHER = rf"(?P<first>\d\d?)(?P<gap>[-_. ])(?P<second>\d\d?){_SAME_GAP}"


def _shapes(*patterns: str, ahead: str = r"(?!\d)") -> list[re.Pattern[str]]:
    return [re.compile(rf"(?<!\d){each}{ahead}", re.ASCII | re.IGNORECASE) for each in patterns]


# In order of precedence. Each kind only counts in a name that has none of the kinds before it.
_SPELLED = _shapes(
    rf"{_YEAR}{_GAP}(?P<month>\d\d?)(?:{_SAME_GAP}|/){_DAY}",
    rf"{_DAY}(?:st|nd|rd|th)?[-_. ]?{_MONTH}[-_. ]?{_YEAR}",
    rf"{_YEAR}[-_./ ]?{_MONTH}[-_./ ]?{_DAY}",
    rf"(?<![a-z]){_MONTH}[-_. ]?{_DAY}(?:st|nd|rd|th)?[-_., ]{{1,2}}{_YEAR}",
    rf"{_EITHER}{_YEAR}",
)
_COMPACT = _shapes(
    rf"(?<!nct){_YEAR}(?P<month>[01]\d)(?P<day>\d\d)",
    rf"(?<!nct)(?P<first>\d\d)(?P<second>\d\d){_YEAR}",
    ahead=r"(?=(?:(?:[01]\d|2[0-3])(?:[0-5]\d){1,2})?(?!\d))",
)
_SHORT_YEAR = _shapes(
    rf"(?P<day>\d\d)-?{_MONTH}-?(?P<short>\d\d)",
    r"(?<!\d[-.])(?<![a-z])(?P<first>\d\d)(?P<gap>[-.])(?P<second>\d\d)(?P=gap)(?P<short>\d\d)",
)
_CLOCK = re.compile(
    r"(?P<lead>[T_ .-]| at )?(?P<hour>\d\d|\d(?=[:.h]))(?P<gap>[-_:.h]?)(?P<minute>\d\d)"
    r"(?:(?P=gap)(?P<second>\d\d)(?:[.,]\d+)?)?(?!\d)(?:[ _]?(?P<half>[ap]m)(?![a-z]))?"
    r"(?:(?P<sign>[+-])(?P<zone_hour>0\d|1[0-4])(?:[-_:]?(?P<zone_minute>00|30|45))?(?!\d))?",
    re.ASCII | re.IGNORECASE,
)
_PARTITION_FILE = re.compile(r"(/[^/=]+=[^/]*)+/[^/]+\.parquet$", re.IGNORECASE)
_ZIP = re.compile(r"(?<=\.zip)/", re.IGNORECASE)
_STEP_OF_A_DATE = re.compile(rf"\d\d?|{_NAME}", re.IGNORECASE)


@dataclass(frozen=True)
class NamedDate:
    text: str
    """As the name has it."""
    time: datetime | None
    """In UTC. None if there is a `doubt`."""
    doubt: str = ""
    depth: int = 0
    """How many of the path's steps lead up to it, with its own."""
    rivals: tuple[str, ...] = ()
    """The name's other dates."""

    @property
    def label(self) -> str:
        """Equal for two spellings of one time."""
        return self.time.isoformat() if self.time else self.text

    @property
    def day(self) -> date | str:
        return self.time.date() if self.time else self.text

    def is_part_of(self, study: str) -> bool:
        """Whether it is, or may be, that study's number and no date."""
        return any(_is_in(text, study) for text in (self.text, *self.rivals))


def date_in_path(
    path: str, order: DateOrder | None = None, studies: Collection[str] = ()
) -> NamedDate | None:
    """The date nearest to the path's end. Digits that are part of one of `studies` are no date.

    The files of a dated zip are of its date, unless they lie in a folder or a zip of another day.
    """
    path, numbers = _PARTITION_FILE.sub("", path), frozenset(studies)
    archive, *members = _ZIP.split(path, maxsplit=1)
    outer = _nearest(archive, order, numbers)
    if not members:
        return outer
    inner = _nearest(path.rpartition("/")[0] if outer else path, order, numbers)
    return outer if outer and inner and inner.day == outer.day else inner


def _nearest(path: str, order: DateOrder | None, studies: frozenset[str]) -> NamedDate | None:
    steps = path.split("/")
    for depth in range(len(steps), 0, -1):
        start = depth - 1
        # 2024/01/31 is one name.
        while start > max(depth - 3, 0) and _STEP_OF_A_DATE.fullmatch(steps[start]):
            start -= 1
        name = "/".join(steps[start:depth])
        found = _date_in(name, order, studies)
        if found and (start == depth - 1 or name.endswith(found.text)):
            return NamedDate(found.text, found.time, found.doubt, depth, found.rivals)
    return None


def _is_in(text: str, study: str) -> bool:
    return text.lower() in study.lower()


@lru_cache(maxsize=4096)
def _date_in(name: str, order: DateOrder | None, studies: frozenset[str]) -> NamedDate | None:
    for shapes in (_SPELLED, _COMPACT, _SHORT_YEAR):
        found: dict[date | str, NamedDate] = {}
        matches = [m for m in _matches(shapes, name) if not any(_is_in(m[0], s) for s in studies)]
        ends = [*(each.start() for each in matches[1:]), len(name)]
        for match, end in zip(matches, ends, strict=False):
            if named := _read(match, name[match.end() : end], order, shapes is _COMPACT):
                found.setdefault(named.day, named)
        if len(found) > 1:
            first, *others = (each.text for each in found.values())
            doubt = f"its name holds several dates: {first} and {others[0]}. Leave only one in it."
            return NamedDate(first, None, doubt, rivals=tuple(others))
        if found:
            return next(iter(found.values()))
    return None


def _matches(shapes: list[re.Pattern[str]], name: str) -> Iterator[re.Match[str]]:
    """Those that could be dates, from left to right. Of two that overlap, the better shape's."""
    kept: list[re.Match[str]] = []
    for match in (match for shape in shapes for match in shape.finditer(name)):
        is_apart = all(match.end() <= each.start() or each.end() <= match.start() for each in kept)
        small, large = sorted(_day_and_month(match))
        if is_apart and 1 <= small <= 12 and large <= 31:
            kept.append(match)
    return iter(sorted(kept, key=lambda each: each.start()))


def _day_and_month(match: re.Match[str]) -> tuple[int, int]:
    """Where the name does not say which is which, in its order."""
    if "first" in match.re.groupindex:
        return int(match["first"]), int(match["second"])
    return int(match["day"]), MONTHS.get(match["month"].lower()) or int(match["month"])


def _read(
    match: re.Match[str], rest: str, order: DateOrder | None, is_compact: bool
) -> NamedDate | None:
    text, fields = match[0], match.groupdict()
    if "short" in fields and "first" in fields:
        return NamedDate(text, None, f"{text} does not say which is the year. Write it in full.")
    year = int(fields["year"]) if "year" in fields else 2000 + int(fields["short"])
    day, month = _day_and_month(match)
    readings = {"dmy": _day(year, month, day)}
    if "first" in fields:
        readings["mdy"] = _day(year, day, month)
    days = {each for each in readings.values() if each}
    if is_compact and not (days and EARLIEST_YEAR <= year <= date.today().year + YEARS_AHEAD):
        return None
    if not days:
        return NamedDate(text, None, f"{text} is no day of the calendar. Correct the name.")
    if len(days) > 1 and not order:
        doubt = f"{text} could have the day or the month first. Say which with --date-order."
        return NamedDate(text, None, doubt)
    chosen = (order and readings.get(order)) or days.pop()
    return NamedDate(text, datetime.combine(chosen, time()) + _clock(rest))


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _clock(rest: str) -> timedelta:
    """The time that follows a date, from midnight UTC."""
    if not (match := _CLOCK.match(rest)):
        return timedelta()
    hour, minute, second = (int(match[name] or 0) for name in ("hour", "minute", "second"))
    if hour > 23 or minute > 59 or second > 59:
        return timedelta()
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    # In `_0930-02`, what follows the hyphen is more likely a counter.
    is_iso = (match["lead"] or "").upper() == "T" or match["gap"] == ":"
    if match["sign"] == "+" or (match["sign"] and is_iso):
        zone = timedelta(hours=int(match["zone_hour"]), minutes=int(match["zone_minute"] or 0))
        clock -= zone if match["sign"] == "+" else -zone
    return clock
