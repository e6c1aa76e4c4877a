"""A person's id in text that is not the person's own row: file names, reasons, others' columns."""

import re
from collections.abc import Iterable
from typing import Any

from trialhouse.catalogue.people import ERASED_MARK
from trialhouse.catalogue.schemas import INPUT_SCHEMAS
from trialhouse.operations.person import Person
from trialhouse.operations.traces import Place, count_rows
from trialhouse.postgres.blocks import find_blocks
from trialhouse.postgres.connection import Connection, value_of

MARK = ERASED_MARK
_SHORTEST_DISTINCTIVE = 5

_TEXT_COLUMNS = (
    *("file_nm", "withdrawn_reason_txt", "reason_txt", "mapping_txt"),
    *("command_txt", "dismissal_txt"),
)
# LIKE is many times as fast as the pattern, and passes over nearly everything.
_MENTIONS = "{0} like any(cast(%(id_likes)s as text[])) and {0} ~ %(id_pattern)s"
_IN_A_BLOCK = _MENTIONS.format("concat(study_id, ' ', array_to_string(cell_txts, ' '))")
_IN_OTHER = f"""
update {{table}} set other = (
    select jsonb_object_agg(key, regexp_replace(value, %(id_pattern)s, '{MARK}', 'g'))
    from jsonb_each_text(other)
)
where {{rows}}
"""
_IN_CELLS = f"""
update {{table}} set cell_txt = regexp_replace(cell_txt, %(id_pattern)s, '{MARK}', 'g')
where {{rows}}
"""
# A row whose own ids have the person's in them stays as it is, or it would become another's.
_CELLS_MENTION = f"""
{_MENTIONS.format("cell_txt")}
and study_id || ' ' || coalesce(subject_id, '') || ' ' || coalesce(related_subject_id, '')
    !~ %(id_pattern)s
"""
# In a study with local ids, the same text means someone else.
_NO_NAMESAKE = " and coalesce(study_id, '') <> all(cast(%(namesake_studies)s as text[]))"
# Why two ids are one person may be told in any words, such as a name.
_ON_IDENTITY = """
reason_txt is not null and load_info_sk = any(cast(%(deliveries)s as bigint[]))
"""
_WITHOUT_REASONS = f"""
update {{table}} set
    reason_txt = '{MARK}',
    withdrawn_reason_txt = case when withdrawn_reason_txt is not null then '{MARK}' end
where {{rows}}
"""


def without_ids(connection: Connection, text: str, person: Person) -> str:
    query = "select regexp_replace(%s, %s, %s, 'g')"
    return str(value_of(connection, query, [text, _pattern(_ids(person)), MARK]))


def blank_out(
    connection: Connection, places: list[Place], person: Person, values: dict[str, Any]
) -> int:
    """Put the mark in place of the ids, and return in how many rows.

    An id such as `7` may well mean something else, so it only goes from the file names and reasons
    of deliveries that held the person.
    """
    namesake_studies = [subject.study_id for subject in person.namesakes]
    values = values | _patterns(person) | {"namesake_studies": namesake_studies}
    values |= _blocks_with_ids(connection, values)
    row_qty = 0
    for place in (each for each in places if each.is_table and each.layer != "live"):
        pattern = "%(distinctive_pattern)s"
        if "load_info_sk" in place.columns:
            held = "load_info_sk = any(cast(%(deliveries)s as bigint[]))"
            pattern = f"case when {held} then %(any_pattern)s else {pattern} end"
        elif place.table == "sync_refusal":  # A refusal may quote any key.
            pattern = "%(any_pattern)s"
        statements = [
            (
                f"update {{table}} set {column} = "
                f"regexp_replace({column}, {pattern}, '{MARK}', 'g') where {{rows}}",
                f"{column} ~ {pattern}",
            )
            for column in _TEXT_COLUMNS
            if column in place.columns
        ]
        if {"load_info_sk", "reason_txt", "withdrawn_reason_txt"} <= set(place.columns):
            statements.append((_WITHOUT_REASONS, _ON_IDENTITY))
        if "other" in place.columns:
            mention = _MENTIONS.format("cast(other as text)")
            mention += _NO_NAMESAKE * ("study_id" in place.columns)
            statements.append((_IN_OTHER, mention))
        if values["streams"] and {"cell_txt", "related_subject_id"} <= set(place.columns):
            statements.append((_IN_CELLS, _CELLS_MENTION + _NO_NAMESAKE))
        for template, condition in statements:
            row_qty += place.change(connection, template, condition, values)
    return row_qty


def count_mentions(connection: Connection, places: list[Place], person: Person) -> dict[str, int]:
    """For each table of input, the tenant's rows in which the person's id still stands."""
    if not any(map(_is_distinctive, person.ids)):
        return {}
    values = {"tenant_sk": person.tenant_sk} | _patterns(person)
    values |= _blocks_with_ids(connection, values)
    counts = {
        place.name: count_rows(connection, place, _MENTIONS.format("cast(held.* as text)"), values)
        for place in places
        if place.layer in INPUT_SCHEMAS and place.is_table
    }
    return {name: qty for name, qty in counts.items() if qty}


def _blocks_with_ids(connection: Connection, values: dict[str, Any]) -> dict[str, Any]:
    """Every copy of a record's cells comes from these."""
    return find_blocks(connection, _IN_A_BLOCK if values["id_likes"] else "false", values)


def _ids(person: Person) -> set[str]:
    return {*person.ids, *(subject.subject_id for subject in person.subjects)}


def _is_distinctive(name: str) -> bool:
    return len(name) >= _SHORTEST_DISTINCTIVE and not name.isdigit()


def _patterns(person: Person) -> dict[str, Any]:
    distinctive = [name for name in person.ids if _is_distinctive(name)]
    return {
        "any_pattern": _pattern(_ids(person)),
        "distinctive_pattern": _pattern(filter(_is_distinctive, _ids(person))),
        "id_pattern": _pattern(distinctive),
        "id_likes": ["%" + re.sub(r"[\\%_]", r"\\\g<0>", name) + "%" for name in distinctive],
    }


def _pattern(names: Iterable[str]) -> str | None:
    """Matches P-10 in `dm_P-10.csv`, but not in P-101. NULL matches nothing."""

    def like(character: str) -> str:
        return "[0-9]" if character.isdigit() else "[A-Za-z]"

    each = [f"(?<!{like(name[0])}){re.escape(name)}(?!{like(name[-1])})" for name in sorted(names)]
    return "|".join(each) or None
