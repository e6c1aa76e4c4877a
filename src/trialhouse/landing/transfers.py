"""What holds a study's datasets together as one transfer: their folder, and their as-of time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from pathlib import PurePosixPath

from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Part
from trialhouse.landing.options import show_time
from trialhouse.postgres.connection import Connection
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.placement import Placement

_NAMES_IN_A_WARNING = 8

_EARLIER = """
select study_id, dataset_nm, array_agg(as_of_ts) from $landing.delivery
where tenant_sk = %s and source_cd = %s and study_id = any(%s) and withdrawn_num is null
group by study_id, dataset_nm
"""


def others_of_dataset(file: InputFile, parts: Sequence[Part]) -> tuple[list[Part], bool]:
    """The parts beside a file whose dataset its name gives, and whether they are all of it.

    They are if the file, or one of them, has the dataset's own name and no more.
    """
    place = Placement(file)
    others = [
        part
        for part in parts
        if part.spooled
        and part.folder == place.folder
        and re.fullmatch(rf"{part.dataset.name}([a-z]{{0,2}}|[^a-z].*)", place.stem)
    ]
    stems = {file.stem, *(PurePosixPath(each.file_name.lower()).stem for each in others)}
    return others, any(each.dataset.name in stems for each in others)


def file_blank_studies(parts: Sequence[Part]) -> None:
    """A dataset's rows with no STUDYID belong to the only study of their file, or of its folder."""
    in_folder: dict[str, set[str | None]] = defaultdict(set)
    for part in (each for each in parts if each.spooled):
        in_folder[part.folder].update(filter(None, part.studies))
    for part in parts:
        if part.spooled and None in part.studies and not part.dataset.has_own_table:
            named = [*filter(None, part.studies)] or [*filter(None, in_folder[part.folder])]
            if len(named) != 1:
                raise InputRefusedError(
                    part.place,
                    "STUDYID is blank. Every row needs one, unless --study names the study.",
                    row=part.spooled.row_number_at(int(part.spooled.positions_of(None)[0])),
                )
            part.spooled.file_blanks_under(named[0])
            part.studies = {named[0]: None}


def latest_in_folders(parts: Sequence[Part]) -> dict[tuple[str, str | None], Part]:
    """For each folder and study, the dataset whose time all of them take: the latest."""
    datasets = sorted((p for p in parts if p.dataset.rules.shares_as_of), key=lambda p: p.time)
    return {(part.folder, study): part for part in datasets for study in part.studies}


def lacking_datasets(
    connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery]
) -> list[str]:
    """A warning for each new transfer that lacks a dataset which its study had before."""
    times: dict[str | None, dict[str, set[datetime]]] = defaultdict(lambda: defaultdict(set))
    sent = [each for each in deliveries if each.dataset.rules.shares_as_of]
    new = {(each.study_id, each.as_of): each for each in sent if not each.is_repeat}
    if new:
        values = [tenant_sk, sent[0].dataset.source, list({study for study, _ in new})]
        for study, name, landed in connection.execute(_EARLIER, values):
            times[study][name].update(landed)
    for each in sent:
        times[each.study_id][each.dataset.name].add(each.as_of)
    firsts = {(study, name): min(at) for study in times for name, at in times[study].items()}
    warnings = []
    for (study, as_of), delivery in new.items():
        unsent = (name for name, at in times[study].items() if as_of not in at)
        lacking = sorted(name for name in unsent if firsts[study, name] < as_of)
        if lacking:
            names = ", ".join(map(delivery.dataset.spell, lacking[:_NAMES_IN_A_WARNING]))
            more = len(lacking) - _NAMES_IN_A_WARNING
            warnings.append(
                f"the transfer of study {study} as of {show_time(as_of)} lacks {names}"
                f"{f' and {more} more' if more > 0 else ''}, which came before. "
                f"{'Each' if lacking[1:] else 'It'} stays as it was."
            )
    return warnings
