"""What an export leaves in a table that is no data: Python's `b'...'`, and rows of other things."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.readers import variables
from trialhouse.readers.columns import (
    among,
    distinct,
    matching,
    respelled,
    row_of,
    rows_in,
    rows_where,
    text_bytes,
    without_empty_rows,
)
from trialhouse.readers.content import ColumnBatch, Doubt, Origin
from trialhouse.readers.encodings import decode_value
from trialhouse.readers.formulas import unguarded
from trialhouse.readers.manifest import MANIFEST
from trialhouse.readers.missing_marks import MARKS
from trialhouse.readers.spelling import spell_text

_ESCAPE = r"""\\(?:[\\'"nrt]|x[0-9a-f]{2})"""
WRAPPED = re.compile(rf"""b'(?:[ -&(-\[\]-~]|{_ESCAPE})*'|b"(?:[ !#-\[\]-~]|{_ESCAPE})*\"""")
"""What `repr` makes of bytes."""
DOMAIN_CODE = re.compile(r"[A-Za-z]{2}|[A-Z]{2}[A-Z0-9]{1,2}|SUPP[A-Z0-9]*|REL[A-Z]+|POOLDEF")
TOTAL = r"^((Grand |Sub)?[Tt]otals?|Sum|Count|Mean|Average):?$"
SDTM_COLUMNS = {"domain", "rdomain", "usubjid", "armcd", "etcd", "tsparmcd", "visitnum"}
MOST_STRAY_ALIKE = 2
"""More rows with one STUDYID and one odd DOMAIN are a study whose DOMAIN is misspelled."""
MOST_STRAY_KINDS = 10_000


class PythonBytes:
    """pandas reads SAS text as bytes, and writes every value of the column as `b'S1'`."""

    def __init__(self, columns: Sequence[str], origin: Origin) -> None:
        self._names, self._encoding = columns, origin.encoding
        self._wrapped: dict[int, tuple[int, str]] = {}
        self._bare: set[int] = set()

    def see(self, batch: ColumnBatch) -> bool:
        for index, column in enumerate(batch.columns):
            is_settled = index in self._bare and (
                index in self._wrapped or not variables.names_a_thing(self._names[index])
            )
            if is_settled or (index in self._bare and not pc.starts_with(column, "b").true_count):
                continue
            for value in distinct(column):
                if WRAPPED.fullmatch(value):
                    if index not in self._wrapped:
                        self._wrapped[index] = row_of(batch, index, value), value
                elif value not in MARKS:
                    self._bare.add(index)
                    if not variables.names_a_thing(self._names[index]):
                        break
        return bool(self._wrapped.keys() - self._bare)

    def decide(self) -> Iterator[Doubt]:
        for index in sorted(self._wrapped.keys() & self._bare):
            row, value = self._wrapped[index]
            problem = (
                f"{self._names[index].upper()} is {value[:40]}, as Python prints bytes, but its "
                "other values are not, so it is kept as it is. Decode the text before the export."
            )
            yield Doubt(problem, row, quoted=(value[:40],))

    def mend(self, batch: ColumnBatch) -> Iterator[ColumnBatch]:
        columns = list(batch.columns)
        for index in self._wrapped.keys() - self._bare:
            columns[index] = respelled(columns[index], self._unwrapped)
        return without_empty_rows(ColumnBatch(batch.row_numbers, columns))

    def _unwrapped(self, value: str) -> str | None:
        if value in MARKS:
            return value
        return spell_text(decode_value(ast.literal_eval(value).rstrip(b" \0"), self._encoding))


class GuardedCells:
    """An apostrophe before a formula may be a guard or the sender's own, so it stays."""

    def __init__(self, columns: Sequence[str], origin: Origin) -> None:
        self._names, self._applies = columns, not origin.is_typed
        self._doubts: list[Doubt] = []

    def see(self, batch: ColumnBatch) -> bool:
        for index, column in enumerate(batch.columns if self._applies else ()):
            values = matching(column, "^'") if b"'" in text_bytes(column) else ()
            if value := next((each for each in values if unguarded(each) != each), None):
                problem = (
                    f"{self._names[index].upper()} is {value[:40]}, and keeps its apostrophe. If "
                    f"`trialhouse export` wrote this file, load it unchanged, with its {MANIFEST} "
                    "beside it."
                )
                doubt = Doubt(problem, row_of(batch, index, value), quoted=(value[:40],))
                self._doubts, self._applies = [doubt], False
                break
        return False

    def decide(self) -> list[Doubt]:
        return self._doubts

    def mend(self, batch: ColumnBatch) -> list[ColumnBatch]:
        return [batch]


@dataclass
class _Odd:
    first_row: int
    count: int = 0


class StrayRows:
    """Notes, totals or a specification among the rows of an SDTM dataset, each a study to be.

    A row is stray if no sound row has its STUDYID, and either its DOMAIN is no domain's code, or
    it has no DOMAIN and is a total, lacks its subject, or holds nothing else.
    """

    def __init__(self, columns: Sequence[str], origin: Origin) -> None:
        names = [variables.plain_name(name) for name in columns]
        self._applies = "studyid" in names and len(names) > 2 and bool(SDTM_COLUMNS & set(names))
        self._study = names.index("studyid") if self._applies else 0
        self._domain = names.index("domain") if "domain" in names else None
        self._subject = [i for i, name in enumerate(names) if name in ("usubjid", "poolid")]
        self._needs_subject = "usubjid" in names and self._domain is not None
        self._studies: set[str | None] = set()
        self._odd: dict[tuple[str | None, str | None], _Odd] = {}

    def _is_odd(self, batch: ColumnBatch) -> Any:
        """A mask of the rows that are stray unless their study is known, or None for no row."""
        studies = batch.columns[self._study]
        domain = [] if self._domain is None else [self._domain]
        others = [index for index in range(len(batch.columns)) if index != self._study]
        masks = []
        for indexes in [others] + [domain + self._subject] * self._needs_subject:
            columns = [batch.columns[index] for index in indexes]
            if all(column.null_count for column in columns):
                masks.append(reduce(pc.and_, map(pc.is_null, columns), pc.is_valid(studies)))
        if totals := matching(studies, TOTAL):
            masks.append(among(studies, totals))
        for domains in (batch.columns[index] for index in domain):
            if odd := [each for each in distinct(domains) if not DOMAIN_CODE.fullmatch(each)]:
                masks.append(among(domains, odd))
        mask = reduce(pc.or_, masks) if masks else None
        return mask if mask is not None and mask.true_count else None

    def _kinds(self, batch: ColumnBatch) -> Iterator[tuple[int, tuple[str | None, str | None]]]:
        indexes = [self._study] if self._domain is None else [self._study, self._domain]
        narrow = ColumnBatch(batch.row_numbers, [batch.columns[index] for index in indexes])
        for number, (study, *domain) in rows_in([narrow]):
            yield number, (study, domain[0] if domain else None)

    def see(self, batch: ColumnBatch) -> bool:
        if not self._applies:
            return False
        studies, is_odd = batch.columns[self._study], self._is_odd(batch)
        sound = studies if is_odd is None else studies.filter(pc.invert(is_odd))
        self._studies.update(pc.unique(sound).to_pylist())
        if is_odd is None:
            return False
        for odd in rows_where(batch, is_odd):
            for number, kind in self._kinds(odd):
                if kind in self._odd or len(self._odd) < MOST_STRAY_KINDS:
                    self._odd.setdefault(kind, _Odd(number)).count += 1
        return True

    def decide(self) -> Iterator[Doubt]:
        self._odd = {
            (study, domain): odd
            for (study, domain), odd in self._odd.items()
            if self._studies and study not in self._studies
            if odd.count <= MOST_STRAY_ALIKE or domain is None
        }
        if self._odd:
            (study, domain), first = next(iter(self._odd.items()))
            count = sum(odd.count for odd in self._odd.values())
            name, cell = "DOMAIN" if domain else "STUDYID", repr((domain or study or "")[:40])
            others = f", with {count - 1:,} more like it" if count > 1 else ""
            problem = (
                f"{name} is {cell}, and this seems no row of the dataset. It is left out{others}. "
                "If it is data, correct its STUDYID and DOMAIN."
            )
            yield Doubt(problem, first.first_row, quoted=(cell,))

    def mend(self, batch: ColumnBatch) -> Iterator[ColumnBatch]:
        if not self._odd or (is_odd := self._is_odd(batch)) is None:
            return iter([batch])
        odd_rows = (row for odd in rows_where(batch, is_odd) for row in self._kinds(odd))
        stray = pa.array([number for number, kind in odd_rows if kind in self._odd], pa.int64())
        return rows_where(batch, pc.invert(pc.is_in(batch.row_numbers, stray)))
