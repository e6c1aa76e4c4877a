"""What a table with a declared key must meet: a study, one time, and one row for each key."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from trialhouse.catalogue.sources import TABLE
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import LoadSummary, Part, Piece
from trialhouse.landing.options import MAX_KEY_BYTES
from trialhouse.landing.rival_parts import key_numbers
from trialhouse.postgres.connection import Connection

_STUDIES = """
select distinct study_id from $landing.delivery
where tenant_sk = $staging.tenant_key(%s) and source_cd = %s and dataset_nm = %s
    and withdrawn_num is null
"""
_LIKE_A_SUBJECT = re.compile(r"(subj(ect)?|pat(ient)?|participant)[\W_]*(id|no|num(ber)?)?\W*")


def settle_parts(
    connection: Connection, tenant: str, parts: Sequence[Part], summary: LoadSummary
) -> None:
    """A table's files in one folder are one delivery, and each needs a study."""
    together = defaultdict(list)
    in_folder: dict[str, set[str]] = defaultdict(set)
    for part in (each for each in parts if each.spooled):
        in_folder[part.folder].update(filter(None, part.studies))
        if part.dataset.rules is TABLE:
            together[part.dataset, part.folder].append(part)
    for (_, folder), same in together.items():
        latest = max(same, key=lambda part: part.time)
        for part in same:
            part.time, part.time_origin = latest.time, latest.time_origin
            if [*part.studies] == [None] and len(in_folder[folder]) != 1:
                _file_as_before(connection, tenant, part, in_folder[folder], summary)


def _file_as_before(
    connection: Connection, tenant: str, part: Part, beside: set[str], summary: LoadSummary
) -> None:
    name = part.dataset.name
    studies = [row[0] for row in connection.execute(_STUDIES, [tenant, TABLE.name, name])]
    if len(studies) != 1 or (beside and studies[0] not in beside) or not part.spooled:
        raise InputRefusedError(
            part.place,
            "nothing names its study. Give --study, or name the column that holds it with "
            "--study-column. In mapping.yml, these are `study:` and `study_column:`.",
        )
    part.spooled.file_blanks_under(studies[0])
    part.studies = {studies[0]: None}
    summary.warnings.append(
        f"{part.place}: it names no study, and is filed under {studies[0]}, the only one that has "
        f"had {part.dataset.label}. If it is another's, withdraw it, and give --study."
    )


def refuse_unfit_keys(pieces: Sequence[Piece]) -> None:
    """For a delivery whose exact repeats are gone. A part of a key may be blank, but not all."""
    dataset = pieces[0].part.dataset
    key = ", ".join(map(dataset.spell, dataset.key))
    owners = np.repeat(np.arange(len(pieces)), [len(each.positions) for each in pieces])
    rows = np.concatenate([each.row_numbers for each in pieces])
    numbers = key_numbers(pieces, dataset.key)
    if (numbers < 0).any():
        index = int(np.argmin(numbers))
        problem = f"its key ({key}) is blank. Every row needs one."
        raise InputRefusedError(pieces[owners[index]].part.place, problem, row=int(rows[index]))
    firsts = np.unique(numbers, return_index=True)[1]
    if len(firsts) < len(numbers):
        index = int(np.setdiff1d(np.arange(len(numbers)), firsts)[0])
        first = int(np.argmax(numbers == numbers[index]))
        own, other = pieces[owners[index]].part.place, pieces[owners[first]].part.place
        raise InputRefusedError(
            own,
            f"{'' if own == other else f'{other}, '}row {rows[first]} has the same key ({key}), "
            "and other values. Keep one of them, or declare a key that tells them apart.",
            row=int(rows[index]),
        )
    for piece in pieces if dataset.subject_column else ():
        _refuse_long_subject(piece)


def _refuse_long_subject(piece: Piece) -> None:
    for _, which, rows in piece.table.read(piece.positions):
        is_long = pc.greater(pc.binary_length(rows["subject_id"]), MAX_KEY_BYTES)
        if is_long.true_count:
            position = piece.positions[which][pc.index(is_long, True).as_py()]
            problem = f"its subject's id is longer than a key's limit of {MAX_KEY_BYTES:,} bytes."
            row = piece.table.row_number_at(int(position))
            raise InputRefusedError(piece.part.place, f"{problem} Shorten it.", row=row)


def untied_subjects(summary: LoadSummary) -> list[str]:
    """A warning for each table that seems to name subjects, and does not say so."""
    return [
        f"{part.place}: {column.upper()} seems to name subjects. If it holds their USUBJIDs, name "
        "it with --subject, or `trialhouse erase` will not find their rows."
        for part in dict.fromkeys(each.part for each in summary.landed)
        if part.dataset.rules is TABLE and part.spooled and not part.dataset.subject_column
        for column in filter(_LIKE_A_SUBJECT.fullmatch, part.spooled.variables)
    ]
