"""What a spreadsheet cell shows, given its value and its number format."""

import math
import re
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from trialhouse.readers.spelling import spell, spell_moment, spell_number, spell_text

TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|E[+-]|.', re.IGNORECASE | re.DOTALL)
PLACEHOLDERS = ("0", "#", "?")
SHOWN_IN_FULL = {"general", "e+", "e-", "@"}
EXCEL_DIGITS = 15
ROUNDING = Context(prec=1_000, rounding=ROUND_HALF_UP)


def shown(value: object, number_format: str) -> str | None:
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return _shown_moment(_rounded(moment, number_format), number_format)
    if isinstance(value, time):
        value = _rounded(datetime.combine(date.min, value), number_format).time()
        return _to_the_minute(spell_moment(value), value, number_format)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        exact = Decimal(value if isinstance(value, int) else f"{value:.{EXCEL_DIGITS}g}")
        return _shown_number(exact, number_format)
    return spell(value)


def _rounded(moment: datetime, number_format: str) -> datetime:
    """A Strict workbook spells out the error of its floats: 10:29:59.99999979 is half past ten."""
    is_short = moment.microsecond >= 999_000 and ".0" not in number_format and moment.year < 9999
    return moment.replace(microsecond=0) + timedelta(seconds=1) if is_short else moment


@lru_cache(maxsize=1_000)
def _sections(number_format: str) -> list[list[str]]:
    """The tokens of the formats for positive numbers, negative numbers and zero."""
    sections: list[list[str]] = [[]]
    for token in TOKEN.findall(number_format[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _shows(letter: str, number_format: str) -> bool:
    tokens = _sections(number_format)[0]
    return letter in tokens or letter.upper() in tokens


def _shown_moment(moment: datetime, number_format: str) -> str:
    text = spell_moment(moment)
    if moment.time() != time():
        return _to_the_minute(text, moment.time(), number_format)
    if _shows("y", number_format) and not _shows("d", number_format):  # A partial date.
        return text[:7] if _shows("m", number_format) else text[:4]
    return text[:10]


def _to_the_minute(text: str, clock: time, number_format: str) -> str:
    if clock.second or clock.microsecond or _shows("s", number_format):
        return text
    return text.removesuffix(":00")


def _shown_number(number: Decimal, number_format: str) -> str | None:
    """Padding, decimals and literal text are kept. Thousands separators, a matter of locale, and
    the forms that hide digits (exponents, fractions, scaling) give way to the plain number.
    """
    tokens = _sections(number_format)[0]
    places = [index for index, token in enumerate(tokens) if token in PLACEHOLDERS]
    if not places or _hides_digits(tokens, places):
        return spell_number(number)
    if "%" in tokens:
        number *= 100
    point = tokens.index(".") if tokens.count(".") == 1 else len(tokens)
    decimals = sum(1 for index in places if index > point)
    rounded = ROUNDING.quantize(number, Decimal(1).scaleb(-decimals))
    whole, _, fraction = f"{rounded.copy_abs():f}".partition(".")
    before = _fill(tokens[:point][::-1], whole.lstrip("0")[::-1])[::-1]
    after = _fill(tokens[point + 1 :], fraction.rstrip("0"))
    text = "".join(before)
    if "".join(after)[:1].isdigit():
        text += "." if text[-1:].isdigit() else "0."
    elif not any(letter.isdigit() for letter in text):
        text += "0"
    return spell_text(("-" if rounded < 0 else "") + (text + "".join(after)).strip())


def _hides_digits(tokens: list[str], places: list[int]) -> bool:
    is_scaled = tokens[places[-1] + 1 : places[-1] + 2] == [","]
    is_fraction = "/" in tokens and "?" in tokens
    has_no_whole_part = "." in tokens[: places[0]]
    in_full = any(token.lower() in SHOWN_IN_FULL for token in tokens)
    return is_scaled or is_fraction or has_no_whole_part or in_full


def _fill(tokens: list[str], digits: str) -> list[str]:
    """Deal the digits to the placeholders, outwards from the point. The last takes the rest."""
    remaining = sum(1 for token in tokens if token in PLACEHOLDERS)
    parts: list[str] = []
    for token in tokens:
        if token in PLACEHOLDERS:
            remaining -= 1
            dealt, digits = (digits[:1], digits[1:]) if remaining else (digits, "")
            parts.extend(dealt or ("0" if token == "0" else ""))
        else:
            parts.append(_literal(token))
    return parts


def _literal(token: str) -> str:
    if token[0] in ",[_*":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
