"""SAS keeps dates and times as numbers. Only a variable's format tells them apart."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

from trialhouse.readers.content import Origin
from trialhouse.readers.spelling import spell_moment, spell_number

EPOCH = datetime(1960, 1, 1)
SECONDS_A_DAY = 86_400
LAST_DAY = 2_936_547
"""31 December 9999, which stands for no end. To SAS, 4000 and 8000 are no leap years."""

DATE_FORMATS = re.compile(
    r"DATE|DAY|(YYMMDD|MMDDYY|DDMMYY|YYMM|MMYY|YYQR?)[BCDNPS]?|(E|B|IS|ND)8601DA|MONYY|YYMON"
    r"|WORDDAT[EX]|WEEKDAT[EX]|JULIAN|NLDATE[A-Z]*|EURDF(DD|DE|MY|WDX|WKX)|MINGUO|NENGO"
    r"|YEAR|QTRR?|MONTH|MONNAME|WEEKDAY|DOWNAME|JULDAY"
)
DATETIME_FORMATS = re.compile(
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR)|(E|B|IS|ND)8601(D[TNXZ]|LX)"
    r"|NLDATM[A-Z]*|EURDFDT"
)
TIME_FORMATS = re.compile(r"TIME|TIMEAMPM|TOD|HHMM|(E|B|IS|ND)8601(T[MXZ]|LZ)|NLTIME")


def sas_origin(numbers: Iterable[str], encoding: str | None, *, is_guessed: bool) -> Origin:
    return Origin(
        is_typed=True,
        encoding=encoding,
        guesses_encoding=lambda: is_guessed,
        sas_numbers=frozenset(numbers),
    )


def number_speller(sas_format: str) -> Callable[[float], str | None]:
    """How to spell the numbers of a variable that has this format, such as `DATE9.`."""
    name = sas_format.strip().upper().rstrip("0123456789.")
    if DATE_FORMATS.fullmatch(name):
        return _spell_date
    if DATETIME_FORMATS.fullmatch(name):
        return _spell_datetime
    if TIME_FORMATS.fullmatch(name):
        return _spell_time
    return spell_number


def _moment(since: timedelta) -> datetime:
    return EPOCH + since + timedelta(days=2 if since.days == LAST_DAY else 0)


def _spell_date(days: float) -> str | None:
    try:
        return spell_moment(_moment(timedelta(days=days)).date())
    except (OverflowError, ValueError):
        return spell_number(days)


def _spell_datetime(seconds: float) -> str | None:
    try:
        return spell_moment(_moment(timedelta(seconds=seconds)))
    except (OverflowError, ValueError):
        return spell_number(seconds)


def _spell_time(seconds: float) -> str | None:
    if 0 <= seconds < SECONDS_A_DAY:
        return spell_moment((EPOCH + timedelta(seconds=seconds)).time())
    return spell_number(seconds)
