"""Puts a dataset's delivery together from its files: each distinct row once, and no erased one."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.catalogue.people import PERSON, SUBJECT
from trialhouse.landing.deliveries import Part, Piece
from trialhouse.landing.erased import key_of, person_id
from trialhouse.landing.large_arrays import repeated
from trialhouse.postgres.connection import Connection

_ODD_NUMBER = np.uint64(0x9E3779B97F4A7C15)

_ERASED = """
select id
from (select cast(%(study)s as text) as study_id, unnest(cast(%(ids)s as text[])) as id) as sent
where {person} in ({erased}) or {subject} in ({erased})
"""
_KEYS = "select erased_sk from $ledger.erased_key where tenant_sk = %(tenant_sk)s"


def whole_pieces(parts: Iterable[Part], study: str | None) -> list[Piece]:
    """Each part's rows of one study. Row numbers count on from one part to the next."""
    pieces, offset = [], 0
    for part in parts:
        assert part.spooled
        pieces.append(Piece(part, part.spooled, part.spooled.positions_of(study), offset))
        offset += part.spooled.last_row_number
    return pieces


def cells_in(pieces: Sequence[Piece], row: int) -> dict[str, str]:
    """The filled cells of a row, whose number counts through all of the pieces."""
    piece = [each for each in pieces if each.offset < row][-1]
    found = np.argmax(piece.row_numbers == row - piece.offset)
    return piece.table.row_at(int(piece.positions[found]))


def drop_erased_rows(
    connection: Connection, piece: Piece, values: dict[str, object], local_ids: bool
) -> int:
    """`values` has the tenant_sk and the study. Returns the number of rows that were dropped."""
    keys = {
        "person": key_of(PERSON, person_id(int(local_ids), "id")),
        "subject": key_of(SUBJECT, "study_id", "id"),
    }
    query = _ERASED.format(erased=_KEYS, **keys)
    is_erased = np.zeros(len(piece.positions), bool)
    for _, which, rows in piece.table.read(piece.positions):
        for ids in (rows["subject_id"], rows["related_subject_id"]):
            sent = values | {"ids": pc.unique(ids).drop_null().to_pylist()}
            if sent["ids"] and (erased := [name for (name,) in connection.execute(query, sent)]):
                is_erased[which] |= pc.is_in(ids, pa.array(erased)).to_numpy(zero_copy_only=False)
    piece.positions = piece.positions[~is_erased]
    return int(is_erased.sum())


def drop_repeats(pieces: Sequence[Piece]) -> None:
    """Leave each distinct row to its first place."""
    starts = np.cumsum([0, *(len(piece.positions) for piece in pieces)]).tolist()
    numbered = (
        (hashes, np.arange(start + window.start, start + window.stop))
        for piece, start in zip(pieces, starts, strict=False)
        for window, hashes in piece.hashes_in_windows()
    )
    is_first = np.ones(starts[-1], bool)
    for later, _ in repeated(numbered):
        is_first[later] = False
    for piece, kept in zip(pieces, np.split(is_first, starts[1:-1]), strict=True):
        if not kept.all():
            piece.positions = piece.positions[kept]


def content_hash(pieces: Sequence[Piece]) -> str:
    """It does not depend on the rows' order, or on how they are split."""
    sums = np.zeros(2, np.uint64)
    for piece in pieces:
        for _, hashes in piece.hashes_in_windows():
            # A row's hash is an XOR of its cells'. Unmixed, a swap between rows might cancel out.
            halves = hashes.view("<u8") * _ODD_NUMBER
            halves = (halves ^ (halves >> np.uint64(32))) * _ODD_NUMBER
            sums += np.array([halves[0::2].sum(), halves[1::2].sum()])
    row_qty = sum(len(each.positions) for each in pieces)
    return sha256(f"{row_qty}:{sums.tolist()}".encode()).hexdigest()
