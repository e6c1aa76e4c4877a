"""The names that a sender's files and columns go by in a query, and in a declaration."""

import re
import unicodedata
from collections.abc import Iterable

MAX_NAME_BYTES = 63
"""PostgreSQL cuts a longer name."""

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_YEAR, _MM, _DD = r"(?:19|20)\d\d", "(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_DAYS = (
    rf"{_YEAR}_?(?:{_MM}|{_MONTH})_?{_DD}",
    rf"\d\d?_?{_MONTH}[a-z]{{0,6}}_?(?:{_YEAR}|\d\d)",
    rf"{_DD}_?{_DD}_?{_YEAR}",
    rf"\d\d?_\d\d?_{_YEAR}",
    rf"{_YEAR}_\d\d?_\d\d?",
    rf"(?<![a-z]){_MONTH}[a-z]{{0,6}}_(?:\d\d?_+)?{_YEAR}",
    rf"(?<![a-z]){_MONTH}{_YEAR}",
    rf"{_YEAR}_{_MM}",
)
_TIME = r"(?:[t_]*(?:[01]\d|2[0-3])[_h]?[0-5]\d(?:_?[0-5]\d)?z?)?"
_DATE = re.compile(rf"_*(?<!\d)(?:{'|'.join(_DAYS)}){_TIME}(?!\d)_*")
_COPY_MARK = re.compile(r"\s*\(\d+\)$")
_NARROW_KEYS = ("tenant_sk", "code_sk", "load_info_sk", "calendar_dk")


def sql_name(name: str) -> str:
    """In lower case, with `_` for each character that is no letter or digit."""
    return re.sub(r"\W", "_", unicodedata.normalize("NFC", name.strip().lower()))


def table_name(stem: str) -> str:
    """The name of a file less its suffix, or of a sheet, without its date: `DM 2024-01` is `dm`."""
    bare = _DATE.sub("_", sql_name(_COPY_MARK.sub("", stem))).strip("_")
    return _cut(bare or "export", MAX_NAME_BYTES)


def column_names(headers: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """As PostgreSQL can hold them. The second of two that would be alike ends in `_2`."""
    wanted = [_cut(sql_name(header), MAX_NAME_BYTES) for header in headers]
    return numbered(wanted, taken, MAX_NAME_BYTES)


def numbered(names: list[str], taken: Iterable[str] = (), limit: int | None = None) -> list[str]:
    """The names, with a number on each that came before. A blank one stays blank."""
    used = set(taken)
    avoided = used | set(names)
    distinct = []
    for name in names:
        own, number = name, 1
        while own and own in (used if number == 1 else avoided):
            number += 1
            own = (_cut(name, limit - len(f"_{number}")) if limit else name) + f"_{number}"
        used.add(own)
        avoided.add(own)
        distinct.append(own)
    return distinct


def is_wide_key(column: str) -> bool:
    """Whether a column of the warehouse is a hash of 64 bits, which a double would round."""
    return column.endswith(("_sk", "_dk")) and not column.endswith(_NARROW_KEYS)


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")
