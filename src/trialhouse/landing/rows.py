"""From a table's columns to a landing table's: the study, the declared ones, `other` and a hash."""

import json
import re
from collections.abc import Sequence
from hashlib import sha256
from json.encoder import encode_basestring

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.catalogue.entities import LOCAL_ID
from trialhouse.catalogue.recognition import file_columns
from trialhouse.errors import InputRefusedError
from trialhouse.landing import changes
from trialhouse.landing.batches import Batch, Column, as_texts, holds_dates
from trialhouse.landing.deliveries import Part
from trialhouse.landing.options import MAX_KEY_BYTES, LoadOptions
from trialhouse.readers.content import Document

REPLACEMENT = "\ufffd"
_DAY = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01])(T.*)?)?)?", re.ASCII)
_NO_END = re.compile(r"9999|(2099|2[1-9]\d\d|[3-9]\d{3})-12-31")
"""Stand-ins for no end, which say nothing about when the data was taken."""

Columns = dict[str, Column]
"""Values for the incoming table as text, by the name of its column."""
Arrays = dict[str, pa.Array]


def _has_replacement(texts: pa.Array) -> bool:
    """Its first byte is rare, and much quicker to look for."""
    data, mark = bytes(texts.buffers()[2] or b""), REPLACEMENT.encode()
    return mark[:1] in data and mark in data


def _hashes(part: Part, texts: pa.Array) -> pa.Array:
    """The first 64 bits of each text's SHA-256."""
    part.has_replaced_bytes |= _has_replacement(texts)
    rows = texts.cast(pa.binary()).to_numpy(zero_copy_only=False)
    digests = b"".join([sha256(row).digest() for row in rows])
    return pa.array(np.frombuffer(digests, ">i8")[::4].astype(np.int64))


def document_columns(part: Part, document: Document, study_id: str) -> Columns:
    text = json.dumps(document.body, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    part.studies[study_id] = None
    return {
        "part_num": [str(part.number)],
        "row_num": [str(document.number)],
        "row_hash": [str(_hashes(part, pa.array([text], pa.large_string()))[0])],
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

    def in_arrays(self, batch: Batch, cells: Arrays, *, only_keys: bool) -> Arrays:
        """The columns of the incoming table. With `only_keys`, those that the checks read."""
        dataset, length = self._dataset, len(batch.row_numbers)
        keys = {*dataset.required, *dataset.key, *dataset.identity, *dataset.rules.person_columns}
        studies = self._file_under_studies(cells, length)
        shaped = {
            "part_num": pa.repeat(self._part.number, length),
            "row_num": pa.array(batch.row_numbers, pa.int64()),
            "study_id": studies,
            **{name: cells[name] for name in self._declared if name in keys or not only_keys},
        }
        if dataset.is_feed:
            self._check_tenant(batch.listing("tenant"))
            content = self._feed_content(cells, studies)
        else:
            self._check_domain(batch, cells)
            content = dict(cells)
        if self._part.is_change:
            controls = batch.listing("changed_at", "deleted")
            shaped["changed_ts"] = as_texts(changes.times(self._part, controls))
            deleted = as_texts(changes.deletions(self._part, controls))
            content |= {"changed_at": shaped["changed_ts"], "deleted": deleted}
            shaped["deleted_ind"] = deleted.fill_null("0")
        else:
            self._note_late_dates(cells, studies)
        if dataset.has_local_ids:
            shaped[LOCAL_ID] = pa.repeat("1" if self._options.local_ids else "0", length)
            if self._options.local_ids:
                content[LOCAL_ID] = shaped[LOCAL_ID]
        if self.undeclared and not only_keys:
            shaped["other"] = as_json({name: cells[name] for name in self.undeclared})
        shaped["row_hash"] = _hashes(self._part, _canonical(content, length))
        return shaped

    def file(self, batch: Batch, cells: Arrays) -> pa.Array:
        """For a dataset that is kept whole: the study that each row is filed under."""
        if not self._dataset.has_own_table:
            if len(self._dataset.name) == 2:
                self._check_domain(batch, cells)
            self._check_subject_ids(batch, cells)
        return self._file_under_studies(cells, len(batch.row_numbers))

    def _check_subject_ids(self, batch: Batch, cells: Arrays) -> None:
        for name in cells.keys() & {"usubjid", "poolid"}:
            is_long = pc.greater(pc.binary_length(cells[name]), MAX_KEY_BYTES)
            if is_long.true_count:
                raise InputRefusedError(
                    self._part.place,
                    f"{name.upper()} is longer than a key's limit of {MAX_KEY_BYTES:,} bytes. "
                    "Shorten it.",
                    row=batch.row_numbers[pc.index(is_long, True).as_py()],
                )

    def _file_under_studies(self, cells: Arrays, length: int) -> pa.Array:
        column = self._dataset.study_column
        studies = cells[column] if column and column in cells else pa.nulls(length, pa.string())
        if self._options.study and (column or self._dataset.rules.kept_whole):
            self.stated_studies.update(pc.unique(studies).drop_null().to_pylist())
            studies = pa.repeat(self._options.study, length)
        self._part.studies.update(dict.fromkeys(pc.unique(studies).to_pylist()))
        return studies

    def _feed_content(self, cells: Arrays, studies: pa.Array) -> Arrays:
        """Less what the stream says already, and with a default that is spelled out as a blank."""
        key = {name: cells[name] for name in self._dataset.key if name in cells}
        key["study_id"] = studies
        stream = ("tenant", self._dataset.study_column)
        content = {name: values for name, values in cells.items() if name not in stream}
        for name, default in self._dataset.defaults.items():
            if name in content:
                is_usual = pc.equal(cells[name], key.get(default, default)).fill_null(False)
                content[name] = pc.if_else(is_usual, None, cells[name])
        return content

    def _check_tenant(self, batch: Batch) -> None:
        for tenant in dict.fromkeys(batch.columns.get("tenant", ())):
            if tenant not in (None, self._options.tenant):
                raise InputRefusedError(
                    self._part.place,
                    f"tenant is {tenant!r}, but this load is for {self._options.tenant!r}. "
                    "Load each tenant's rows from a file of their own, with --tenant.",
                    row=batch.row_of("tenant", tenant),
                )

    def _check_domain(self, batch: Batch, cells: Arrays) -> None:
        for domain in pc.unique(cells["domain"]).to_pylist() if "domain" in cells else ():
            if domain and len(domain) == 2 and domain.lower() != self._dataset.name:
                raise InputRefusedError(
                    self._part.place,
                    f"DOMAIN is {domain}, among rows of {self._dataset.label}. "
                    "Put each domain in a file of its own.",
                    row=batch.listing("domain").row_of("domain", domain),
                )

    def _note_late_dates(self, cells: Arrays, studies: pa.Array) -> None:
        own_day, latest = self._part.time.date().isoformat(), self._part.latest_dates
        for name in filter(holds_dates, cells):
            is_late = pc.greater(cells[name], own_day)
            if not is_late.true_count:
                continue
            late = pa.table({"study": studies, "value": cells[name]}).filter(is_late)
            pairs = late.group_by(["study", "value"], use_threads=False).aggregate([])
            for study, value in zip(*pairs.to_pydict().values(), strict=True):
                is_later = value[:10] > latest.get(study, (own_day,))[0]
                if is_later and _DAY.fullmatch(value) and not _NO_END.match(value):
                    latest[study] = value[:10], name


def _canonical(content: Arrays, length: int) -> pa.Array:
    """Each row's filled columns in order of name, as NUL, name, NUL, value.

    Stored content hashes are made from this text, so it must never change.
    """
    pieces = [pa.repeat("", length)]
    for name, values in sorted(content.items()):
        label = f"\0{name}\0"
        pieces += [pc.if_else(values.is_valid(), label, "") if values.null_count else label, values]
    return pc.binary_join_element_wise(*pieces, "", null_handling="replace")


def as_json(columns: Arrays) -> pa.Array:
    """Each row's filled cells as an object, or NULL if it has none."""
    members = []
    for name, values in columns.items():
        coded, label = values.dictionary_encode(), f",{encode_basestring(name)}:"
        spelled = [label + encode_basestring(value) for value in coded.dictionary.to_pylist()]
        members.append(pa.array(spelled, pa.string()).take(coded.indices))
    texts = pc.binary_join_element_wise(*members, "}", "", null_handling="replace")
    return pc.if_else(pc.equal(texts, "}"), None, pc.binary_replace_slice(texts, 0, 1, "{"))
