"""Keeps mentions of erased people out of the rows that land later.

Only hashes of their ids are left, so each word that could be an id is tried against those. A row
keeps the hash of what was sent, by which it is known when it comes again.
"""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow.compute as pc
from psycopg import sql
from psycopg.types.json import Jsonb

from trialhouse.catalogue.entities import Dataset
from trialhouse.landing.erased import erased_among
from trialhouse.landing.incoming import compose, landing_columns
from trialhouse.landing.mentions import (
    Mentions,
    holds_own_ids,
    is_free_text,
    named_cells,
    possible_ids,
)
from trialhouse.landing.numbering import NumberedRows
from trialhouse.postgres.connection import Connection, has_table

FREE_TEXT_ENDINGS = ("_txt", "_descr")
"""Of the declared columns of a feed, only these are no keys, codes or names."""

_OTHERS = """
select study_id, other from (
    select study_id, unnest(subject_ids) as other from $landing.dataset_block
    where tenant_sk = %(tenant_sk)s and array_to_string(subject_ids, ' ') like any(%(likes)s)
    {of_dm}
) as ids
where other like any(%(likes)s)
group by study_id, other
"""
_OF_DM = """
union all
select study_id, unnest(array[subjid, siteid]) from $landing.sdtm_dm_row
where tenant_sk = %(tenant_sk)s and concat(subjid, ' ', siteid) like any(%(likes)s)
"""
_FEED_TEXTS = "select distinct study_id, {column} from {incoming} where {column} is not null"
_FEED_CHANGE = """
update {incoming} set {column} = %s where {column} = %s and study_id is not distinct from %s
"""
# Only to pass over words and numbers quickly.
_PLAIN = r"^(?:[\pL ]*|[0-9.]*)$"


def like_patterns(ids: Iterable[str]) -> list[str]:
    """For SQL's LIKE: any text that has one of them in it."""
    escapes = str.maketrans({each: f"\\{each}" for each in "\\%_"})
    return [f"%{name.translate(escapes)}%" for name in ids]


def redact_rows(connection: Connection, tenant_sk: int, sent: Sequence[NumberedRows]) -> None:
    """Of whole datasets, the rows that are yet to be stored."""
    for rows in sent:
        table, study = rows.piece.table, rows.delivery.study_id
        positions = rows.positions if rows.delivery.dataset.has_own_table else rows.new_positions
        texts: set[str] = set()
        for _, cells in table.read_cells(positions):
            for name in filter(is_free_text, cells) if table.has_subjects else cells:
                values = pc.unique(cells[name]).drop_null()
                texts.update(
                    values.filter(pc.invert(pc.match_substring_regex(values, _PLAIN))).to_pylist()
                )
        if not (mentions := _mentions_in(connection, tenant_sk, study, texts)):
            continue
        for other in (each for each in sent if each.delivery.study_id == study):
            for name in _own_ids(other):
                mentions.note_other(study, name)
        for chunk, which, batch in table.read(positions):
            for position, row in zip(positions[which], batch.to_pylist(), strict=True):
                if any(name in row["cell_txt"] for name in mentions.ids):
                    named = named_cells(
                        table.variables,
                        row["cell_txt"].split(chunk.separator),
                        has_subject=row["subject_id"] is not None,
                    )
                    judged = (mentions.judge(study, *cell).text for cell in named)
                    table.rewritten[int(position)] = chunk.separator.join(judged)


def redact_feed(connection: Connection, tenant_sk: int, dataset: Dataset) -> None:
    """The incoming rows of a feed."""
    free = [name for name in landing_columns(dataset) if name.endswith(FREE_TEXT_ENDINGS)]
    for column in ["other", *free]:
        named = {"column": sql.Identifier(column)}
        values: dict[str | None, list[dict[str, str]]] = {}
        for study, value in connection.execute(compose(dataset, _FEED_TEXTS, **named)):
            values.setdefault(study, []).append(value if column == "other" else {column: value})
        for study, rows in values.items():
            texts = {text for row in rows for text in row.values() if text}
            if not (mentions := _mentions_in(connection, tenant_sk, study, texts)):
                continue
            for old in rows:
                new = {k: text and mentions.judge(study, k, text).text for k, text in old.items()}
                if new != old:
                    both = [
                        Jsonb(each) if column == "other" else each[column] for each in (new, old)
                    ]
                    connection.execute(compose(dataset, _FEED_CHANGE, **named), [*both, study])


def _mentions_in(
    connection: Connection, tenant_sk: int, study: str | None, texts: Iterable[str]
) -> Mentions | None:
    """For the erased ids that stand in these texts, if any do."""
    tried = (name for text in texts for name in possible_ids(text))
    ids = erased_among(connection, tenant_sk, [study], tried)
    if not ids:
        return None
    mentions = Mentions((study, name) for name in ids)
    query = _OTHERS.format(of_dm=_OF_DM * has_table(connection, "$landing.sdtm_dm_row"))
    for other in connection.execute(query, {"tenant_sk": tenant_sk, "likes": like_patterns(ids)}):
        mentions.note_other(*other)
    return mentions


def _own_ids(rows: NumberedRows) -> Iterator[str]:
    table = rows.piece.table
    names = filter(holds_own_ids, table.variables) if table.has_subjects else ()
    for name in names:
        for _, cells in table.read_cells(rows.new_positions):
            yield from pc.unique(cells[name]).drop_null().to_pylist()
