"""Undoes what spreadsheets do to the values in a CSV, or refuses where it cannot be undone."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from trialhouse.errors import InputRefusedError
from trialhouse.readers.content import Row
from trialhouse.readers.missing_marks import MARKS
from trialhouse.readers.spelling import spell_number

TEXT_FORMULA = re.compile(r'="([^"]*)"')
EXPONENT_FROM_EXCEL = re.compile(r"\d(?:[.,](?P<decimals>\d+))?E\+(?P<power>\d\d)", re.ASCII)
EXPONENT_FROM_R = re.compile(r"\d(\.\d+)?e\+(0[5-9]|1[0-4])", re.ASCII)
COMMA_NUMBER = re.compile(r"[-+]?(\d+|[1-9]\d{0,2}([. \xa0\u202f]\d{3})+)(,\d+)?", re.ASCII)
THOUSANDS_MARK = re.compile(r"[.\s]")
COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)
COMMA_BETWEEN_DIGITS = re.compile(r",(?<=\d,)\d")
WHOLE_FLOAT = re.compile(r"(0|[1-9]\d*)\.0", re.ASCII)
ZERO_FROM_PANDAS = "5.397605346934028e-79"
"""What pandas makes of a 0 in an XPT."""
# Not every id: a protocol or a version may well be called 1.0.
NUMBERED_IDS = {"usubjid", "subjid", "siteid", "poolid", "armcd", "actarmcd"}
NUMBERED_IDS |= {"subject_id", "subject_num", "site_id", "arm_cd", "actual_arm_cd"}


def is_identifier(column: str) -> bool:
    return column.endswith(("id", "_num", "cd"))


def may_need_repair(block: str) -> bool:
    has_exponent = "+" in block and ("E+" in block or "e+" in block)
    return has_exponent or ("=" in block and '="' in block) or ZERO_FROM_PANDAS in block


def repair(file_name: str, names: list[str], row: Row) -> None:
    """Unwrap `="007"`, restore pandas's zero, and deal with ids in scientific notation."""
    number, values = row
    for index, (name, value) in enumerate(zip(names, values, strict=True)):
        if value is None:
            continue
        if value[0] == "=" and (formula := TEXT_FORMULA.fullmatch(value)):
            values[index] = formula[1].strip() or None
        elif value == ZERO_FROM_PANDAS:
            values[index] = "0"
        elif "+" in value and EXPONENT_FROM_R.fullmatch(value):  # R writes 100000 as 1e+05.
            values[index] = spell_number(Decimal(value))
        elif "+" in value and is_identifier(name):
            values[index] = _whole_identifier(file_name, number, name, value)


def _whole_identifier(file_name: str, row_number: int, column: str, value: str) -> str | None:
    if not (found := EXPONENT_FROM_EXCEL.fullmatch(value)):
        return value
    if len(found["decimals"] or "") >= int(found["power"]):
        return spell_number(Decimal(value.replace(",", ".")))
    raise InputRefusedError(
        file_name,
        f"{column.upper()} is {value}: a spreadsheet has rounded the id, and its digits are "
        "lost. Export it again from the source, with the column formatted as text.",
        row=row_number,
    )


def float_id_columns(columns: list[str], rows: Iterable[Row]) -> list[int]:
    """The ids whose every value is like `701.0`, as pandas writes whole numbers beside a blank."""
    possible = {index for index, column in enumerate(columns) if column in NUMBERED_IDS}
    filled = set()
    for _, values in rows:
        for index in tuple(possible):
            if (value := values[index]) and value not in MARKS:
                filled.add(index)
                if not WHOLE_FLOAT.fullmatch(value):
                    possible.remove(index)
        if not possible:
            break
    return sorted(possible & filled)


def with_whole_ids(rows: Iterable[Row], indexes: list[int]) -> Iterator[Row]:
    for number, values in rows:
        for index in indexes:
            if value := values[index]:
                values[index] = value.removesuffix(".0")
        yield number, values


def decimal_comma_columns(file_name: str, columns: list[str], rows: Iterable[Row]) -> list[int]:
    """The columns that hold only numbers, in a file that proves its commas to be decimal ones.

    `1,5` is proof and `1,500` is not. Without proof a value stays as it was written.
    """
    numeric = {index for index, column in enumerate(columns) if not is_identifier(column)}
    with_comma, with_proof = set(), set()
    first_point: dict[int, tuple[int, str]] = {}
    for number, values in rows:
        for index in tuple(numeric):
            value = values[index]
            if value is None or value in MARKS:
                continue
            if not COMMA_NUMBER.fullmatch(value):
                numeric.remove(index)
            elif "," in value:
                with_comma.add(index)
                if not COULD_BE_THOUSANDS.fullmatch(value):
                    with_proof.add(index)
            elif "." in value:
                first_point.setdefault(index, (number, value))
    if not numeric & with_proof:
        return []
    if unclear := (numeric - with_comma) & first_point.keys():
        raise _unclear_point(file_name, columns[min(unclear)], *first_point[min(unclear)])
    return sorted(numeric & with_comma)


def _unclear_point(file_name: str, column: str, row_number: int, value: str) -> InputRefusedError:
    return InputRefusedError(
        file_name,
        f"{column.upper()} is {value}, in a file with decimal commas, so its point could mark "
        "decimals or thousands. Save the file with no thousands separators, or as .xlsx.",
        row=row_number,
    )


def with_decimal_points(rows: Iterable[Row], indexes: list[int]) -> Iterator[Row]:
    for number, values in rows:
        for index in indexes:
            if (value := values[index]) and value not in MARKS:
                values[index] = THOUSANDS_MARK.sub("", value).replace(",", ".")
        yield number, values
