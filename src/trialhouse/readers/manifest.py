"""The manifest of an export: what it says of each file, as far as a load needs to know."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from typing import IO, Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import library_faults
from trialhouse.readers.spelling import spell_text

MANIFEST = "manifest.json"
MARK, VERSION = "trialhouse_export", 1
"""The first key of a manifest, which tells it from anyone else's, and its value."""
_HEAD = 256


@dataclass(frozen=True)
class Entry:
    """One exported file."""

    file_name: str
    sha256: str
    format: str
    study: str
    dataset: str
    source: str | None
    """None for a table of the star."""
    as_of: datetime | None
    delivery_sha256: str | None
    key: tuple[str, ...]
    subject: str | None
    has_local_ids: bool
    withheld: tuple[str, ...]
    """The variables that the exporting role could not read."""


def is_manifest(file: InputFile) -> bool:
    return file.stem + file.suffix == MANIFEST and _has_mark(file.head(_HEAD))


def read_manifest(name: str, stream: IO[bytes]) -> list[Entry]:
    """The files that it lists: none, if it is no manifest of an export."""
    head = stream.read(_HEAD)
    if not _has_mark(head):
        return []
    with library_faults(name, "it is no whole manifest of an export"):
        manifest = json.loads(head + stream.read())
        if manifest[MARK] != VERSION:
            raise InputRefusedError(name, "a newer release wrote this export. Upgrade trialhouse.")
        deliveries = {each["delivery"]: each for each in manifest["deliveries"]}
        return [
            _entry(manifest, each, deliveries[each["delivery"]] if "delivery" in each else {})
            for each in manifest["files"]
        ]


def _has_mark(head: bytes) -> bool:
    return f'"{MARK}"'.encode() in head


def _entry(manifest: dict[str, Any], file: dict[str, Any], delivery: dict[str, Any]) -> Entry:
    if not re.fullmatch(r"\w[^\0]{0,200}", file["name"]):
        raise ValueError(file["name"])
    return Entry(
        file_name=_text(file["file"]),
        sha256=_text(file["sha256"]),
        format=_text(manifest["format"]),
        study=_text(manifest["study"]),
        dataset=_text(file["name"]),
        source=delivery.get("source"),
        as_of=datetime.fromisoformat(delivery["as_of"]) if delivery else None,
        delivery_sha256=delivery.get("sha256"),
        key=tuple(map(_text, file.get("key", ()))),
        subject=_text(file["subject"]) if file.get("subject") else None,
        has_local_ids=bool(file.get("local_ids")),
        withheld=tuple(map(_text, file.get("withheld", ()))),
    )


def _text(value: str) -> str:
    if not (text := spell_text(value)):
        raise ValueError(value)
    return text
