"""The one spelling of a value, whatever format it came in."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import TypeVar

from trialhouse.readers.content import Row

Raw = TypeVar("Raw", bound=Hashable)

UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def storable(text: str) -> str:
    """Replace what PostgreSQL cannot hold in text: NUL, and half of a surrogate pair."""
    return text if text.isprintable() else UNSTORABLE.sub("\ufffd", text)


def spell_text(text: str) -> str | None:
    return storable(text.strip()) or None


def spell_number(number: float | Decimal) -> str | None:
    """The shortest decimal that gives the number back, with no exponent."""
    if isinstance(number, int):
        return str(number)
    if math.isnan(number):
        return None
    exact = Decimal(repr(number)) if isinstance(number, float) else number
    if not exact.is_finite() or abs(exact.adjusted()) > 400:
        return str(exact)
    digits = f"{exact:f}"
    if "." in digits:
        digits = digits.rstrip("0").removesuffix(".")
    return "0" if digits == "-0" else digits


def spell_moment(moment: date | time) -> str:
    """ISO 8601. A time with an offset is given in UTC, as a time with none is taken to be."""
    if isinstance(moment, datetime) and moment.tzinfo is not None:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    text = moment.isoformat()
    return text.rstrip("0") if "." in text else text


def spell(value: object) -> str | None:
    """Any scalar of a typed format."""
    if value is None:
        return None
    if isinstance(value, str):
        return spell_text(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float | Decimal):
        return spell_number(value)
    if isinstance(value, date | time):
        return spell_moment(value)
    return spell_text(str(value))


def spell_column(values: Sequence[Raw], spell_one: Callable[[Raw], str | None]) -> list[str | None]:
    """Spell each distinct value once: most columns hold only a few."""
    spelled = {value: spell_one(value) for value in set(values)}
    return list(map(spelled.__getitem__, values))


def rows_of(columns: Iterable[list[str | None]], first_number: int) -> Iterator[Row]:
    """Turn a batch of spelled columns into rows, less the empty ones."""
    for number, values in enumerate(zip(*columns, strict=True), first_number):
        if any(values):
            yield number, list(values)
