"""Puts a dataset's delivery together from its files: each distinct row once, and no erased one."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.catalogue.people import PERSON, SUBJECT
from trialhouse.landing.deliveries import Part, Piece
from trialhouse.landing.erased import key_of, person_id
from trialhouse.landing.spool import Numbers
from trialhouse.postgres.database import Connection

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
    position = np.argmax(piece.table.row_numbers == row - piece.offset)
    return piece.table.row_at(int(position))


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
    hashes = np.concatenate([piece.hashes for piece in pieces])
    leading = np.sort(hashes.view(np.uint64)[::2])
    if not (leading[1:] == leading[:-1]).any():
        return
    is_first = np.zeros(len(hashes), bool)
    is_first[np.unique(distinct_numbers(hashes), return_index=True)[1]] = True
    ends = np.cumsum([len(piece.positions) for piece in pieces])
    for piece, kept in zip(pieces, np.split(is_first, ends[:-1]), strict=True):
        piece.positions = piece.positions[kept]


def as_array(hashes: np.ndarray) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(hashes).view(np.uint8))
    return pa.Array.from_buffers(pa.binary(16), len(hashes), [None, buffer])


def distinct_numbers(hashes: np.ndarray) -> Numbers:
    """A number for each hash, which is the same for equal ones."""
    return np.asarray(as_array(hashes).dictionary_encode().indices, np.int64)


def content_hash(pieces: Sequence[Piece]) -> str:
    """It does not depend on the rows' order, or on how they are split."""
    halves = np.concatenate([piece.hashes for piece in pieces]).view("<u8").reshape(-1, 2)
    return sha256(np.sort(halves[:, 0]).tobytes() + np.sort(halves[:, 1]).tobytes()).hexdigest()
