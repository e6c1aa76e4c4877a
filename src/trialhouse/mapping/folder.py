"""Reads a mapping's folder: its queries, and its optional `mapping.yml`."""

import codecs
import json
import os
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from trialhouse.catalogue.names import sql_name
from trialhouse.errors import InputRefusedError
from trialhouse.mapping.query import Query
from trialhouse.mapping.settings import SETTINGS_FILE, Settings, read_settings

STUDY_TABLE = "_study"
"""Has one row, whose `studyid` is the study that `--study` or `mapping.yml` names."""


@dataclass(frozen=True)
class Mapping:
    folder: Path
    texts: dict[str, str]
    """Of all its files, by name."""
    queries: list[Query]
    """The helpers first. Both kinds are in order of name."""
    settings: Settings

    @cached_property
    def digest(self) -> str:
        """Changes with the names and texts of its files, and not with where it lies."""
        return sha256(json.dumps(self.texts, sort_keys=True).encode()).hexdigest()

    @cached_property
    def words(self) -> set[str]:
        """Among them is every table and column that a query names."""
        return {word for query in self.queries for word in query.words}

    @cached_property
    def passed_through(self) -> set[str]:
        """The tables that it declares, and that no query yields."""
        declared = {each.name for each in self.settings.declarations}
        return declared - {query.name for query in self.queries}


def read_mapping(path: str | os.PathLike[str]) -> Mapping:
    folder = Path(path)
    texts = _read_texts(folder)
    settings = read_settings(str(folder / SETTINGS_FILE), texts.get(SETTINGS_FILE, ""))
    queries: dict[str, Query] = {}
    for file_name in texts.keys() - {SETTINGS_FILE}:
        name = sql_name(Path(file_name).stem)
        if name in (*queries, STUDY_TABLE):
            problem = f"the mapping has {name} already. Rename this query."
            raise InputRefusedError(str(folder / file_name), problem)
        queries[name] = Query(name, file_name, str(folder / file_name), texts[file_name])
    if all(each.is_helper for each in queries.values()) and not settings.declarations:
        problem = "the mapping has no query, such as dm.sql. `trialhouse map` writes a draft."
        raise InputRefusedError(str(folder), problem)
    ordered = sorted(queries.values(), key=lambda each: (not each.is_helper, each.name))
    return Mapping(folder, texts, ordered, settings)


def _read_texts(folder: Path) -> dict[str, str]:
    texts = {}
    try:
        for file in sorted(folder.iterdir()):
            if file.name.lower() in ("mapping.yml", "mapping.yaml") and file.name != SETTINGS_FILE:
                raise InputRefusedError(str(file), f"name it {SETTINGS_FILE}.")
            is_ours = file.suffix.lower() == ".sql" or file.name == SETTINGS_FILE
            if is_ours and not file.name.startswith((".", "~$")):
                texts[file.name] = _text_of(file)
    except OSError as error:
        problem = f"it cannot be read as part of a mapping ({error.strerror})."
        raise InputRefusedError(str(error.filename or folder), problem) from error
    return texts


def _text_of(file: Path) -> str:
    is_wide = file.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = file.read_text("utf-16" if is_wide else "utf-8-sig", "replace")
    for number, line in enumerate([file.name, *text.split("\n")]):
        if "\ufffd" in line or "\0" in line or not (number or line.isprintable()):
            place = f"{file}, line {number}" if number else ascii(str(file))
            raise InputRefusedError(place, "this is not text in UTF-8. Save it as UTF-8.")
    return text
