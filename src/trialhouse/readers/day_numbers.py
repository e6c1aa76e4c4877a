"""Bare numbers in columns of dates. Excel counts days from 1900, SAS from 1960 and R from 1970.

A count is read only where one calendar alone makes sense of it. The bounds are fixed years, and
not today, so that a file is read the same whenever it is sent.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from trialhouse.readers import variables
from trialhouse.readers.columns import matching, respelled, row_of
from trialhouse.readers.content import ColumnBatch, Doubt, Origin
from trialhouse.readers.dates import EXCEL_EPOCH, EXCEL_ONLY, to_iso
from trialhouse.readers.sas_values import EPOCH as SAS_EPOCH
from trialhouse.readers.sas_values import LAST_DAY as SAS_LAST_DAY
from trialhouse.readers.sas_values import SECONDS_A_DAY
from trialhouse.readers.spelling import spell_moment

NUMBER = re.compile(r"^-?[0-9]{1,19}(\.[0-9]{1,20})?$")
YEAR = re.compile(r"(18|19|20)\d\d(\.0)?|9999")
COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])(\.0)?")
UNIX_EPOCH, MAC_EPOCH = datetime(1970, 1, 1), datetime(1904, 1, 1)
UNIX_SECONDS = 631_152_000, 4_102_444_800
"""1990 to 2100."""
SAS_1880, SAS_1980, SAS_2100 = -29_219, 7_305, 51_135
EXCEL_LAST_DAY = 2_958_465


@dataclass
class _Counts:
    """The numbers of one column that are no year and no date such as 20200325."""

    row: int
    example: str
    low: Decimal
    high: Decimal


@dataclass(frozen=True)
class _Calendar:
    epoch: datetime
    unit_seconds: int = SECONDS_A_DAY


class DayNumbers:
    def __init__(self, columns: Sequence[str], origin: Origin) -> None:
        self._names, self._origin = columns, origin
        self._dates = [index for index, name in enumerate(columns) if variables.holds_dates(name)]
        self._counts: dict[int, _Counts] = {}
        self._calendars: dict[int, _Calendar] = {}

    def _is_sas(self, index: int) -> bool:
        return self._names[index] in self._origin.sas_numbers

    def _may_be_unix(self, index: int) -> bool:
        return variables.plain_name(self._names[index]) == "changedat" and not self._is_sas(index)

    def see(self, batch: ColumnBatch) -> bool:
        may_change = False
        for index in self._dates:
            for value in matching(batch.columns[index], NUMBER.pattern):
                is_date = YEAR.fullmatch(value) or COMPACT_DATE.fullmatch(value)
                may_change = may_change or not is_date or self._is_sas(index) or "." in value
                if not is_date and not (self._may_be_unix(index) and _unix_time(value)):
                    self._count(batch, index, value)
        return may_change

    def _is_birth(self, index: int) -> bool:
        return self._names[index].startswith(("brth", "birth"))

    def _count(self, batch: ColumnBatch, index: int, value: str) -> None:
        number = Decimal(value)
        is_count = self._is_sas(index) or abs(number) >= 1_000
        if not is_count or int(number) in (SAS_LAST_DAY, EXCEL_LAST_DAY):
            return
        if index not in self._counts:
            self._counts[index] = _Counts(row_of(batch, index, value), value, number, number)
        counts = self._counts[index]
        if int(counts.low) in EXCEL_ONLY and number < EXCEL_ONLY.start:
            counts.row, counts.example = row_of(batch, index, value), value
        counts.low, counts.high = min(counts.low, number), max(counts.high, number)

    def _is_excel(self) -> bool:
        """Some day is too late for SAS and R, and none but a birth is too early for Excel."""
        is_late = any(int(counts.high) in EXCEL_ONLY for counts in self._counts.values())
        return is_late and all(
            self._is_birth(index) or counts.low >= EXCEL_ONLY.start
            for index, counts in self._counts.items()
        )

    def decide(self) -> Iterator[Doubt]:
        is_excel = self._is_excel()
        for index, counts in sorted(self._counts.items()):
            if is_excel and counts.low > 0 and counts.high < EXCEL_ONLY.stop:
                is_mac = self._origin.counts_from_1904
                self._calendars[index] = _Calendar(MAC_EPOCH if is_mac else EXCEL_EPOCH)
            elif self._is_sas(index) and (calendar := self._sas_calendar(index, counts)):
                self._calendars[index] = calendar
            else:
                problem = (
                    f"{self._names[index].upper()} is {counts.example}, a number that is another "
                    "date in each of Excel, SAS and R, so the column's dates may be missing or "
                    "wrong. Export them as dates, such as 2020-03-25."
                )
                yield Doubt(problem, counts.row, quoted=(str(counts.example),))

    def _sas_calendar(self, index: int, counts: _Counts) -> _Calendar | None:
        """Small numbers are more likely study days than the 1960s, except for a birth."""
        for unit in (SECONDS_A_DAY, 1):
            low, high = (each * unit / SECONDS_A_DAY for each in (counts.low, counts.high))
            is_far = unit != 1 or max(high, -low) > 400  # Else 196506 would be a time in 1960.
            if is_far and SAS_1880 <= low <= high <= SAS_2100:
                is_likely = self._is_birth(index) or high >= SAS_1980
                return _Calendar(SAS_EPOCH, unit) if is_likely else None
        return None

    def mend(self, batch: ColumnBatch) -> Iterator[ColumnBatch]:
        columns = list(batch.columns)
        for index in self._dates:
            columns[index] = respelled(columns[index], partial(self._as_date, index))
        yield ColumnBatch(batch.row_numbers, columns)

    def _as_date(self, index: int, value: str) -> str:
        if not NUMBER.fullmatch(value):
            return value
        if self._may_be_unix(index) and (moment := _unix_time(value)):
            return moment
        number, calendar = Decimal(value), self._calendars.get(index)
        if int(number) in (SAS_LAST_DAY, EXCEL_LAST_DAY):
            return "9999-12-31"
        counts_days = calendar == _Calendar(SAS_EPOCH)  # Then 2007 is a day in 1965.
        if COMPACT_DATE.fullmatch(value) or (YEAR.fullmatch(value) and not counts_days):
            return to_iso(value.removesuffix(".0"), None)
        if calendar is None or (calendar.epoch != SAS_EPOCH and number < 1_000):
            return value
        moment = spell_moment(
            calendar.epoch + timedelta(seconds=round(number * calendar.unit_seconds))
        )
        return moment if calendar.unit_seconds == 1 else moment.removesuffix("T00:00:00")


def _unix_time(value: str) -> str | None:
    """Seconds since 1970, or their thousandths, millionths or billionths: the size tells which."""
    for power in (0, 3, 6, 9):
        if UNIX_SECONDS[0] <= (seconds := Decimal(value).scaleb(-power)) < UNIX_SECONDS[1]:
            return spell_moment(UNIX_EPOCH + timedelta(microseconds=int(seconds * 10**6)))
    return None
