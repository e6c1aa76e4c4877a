"""A Parquet column in the one spelling of its values."""

import json
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.readers.columns import text_bytes, trimmed
from trialhouse.readers.content import Column
from trialhouse.readers.encodings import decode_value
from trialhouse.readers.spelling import spell, spell_column


def spelled(array: Any, encoding: str | None) -> Column:
    if pa.types.is_dictionary(array.type):
        return spelled(array.dictionary, encoding).take(array.indices)
    if (column := cast_by_arrow(array)) is not None:
        return column
    return pa.array(_spelled_by_python(array, encoding), pa.string())


def cast_by_arrow(array: Any) -> Column | None:
    """The column, where Arrow spells each of its values as we do."""
    kind = array.type
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return array.cast(pa.string())
    if pa.types.is_float64(kind):
        encoded = pc.dictionary_encode(pc.if_else(pc.is_nan(array), None, array))
        texts = encoded.dictionary.cast(pa.string())
        if not pc.match_substring_regex(texts, "[a-z]|^-0$").true_count:
            return texts.take(encoded.indices)
    elif _is_text(kind):
        with suppress(pa.ArrowInvalid):  # A writer may not have checked for UTF-8.
            column = array.cast(pa.binary()).cast(pa.string())
            return None if b"\0" in text_bytes(column) else trimmed(column)
    return None


def _is_text(kind: Any) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _spelled_by_python(array: Any, encoding: str | None) -> list[str | None]:
    kind = array.type
    if pa.types.is_nested(kind):
        return [_spell_nested(value) for value in array.to_pylist()]
    if pa.types.is_float32(kind):  # As a double, 0.1 would be 0.10000000149011612.
        return [text and spell(Decimal(text)) for text in array.cast(pa.string()).to_pylist()]
    if pa.types.is_timestamp(kind):  # Stored in UTC, whatever the zone to show it in.
        array = array.cast(pa.timestamp("us"), safe=False)
    elif pa.types.is_time64(kind):
        array = array.cast(pa.time64("us"), safe=False)
    elif _is_text(kind):
        array = array.cast(pa.large_binary())
    return spell_column(array.to_pylist(), partial(_spell_scalar, _is_text(kind), encoding))


def _spell_scalar(is_text: bool, encoding: str | None, value: object) -> str | None:
    if not isinstance(value, bytes):
        return spell(value)
    if is_text:  # It is meant to be UTF-8, whatever the user says of other files.
        with suppress(UnicodeDecodeError):
            return spell(value.decode())
    return spell(decode_value(value, encoding))


def _spell_nested(value: object) -> str | None:
    return None if value is None else spell(json.dumps(value, default=spell, ensure_ascii=False))
