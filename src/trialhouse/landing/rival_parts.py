"""Refuses files that are two versions of a dataset, where they should be parts of one.

Take a row of one file that the other lacks, and one of the other that the first lacks. They are
two versions of one record if two of these hold: they have the same natural key; they have the same
--SEQ, or there is none; the files have other rows in common. One is not enough, since natural keys
repeat, and split files may each count from 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.catalogue.domains import record_identity
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Piece
from trialhouse.landing.large_arrays import Numbers, distinct_numbers


@dataclass
class _Rows:
    """All rows of the pieces. Equal contents or keys have equal numbers, and -1 is no key."""

    pieces: Numbers
    positions: Numbers
    contents: Numbers
    keys: Numbers
    seqs: Numbers


def refuse_rivals(pieces: Sequence[Piece]) -> None:
    variables = list(dict.fromkeys(name for each in pieces for name in each.table.variables))
    key, seq = record_identity(pieces[0].part.dataset.name, variables)
    rows = _Rows(
        pieces=np.repeat(np.arange(len(pieces)), [len(each.positions) for each in pieces]),
        positions=np.concatenate([each.positions for each in pieces]),
        contents=distinct_numbers(np.concatenate([each.hashes for each in pieces])),
        keys=key_numbers(pieces, key),
        seqs=key_numbers(pieces, seq or key),
    )
    both = np.where(np.minimum(rows.keys, rows.seqs) < 0, -1, rows.keys * 2**32 + rows.seqs)
    overlapping = _sharing(rows.pieces, rows.contents)
    for pair in sorted(overlapping | _sharing(rows.pieces, both)):
        one, other = (np.flatnonzero(rows.pieces == number) for number in pair)
        one, other = (
            own[~np.isin(rows.contents[own], rows.contents[rival])]
            for own, rival in ((one, other), (other, one))
        )
        for names in (rows.keys, rows.seqs) if pair in overlapping else (both,):
            shared, left, right = np.intersect1d(names[one], names[other], return_indices=True)
            if len(shared) and shared[-1] >= 0:
                first = int(np.argmax(shared >= 0))
                places = rows.positions[[one[left[first]], other[right[first]]]]
                raise _refusal([pieces[number] for number in pair], places, key)


def key_numbers(pieces: Sequence[Piece], names: Sequence[str]) -> Numbers:
    """For each row, a number that is the same for equal values of `names`, or -1 for none."""
    texts = []
    for piece in pieces:
        variables = list(piece.table.variables)
        for chunk, _, rows in piece.table.read(piece.positions):
            cells = pc.split_pattern(rows["cell_txt"], chunk.separator)
            values = [
                pc.list_element(cells, variables.index(n)) if n in variables else "" for n in names
            ]
            text = pc.binary_join_element_wise(pa.repeat("", len(rows)), *values, "\0")
            texts.append(pc.if_else(pc.equal(text, "\0" * len(names)), None, text))
    coded = pa.chunked_array(texts, pa.string()).cast(pa.large_string()).combine_chunks()
    return np.asarray(coded.dictionary_encode().indices.fill_null(-1), np.int64)


def _sharing(pieces: Numbers, names: Numbers) -> set[tuple[int, int]]:
    """The pairs of pieces that have a name in common."""
    named = pa.table({"piece": pieces, "name": names}).filter(names >= 0)
    holders = named.group_by("name").aggregate([("piece", "distinct")])["piece_distinct"]
    several = holders.filter(pc.greater(pc.list_value_length(holders), 1))
    spelled = pc.unique(pc.binary_join(several.cast(pa.list_(pa.string())), ",")).to_pylist()
    return {pair for each in spelled for pair in combinations(sorted(map(int, each.split(","))), 2)}


def _refusal(pieces: Sequence[Piece], positions: Numbers, key: Sequence[str]) -> InputRefusedError:
    records, rows = [], []
    for piece, position in zip(pieces, positions, strict=True):
        records.append(piece.table.row_at(position))
        rows.append(piece.table.row_number_at(int(position)))
    one, other = records
    differing = sorted(n.upper() for n in one | other if one.get(n, "") != other.get(n, ""))
    agreed = [f"{n.upper()} {one[n][:60]}" for n in key if one.get(n) and one[n] == other.get(n)]
    return InputRefusedError(
        pieces[1].part.place,
        f"{pieces[0].part.place}, row {rows[0]}, also gives this record of "
        f"{pieces[0].part.dataset.label} ({', '.join(agreed)}) as of the same time, with different "
        f"content: they differ in {', '.join(differing[:5])}. If the files are two versions of the "
        "dataset, give each its own --as-of, or leave one out.",
        row=rows[1],
    )
