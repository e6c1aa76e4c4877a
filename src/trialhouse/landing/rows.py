"""From a table's columns to a landing table's: the study, the declared ones, `other` and a hash."""

import json
import re
import struct
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import repeat
from json.encoder import encode_basestring
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.catalogue.entities import LOCAL_ID
from trialhouse.catalogue.recognition import file_columns
from trialhouse.errors import InputRefusedError
from trialhouse.landing import changes
from trialhouse.landing.batches import Batch, Column, holds_dates
from trialhouse.landing.deliveries import Part
from trialhouse.landing.options import MAX_KEY_BYTES, LoadOptions
from trialhouse.readers.content import Document

REPLACEMENT = "\ufffd"
_BIGINT = struct.Struct(">q").unpack_from
_DAY = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01])(T.*)?)?)?", re.ASCII)
_NO_END = re.compile(r"9999|(2099|2[1-9]\d\d|[3-9]\d{3})-12-31")
"""Stand-ins for no end, which say nothing about when the data was taken."""

Columns = dict[str, Column]
"""Values for the incoming table as text, by the name of its column."""


def _hashes(part: Part, texts: Sequence[str]) -> Column:
    part.has_replaced_bytes = part.has_replaced_bytes or REPLACEMENT in "".join(texts)
    return [str(_BIGINT(sha256(text.encode()).digest())[0]) for text in texts]


def document_columns(part: Part, document: Document, study_id: str) -> Columns:
    text = json.dumps(document.body, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    part.studies[study_id] = None
    return {
        "part_num": [str(part.number)],
        "row_num": [str(document.number)],
        "row_hash": _hashes(part, [text]),
        "study_id": [study_id],
        "document": [text],
    }


class TableRows:
    """Refuses a table whose header will not do, and then shapes its batches."""

    def __init__(self, part: Part, columns: Sequence[str], options: LoadOptions) -> None:
        self._part, self._dataset, self._options = part, part.dataset, options
        self._declared = [name for name in columns if name in self._dataset.columns]
        self._check_header(columns)
        known = file_columns(self._dataset) if self._dataset.is_feed else self._declared
        self.undeclared = [name for name in columns if name not in known]
        self.stated_studies: set[str | None] = set()
        part.is_change = self._dataset.is_feed and "changed_at" in columns

    def _check_header(self, columns: Sequence[str]) -> None:
        dataset = self._dataset
        if not dataset.has_own_table:
            return
        if missing := [dataset.spell(name) for name in dataset.required if name not in columns]:
            problem = (
                f"there is no column {' or '.join(missing)}, which {dataset.label} needs as its "
                "key. Add it, or correct the header."
            )
        elif dataset.study_column not in (None, *columns) and not self._options.study:
            problem = (
                f"there is no column {dataset.spell(dataset.study_column or '')}. "
                "Add it, or name the study with --study."
            )
        elif dataset.is_feed and "deleted" in columns and "changed_at" not in columns:
            problem = (
                "there is a column deleted, but no changed_at. Add changed_at to send changes, "
                "or leave the deleted rows and the column out of a full delivery."
            )
        else:
            return
        raise InputRefusedError(self._part.place, problem)

    def shape(self, batch: Batch) -> Columns:
        studies = self._studies(batch)
        self._part.studies.update(dict.fromkeys(studies))
        shaped: Columns = {
            "part_num": [str(self._part.number)] * len(studies),
            "row_num": list(map(str, batch.row_numbers)),
            "study_id": studies,
            **{name: batch.columns[name] for name in self._declared},
        }
        content = dict(batch.columns)
        if self._dataset.is_feed:
            self._check_tenant(batch)
            content = self._feed_content(content, studies)
        else:
            self._check_domain(batch)
        if self._part.is_change:
            content["changed_at"] = shaped["changed_ts"] = changes.times(self._part, batch)
            content["deleted"] = deleted = changes.deletions(self._part, batch)
            shaped["deleted_ind"] = [flag or "0" for flag in deleted]
        else:
            self._note_late_dates(batch, studies)
        if self._dataset.has_local_ids:
            shaped[LOCAL_ID] = ["1" if self._options.local_ids else "0"] * len(studies)
            if self._options.local_ids:
                content[LOCAL_ID] = shaped[LOCAL_ID]
        if self.undeclared:
            shaped["other"] = _as_json({name: batch.columns[name] for name in self.undeclared})
        shaped["row_hash"] = _hashes(self._part, _canonical(content, len(studies)))
        return shaped

    def file(self, batch: Batch, cells: dict[str, pa.Array]) -> pa.Array:
        """For a dataset that is kept whole: the study that each row is filed under."""
        blank = pa.nulls(len(batch.row_numbers), pa.string())
        studies = cells.get(self._dataset.study_column or "", blank)
        if not self._dataset.has_own_table:
            own = self._dataset.name
            for domain in pc.unique(cells.get("domain", blank)).drop_null().to_pylist():
                if len(domain) == len(own) == 2 and domain.lower() != own:
                    domains = cells["domain"].to_pylist()
                    self._check_domain(Batch(batch.row_numbers, {"domain": domains}))
            self._check_subject_ids(batch, cells)
        if self._options.study:
            self.stated_studies.update(pc.unique(studies).drop_null().to_pylist())
            studies = pa.repeat(self._options.study, len(studies))
        self._part.studies.update(dict.fromkeys(pc.unique(studies).to_pylist()))
        return studies

    def _check_subject_ids(self, batch: Batch, cells: dict[str, pa.Array]) -> None:
        for name in cells.keys() & {"usubjid", "poolid"}:
            is_long = pc.greater(pc.binary_length(cells[name]), MAX_KEY_BYTES)
            if is_long.true_count:
                raise InputRefusedError(
                    self._part.place,
                    f"{name.upper()} is longer than a key's limit of {MAX_KEY_BYTES:,} bytes. "
                    "Shorten it.",
                    row=batch.row_numbers[pc.index(is_long, True).as_py()],
                )

    def _studies(self, batch: Batch) -> Column:
        column = self._dataset.study_column
        if column is None:
            return [None] * len(batch.row_numbers)
        if self._options.study:
            self.stated_studies.update(filter(None, batch.columns.get(column, ())))
            return [self._options.study] * len(batch.row_numbers)
        return batch.columns[column]

    def _feed_content(self, content: dict[str, Column], studies: Column) -> dict[str, Column]:
        """Less what the stream says already, and with a default that is spelled out as a blank."""
        key = {name: content[name] for name in self._dataset.key if name in content}
        key["study_id"] = studies
        for name, default in self._dataset.defaults.items():
            if name in content:
                defaults = key.get(default) or [default] * len(studies)
                pairs = zip(content[name], defaults, strict=True)
                content[name] = [None if value == usual else value for value, usual in pairs]
        stream = ("tenant", self._dataset.study_column)
        return {name: values for name, values in content.items() if name not in stream}

    def _check_tenant(self, batch: Batch) -> None:
        for tenant in dict.fromkeys(batch.columns.get("tenant", ())):
            if tenant not in (None, self._options.tenant):
                raise InputRefusedError(
                    self._part.place,
                    f"tenant is {tenant!r}, but this load is for {self._options.tenant!r}. "
                    "Load each tenant's rows from a file of their own, with --tenant.",
                    row=batch.row_of("tenant", tenant),
                )

    def _check_domain(self, batch: Batch) -> None:
        for domain in dict.fromkeys(batch.columns.get("domain", ())):
            if domain and len(domain) == 2 and domain.lower() != self._dataset.name:
                raise InputRefusedError(
                    self._part.place,
                    f"DOMAIN is {domain}, among rows of {self._dataset.label}. "
                    "Put each domain in a file of its own.",
                    row=batch.row_of("domain", domain),
                )

    def _note_late_dates(self, batch: Batch, studies: Column) -> None:
        own_day, latest = self._part.time.date().isoformat(), self._part.latest_dates
        for name in filter(holds_dates, batch.columns):
            values = batch.columns[name]
            if max(filter(None, values), default="")[:10] <= own_day:
                continue
            for study, value in set(zip(studies, values, strict=True)):
                is_later = value and value[:10] > latest.get(study, (own_day,))[0]
                if value and is_later and _DAY.fullmatch(value) and not _NO_END.match(value):
                    latest[study] = value[:10], name


def _canonical(content: dict[str, Column], length: int) -> list[str]:
    """Each row's filled columns in order of name, as NUL, name, NUL, value.

    Stored content hashes are made from this text, so it must never change.
    """
    pieces: list[Iterable[Any]] = [[""] * length]
    for name in sorted(content):
        label, values = f"\0{name}\0", content[name]
        if all(values):
            pieces += [repeat(label), values]
        elif any(values):
            pieces.append([label + value if value else "" for value in values])
    return list(map("".join, zip(*pieces, strict=False)))


def _as_json(columns: dict[str, Column]) -> Column:
    members = []
    for name, values in columns.items():
        label = encode_basestring(name) + ":"
        spelled = {value: value and label + encode_basestring(value) for value in set(values)}
        members.append(map(spelled.__getitem__, values))
    texts = [",".join(filter(None, row)) for row in zip(*members, strict=True)]
    return [f"{{{text}}}" if text else None for text in texts]
