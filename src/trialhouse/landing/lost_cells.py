"""Cells that a reader could only read as blank: a refusal in a key, and elsewhere a finding."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Part
from trialhouse.landing.incoming import compose
from trialhouse.postgres.connection import Connection
from trialhouse.readers.content import Doubt

_KEPT_ROWS = """
select row_num from {incoming}
where part_num = %s and study_id is not distinct from %s and row_num = any(cast(%s as bigint[]))
"""
_COPY_NOTES = """
copy $landing.note (tenant_sk, load_info_sk, row_num, kind_cd, column_nm, value_txt) from stdin
"""


def take_doubts(
    part: Part, doubts: Sequence[Doubt], names: Mapping[str, str], *, is_study_given: bool
) -> None:
    """`names` has the dataset's name for each of the file's columns."""
    dataset = part.dataset
    part.doubts = [replace(each, column=names.get(each.column or "")) for each in doubts]
    keys = {*dataset.required, *dataset.key}
    keys |= {"changed_at", "deleted", "tenant"} if dataset.is_feed else set()
    if dataset.study_column:
        keys = keys - {dataset.study_column} if is_study_given else keys | {dataset.study_column}
    lost = [(*each.lost_cells[0], each.column) for each in part.doubts if each.column in keys]
    if lost:
        row, value, column = min(lost)
        problem = (
            f"{dataset.spell(column or '')} is {value}, a spreadsheet's error, and the row cannot "
            "be filed without it. Correct the cell."
        )
        raise InputRefusedError(part.place, problem, row=row)


def note_lost_cells(connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery]) -> None:
    notes = [
        (tenant_sk, delivery.load_info_sk, offset + row, "BAD_VALUE", doubt.column, value)
        for delivery in deliveries
        for part, offset, kept in _landed_rows(connection, delivery)
        for doubt in part.doubts
        for row, value in doubt.lost_cells
        if row in kept
    ]
    if notes:
        with connection.cursor().copy(connection.schemas.fill(_COPY_NOTES).encode()) as copy:
            for note in notes:
                copy.write_row(note)


def _landed_rows(
    connection: Connection, delivery: Delivery
) -> Iterator[tuple[Part, int, set[int]]]:
    """For each file with lost cells: the offset of its rows, and which of those rows land."""
    for piece in delivery.pieces:
        if rows := _rows_with_lost_cells(piece.part):
            kept = np.intersect1d(rows, piece.row_numbers)
            yield piece.part, piece.offset, set(kept.tolist())
    if not delivery.pieces and (rows := _rows_with_lost_cells(delivery.part)):
        values = [delivery.part.number, delivery.study_id, rows]
        found = connection.execute(compose(delivery.dataset, _KEPT_ROWS), values)
        yield delivery.part, 0, {row for (row,) in found}


def _rows_with_lost_cells(part: Part) -> list[int]:
    return [row for doubt in part.doubts for row, _ in doubt.lost_cells]
