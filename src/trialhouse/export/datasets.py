"""A study's datasets as they stood, with variables and rows in their sent order."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.answers.near_matches import unknown
from trialhouse.answers.reader import Reader, Row
from trialhouse.catalogue.sources import TABLE
from trialhouse.errors import TrialhouseError
from trialhouse.export.extract import Extract, Kind, Rows, fetching
from trialhouse.readers.columns import BLANK, distinct
from trialhouse.readers.content import Column
from trialhouse.readers.spelling import spell_number
from trialhouse.readers.variables import holds_numbers

_OF_STUDY = "tenant_sk = %(tenant_sk)s and study_id = %(study)s"
_FIRST_TIME = f"select min(as_of_ts) from $atomic.dataset_part where {_OF_STUDY}"
_PARTS = f"""
    select parts.*, source_cd
    from (
        select
            dataset_nm, load_info_sk, part_num, stream_sk, as_of_ts, variable_nms, local_id_ind,
            safe_row_qty, max(as_of_ts) over (partition by dataset_nm) as newest_ts
        from ({{parts}}) as parts where {_OF_STUDY} and as_of_ts <= %(until)s
    ) as parts
    inner join $atomic.load_info using (load_info_sk)
    where parts.as_of_ts = newest_ts
    order by parts.dataset_nm collate "C", part_num, variable_nms collate "C"
"""
_LAYOUTS = """
    select * from $atomic.dataset_layout
    where tenant_sk = %(tenant_sk)s and dataset_nm = %(dataset)s
"""
_HELD = f"""
    $atomic.study_observation where {_OF_STUDY} and dataset_nm = %(dataset)s
        and valid_from_ts <= %(until)s and (valid_to_ts is null or valid_to_ts > %(until)s)
"""
# The order of a file may be that of the arms.
_BLINDED_RECORDS = f"""
    select layout_sk, cell_txt from {_HELD}
    order by subject_id collate "C", effective_from_dt, study_observation_sk
"""
_RECORDS = f"""
    select layout_sk, coalesce(blinded.cell_txt, observations.cell_txt)
    from (
        select study_observation_sk, valid_from_ts, layout_sk, row_id, tenant_sk, cell_txt
        from {_HELD}
    ) as observations
    inner join (
        select
            tenant_sk, part_num, generate_series(first_id, first_id + qty - 1) as row_id,
            generate_series(first_num, first_num + qty - 1) as row_num
        from $atomic.dataset_part
        cross join unnest(run_row_ids, run_row_nums, run_row_qtys)
            as runs (first_id, first_num, qty)
        where tenant_sk = %(tenant_sk)s and load_info_sk = %(delivery)s
    ) as places using (row_id, tenant_sk)
    left join (
        select study_observation_sk, valid_from_ts, tenant_sk, cell_txt
        from $atomic.study_observation_blinded
        where tenant_sk = %(tenant_sk)s and stream_sk = %(stream)s
    ) as blinded using (study_observation_sk, valid_from_ts, tenant_sk)
    order by part_num, row_num
"""
# The planner cannot know how many rows a delivery lists, and a nested loop would be quadratic.
_SETTINGS = "set local enable_nestloop = off; set local work_mem = '64MB'"
_WHOLE_NUMBER = r"^(0|-?[1-9][0-9]{0,14})$"


def first_time(reader: Reader, study: str) -> datetime | None:
    """The as-of time of the study's earliest dataset, if it has any."""
    return reader.values(_FIRST_TIME, study=study)[0] if reader.has_datasets else None


class Datasets:
    """Yields each dataset that the role may read, and then names the others in `withheld`."""

    def __init__(
        self,
        reader: Reader,
        study: str,
        as_of: datetime | None,
        wanted: Sequence[str],
        *,
        is_blinded: bool,
    ) -> None:
        reader.require_datasets()
        self._reader, self._is_blinded = reader, is_blinded
        self._scope = {"study": study, "until": as_of or datetime.max}
        query = _PARTS.format(parts=reader.readable("$atomic.dataset_part"))
        parts = reader.ask(query, **self._scope).rows
        self._parts = {name: list(own) for name, own in groupby(parts, lambda p: p["dataset_nm"])}
        if not parts:
            raise _no_datasets(study, first_time(reader, study))
        self._names = chosen(wanted, list(self._parts), f"Study {study!r} had no dataset")
        self.withheld: list[str] = []

    def extracts(self, folder: Path) -> Iterator[Extract]:
        self._reader.connection.execute(_SETTINGS)
        for name in self._names:
            if extract := self._extract(name, self._parts[name], folder):
                yield extract
            else:
                self.withheld.append(name)

    def _extract(self, name: str, parts: list[Row], folder: Path) -> Extract | None:
        sent = parts[0]
        layouts = self._reader.ask(_LAYOUTS, dataset=name).rows
        guarded = {name for each in layouts for name in _names_at(each, "blinded_nums")}
        all_variables = _merged(part["variable_nms"] for part in parts)
        withheld = [each for each in all_variables if self._is_blinded and each in guarded]
        variables = [each for each in all_variables if each not in withheld]
        if not variables:
            return None
        where = {"dataset": name, "delivery": sent["load_info_sk"], "stream": sent["stream_sk"]}
        query = _BLINDED_RECORDS if self._is_blinded else _RECORDS
        with fetching(self._reader, query, 2, self._scope | where) as records:
            rows = Rows(_cells(records, layouts, variables), len(variables), folder)
        # Of a dataset with any hidden row, the rest would pass for the whole.
        may_hide_rows = self._is_blinded and any(each["hidden_ind"] for each in layouts)
        if may_hide_rows and rows.qty != sent["safe_row_qty"]:
            rows.close()
            return None
        facts: dict[str, object] = {"delivery": sent["load_info_sk"]}
        if sent["local_id_ind"]:
            facts["local_ids"] = True
        kinds = dict.fromkeys(variables, Kind.TEXT)
        if sent["source_cd"] != TABLE.name:
            kinds |= _numeric(variables, rows)
        elif keys := [_names_at(each, "key_nums") for each in layouts]:
            facts |= {"key": max(keys, key=len), "subject": layouts[0]["subject_column_nm"]}
        return Extract(name, kinds, rows, {sent["load_info_sk"]}, withheld, sent["as_of_ts"], facts)


def chosen(wanted: Sequence[str], known: Sequence[str], problem: str) -> list[str]:
    """Those of `known` that `--dataset` names, in any case; or all of them."""
    for name in wanted:
        if name.upper() not in map(str.upper, known):
            raise unknown(f"{problem} {name!r}.", name, known)
    return [name for name in known if not wanted or name.upper() in map(str.upper, wanted)]


def _no_datasets(study: str, first: datetime | None) -> TrialhouseError:
    if first:
        return TrialhouseError(
            f"Study {study!r} had no dataset by then. Its first is as of {first.isoformat()}."
        )
    return TrialhouseError(
        f"Study {study!r} has no SDTM or SEND datasets, and no declared table. --dimensional "
        "writes what other sources say of it."
    )


def _names_at(layout: Row, places: str) -> list[str]:
    return [layout["variable_nms"][num - 1] for num in layout[places] if num]


def _merged(orders: Iterable[Sequence[str]]) -> list[str]:
    """The variables of a dataset's files. One that only a later file has follows its neighbour."""
    merged: list[str] = []
    for names in dict.fromkeys(map(tuple, orders)):
        at = 0
        for name in names:
            if name not in merged:
                merged.insert(at, name)
            at = merged.index(name) + 1
    return merged


def _cells(
    records: Iterable[list[Column]], layouts: Sequence[Row], variables: Sequence[str]
) -> Iterator[list[Column]]:
    """A row that was sent again is stored as it first came, so each has its own order of cells."""
    keys = pa.array([str(each["layout_sk"]) for each in layouts], pa.string())
    separators = np.array([each["separator_txt"] for each in layouts])
    orders = [{name: at for at, name in enumerate(each["variable_nms"])} for each in layouts]
    places = np.array([[order.get(name, -1) for order in orders] for name in variables])
    for layout_sks, texts in records:
        own = pc.index_in(layout_sks, keys).to_numpy()
        first, *others = map(str, set(separators[np.unique(own)]))
        lists = pc.split_pattern(texts, first)
        for other in others:
            lists = pc.if_else(separators[own] == other, pc.split_pattern(texts, other), lists)
        cells = pc.if_else(pc.equal(lists.values, ""), BLANK, lists.values)
        starts = lists.offsets.to_numpy()[:-1]
        yield [cells.take(pa.array(starts + at[own], mask=at[own] < 0)) for at in places]


def _numeric(variables: Sequence[str], rows: Rows) -> dict[str, Kind]:
    """Those that SDTM names as numbers, if each value reads back as sent: `2.50` does not."""
    kinds = {at: Kind.INTEGER for at, name in enumerate(variables) if holds_numbers(name.lower())}
    for columns in rows if kinds else ():
        for at in list(kinds):
            others = columns[at].filter(
                pc.invert(pc.match_substring_regex(columns[at], _WHOLE_NUMBER))
            )
            if not all(map(_is_double, distinct(others))):
                del kinds[at]
            elif len(others):
                kinds[at] = Kind.NUMBER
    return {variables[at]: kind for at, kind in kinds.items()}


def _is_double(text: str) -> bool:
    try:
        return text[-1].isdigit() and spell_number(float(text)) == text
    except ValueError:
        return False
