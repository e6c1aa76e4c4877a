"""Reads a transfer with pyreadstat and json, which the loader uses for neither of these formats."""

import json
import math
import re
from collections.abc import Container
from decimal import Decimal
from io import BytesIO
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

import pyreadstat

Cells = dict[str, str]


def read_transfer(path: Path, only: Container[str] = ()) -> dict[str, dict[tuple[str, int], Cells]]:
    """By dataset, the rows by their file's name and their number in it."""
    datasets = {}
    for name, content in _files(path).items():
        file = PurePosixPath(name)
        if only and file.stem.upper() not in only:
            continue
        if read := {".xpt": _xpt_rows, ".json": _json_rows}.get(file.suffix):
            split = re.fullmatch("((?:supp)?(?:lb|qs))[a-z]{2}", file.stem)
            rows = datasets.setdefault((split[1] if split else file.stem).upper(), {})
            for number, row in enumerate(read(content), 1):
                cells = {variable: _as_text(value) for variable, value in row.items()}
                rows[file.name, number] = {name: text for name, text in cells.items() if text}
    return datasets


def agree(held: Cells, read: Cells) -> bool:
    """XPT has up to three bits more than a double. The loader rounds those, and pyreadstat cuts."""
    return held.keys() == read.keys() and all(
        text == read[name]
        or (name.endswith("STRESN") and float(text) == _one_bit_more(float(read[name])))
        for name, text in held.items()
    )


def _one_bit_more(number: float) -> float:
    return math.nextafter(number, math.copysign(math.inf, number))


def _files(path: Path) -> dict[str, bytes]:
    if path.is_dir():
        return {file.name: file.read_bytes() for file in path.iterdir()}
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _xpt_rows(content: bytes):
    try:
        columns, _ = pyreadstat.read_xport(BytesIO(content), output_format="dict")
    except UnicodeDecodeError:
        columns, _ = pyreadstat.read_xport(
            BytesIO(content), output_format="dict", encoding="cp1252"
        )
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _json_rows(content: bytes):
    document = json.loads(content)
    columns = document["columns"]
    for row in document["rows"]:
        yield {
            column["name"]: Decimal(value.replace(",", ""))
            if value and column["dataType"] == "decimal"
            else value
            for column, value in zip(columns, row, strict=True)
        }


def _as_text(value: str | float | Decimal | None) -> str:
    """Text is trimmed, and a number is its shortest decimal."""
    if value is None or isinstance(value, str):
        return (value or "").strip()
    return format(Decimal(str(value)).normalize() + 0, "f")
