"""Where rows about a person can be, and the condition that picks them out in each place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from psycopg import sql

from trialhouse.catalogue.entities import LOCAL_ID, Dataset, read_datasets
from trialhouse.catalogue.people import PERSON, SUBJECT, Reference, read_references
from trialhouse.catalogue.schemas import INPUT_SCHEMAS, MODEL_SCHEMAS
from trialhouse.catalogue.sources import FEED, SOURCES, WHOLE_ROWS
from trialhouse.landing.erased import key_of, key_parts_of, person_id
from trialhouse.operations import findings
from trialhouse.operations.ownership import read_owned
from trialhouse.operations.person import Person
from trialhouse.postgres.blocks import (
    IN_BLOCKS,
    ROW_COLUMNS,
    ROW_VIEW,
    UNPACKED,
    find_blocks,
    unpacked,
)
from trialhouse.postgres.connection import Connection, value_of

# Others' tables in the warehouse's schemas are looked at too, to tell the user of them.
_RELATIONS = """
select
    nspname, relname,
    relkind in ('r', 'p') and is_ours and pg_has_role(relowner, 'usage'),
    array(select attname from pg_attribute where attrelid = pg_class.oid and attnum > 0),
    array(
        select attname from pg_attribute inner join pg_type on atttypid = pg_type.oid
        where attrelid = pg_class.oid and attnum > 0 and (typcategory = 'S' or typname = 'jsonb')
    ),
    case
        when nspname = '$live' then 'live'
        when not is_ours then 'other'
        when nspname = any(%(schemas)s) then substr(nspname, length(%(prefix)s) + 1)
        else 'aside'
    end
from pg_class
inner join pg_namespace on relnamespace = pg_namespace.oid
cross join lateral (select pg_class.oid = any(cast(%(owned)s as oid[]))) as judged (is_ours)
where
    (is_ours or nspname = any(%(schemas)s)) and not relispartition
    and (relkind in ('r', 'p', 'm') or nspname = '$live' and relkind in ('v', 'f'))
    and has_schema_privilege(relnamespace, 'usage') and has_table_privilege(pg_class.oid, 'select')
    and (is_ours or nspname = '$live' or not exists (
        select from pg_attribute
        where attrelid = pg_class.oid
            and attname = any(cast(%(numbers)s as name[]))
            and atttypid not in ('integer'::regtype, 'bigint'::regtype)
    ))
order by array_position(cast(%(schemas)s as name[]), nspname), nspname, relname
"""

_KEYS = "any(cast(%(keys)s as bigint[]))"
_BLOCKS_OF_SUBJECTS = """
%(has_unnamed_keys)s or study_id = any(cast(%(studies)s as text[])) and (
    subject_ids && cast(%(subjects)s as text[])
    or related_subject_ids && cast(%(subjects)s as text[])
)
"""
_DELIVERIES_OF_STREAMS = """
select load_info_sk from $landing.delivery
where tenant_sk = %s and stream_sk = any(cast(%s as bigint[]))
"""
_LANDED_ROW = """
(load_info_sk, row_num) in (
    select * from unnest(cast(%(deliveries)s as bigint[]), cast(%(rows)s as bigint[]))
)
"""
_UNUSED_TOPIC = """
not exists (
    select 1 from {} as used
    where used.topic_sk = held.study_observation_dk and used.tenant_sk = held.tenant_sk
)
"""
_UNUSED_TERM = """
kind_cd = 'UNKNOWN_TERM' and not exists (
    select 1 from {} as used
    where used.tenant_sk = held.tenant_sk and used.study_id = held.study_id
        and used.unknown_column_nm = held.column_nm
        and (held.column_nm <> 'term_cd' or left(used.term_cd, 200) = held.value_txt)
)
"""
# By table: its schema, the schema and the table of the rows that use its terms, and the condition.
_TERMS = {
    "study_observation_dimension": ("dimensional", "atomic", "study_observation", _UNUSED_TOPIC),
    "check_unknown_term": ("staging", "dimensional", "milestone_meaning", _UNUSED_TERM),
    "finding": ("audit", "dimensional", "milestone_meaning", _UNUSED_TERM),
}
# The tables that hold one entity's rows, from landing to its dimension or bridge.
_OF_AN_ENTITY = re.compile(
    rf"(?:{FEED.name}_|stg_live__|int_)?(.+?)(?:_snapshot|_stream|_detail|_dimension|_bridge)?"
)


@dataclass(frozen=True)
class _Catalogue:
    references: list[Reference] = field(default_factory=read_references)
    datasets: dict[tuple[str, str], Dataset] = field(default_factory=read_datasets)

    @property
    def views(self) -> dict[str, str]:
        """By the table that stores each distinct row once, the view that has every delivery."""
        modelled = (each for each in self.datasets.values() if each.is_modelled)
        return {each.stored_table: each.table for each in modelled}

    def entity_of(self, table: str) -> str | None:
        match = _OF_AN_ENTITY.fullmatch(table)
        names = [table, table.removeprefix(f"{FEED.name}_"), *(match.groups() if match else ())]
        return next((name for name in names if (FEED.name, name) in self.datasets), None)


@dataclass(frozen=True)
class Place:
    """A table of the warehouse, or whatever stands in for a live table. In SQL it is `held`."""

    schema: str
    table: str
    is_table: bool
    """Whether it is a table that trialhouse made and this role may change."""
    columns: list[str]
    text_columns: list[str]
    layer: str = ""
    """Its schema less the prefix; or `aside`, or `other` for someone else's table."""
    catalogue: _Catalogue = field(kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "layer", self.layer or self.schema)
        if self.is_packed:
            object.__setattr__(self, "columns", ROW_COLUMNS)
            object.__setattr__(self, "text_columns", ["cell_txt"])

    @property
    def is_packed(self) -> bool:
        """Whether its rows are stored in blocks. They are read one by one, through a view."""
        return (self.layer, self.table) == ("landing", WHOLE_ROWS)

    @property
    def name(self) -> str:
        return f"{self.schema}.{self.table}"

    def statement(self, template: str, condition: str) -> sql.Composed:
        """Fill `{table}` and `{rows}`, which is `condition` within the tenant.

        If the place is packed, the values must have what `find_blocks` returns.
        """
        condition = f"{IN_BLOCKS} and ({condition})" if self.is_packed else condition
        rows = f"{self._tenant_sk()} = %(tenant_sk)s and ({condition})"
        relation = sql.Identifier(self.schema, ROW_VIEW if self.is_packed else self.table)
        return sql.SQL(template).format(table=relation + sql.SQL(" as held"), rows=sql.SQL(rows))

    def change(
        self, connection: Connection, template: str, condition: str, values: dict[str, Any]
    ) -> int:
        """Run a `statement` that deletes or updates, and return the number of its rows."""
        if not self.is_packed:
            return connection.execute(self.statement(template, condition), values).rowcount
        with unpacked(connection, values["tenant_sk"], f"{IN_BLOCKS} and ({condition})", values):
            loose = replace(self, schema="pg_temp", table=UNPACKED)
            return loose.change(connection, template, condition, values)

    def about_person(self) -> str:
        """The condition for the person's rows. Empty if the place can hold none."""
        condition = " or ".join(f"({each})" for each in self._conditions())
        if (self.layer, self.table) == ("atomic", "study_observation_blinded"):  # It has no Sk.
            return f"stream_sk = any(cast(%(streams)s as bigint[])) and ({condition})"
        return condition

    def _conditions(self) -> Iterator[str]:
        has = set(self.columns)
        yield from dict.fromkeys(self._by_keys())
        if self.layer == "other":
            return
        if {"entity_nm", "key_txt", "study_id"} <= has:
            yield findings.about_person(self.catalogue.references, self.catalogue.datasets.values())
        if {"kind_cd", "value_txt"} <= has:
            yield findings.LISTS_PERSON
        if {"load_info_sk", "row_num", "value_txt"} <= has:
            yield _LANDED_ROW

    def _by_keys(self) -> Iterator[str]:
        """A test for each Sk of a person or a subject that a row has, or has the natural key of."""
        has = set(self.columns)
        sks = {each.sk for each in self.catalogue.references} & has
        if self.layer == "live":
            sks = set()  # Another system's own numbers.
        yield from (f"{sk} = {_KEYS}" for sk in sorted(sks))
        for each in self._references():
            if each.sk not in sks and set(each.columns) <= has | each.defaults.keys():
                yield _has_key(each.thing, *key_parts_of(each, partial(self._sent, each)))
        if {"study_id", "related_subject_id"} <= has and self.layer != "live":
            yield _has_key(SUBJECT, self._text("study_id"), self._text("related_subject_id"))
        for column in {name for each in SOURCES.values() for name in each.person_columns} & has:
            if "study_id" in has:
                yield _has_key(SUBJECT, self._text("study_id"), self._text(column))
            if {"study_id", LOCAL_ID} <= has and self.layer != "live":
                local = f"cast({LOCAL_ID} as integer)"
                yield _has_key(PERSON, person_id(local, self._text(column), self._text("study_id")))

    def _references(self) -> list[Reference]:
        """By entity, since a column's name may mean a person in one and a resource in another."""
        if self.layer == "other":  # Its rows are only counted.
            return self.catalogue.references
        entity = self.catalogue.entity_of(self.table)
        entities = [entity] if entity else [PERSON, SUBJECT]
        return [each for each in self.catalogue.references if each.entity in entities]

    def _sent(self, reference: Reference, column: str) -> str:
        """What landed before its column was declared lies in `other`. See parsing/landed.sql."""
        is_attribute = column in self.columns and column not in reference.entity_key
        if self.layer == "landing" and is_attribute:
            return f"coalesce({column}, $staging.sent_as(other, '{column.replace('_', '')}'))"
        return self._text(column)

    def _text(self, column: str) -> str:
        """A live table's columns may have any type, and are read as the snapshots read them."""
        if column not in self.columns:
            return "null"
        is_text = self.layer not in ("live", "other")
        return column if is_text else f"$staging.to_text(to_jsonb({column}))"

    def _tenant_sk(self) -> str:
        if self.layer != "live":
            return "tenant_sk"
        return f"$staging.tenant_key(coalesce({self._text('tenant')}, 'default'))"


def _has_key(thing: str, *parts: str) -> str:
    """The id is compared first, since a hash of every row would be twenty times as slow."""
    is_named = f"{parts[-1]} = any(cast(%(names)s as text[])) or %(has_unnamed_keys)s"
    return f"({is_named}) and {key_of(thing, *parts)} = {_KEYS}"


def read_places(connection: Connection) -> list[Place]:
    """Every place that has tenants' rows, the input first."""
    catalogue = _Catalogue()
    values = {
        "numbers": ["tenant_sk", LOCAL_ID, *(each.sk for each in catalogue.references)],
        "schemas": connection.schemas.names([*INPUT_SCHEMAS, "ledger", *MODEL_SCHEMAS]),
        "prefix": connection.schemas.prefix,
        "owned": read_owned(connection).ids,
    }
    places = [Place(*row, catalogue=catalogue) for row in connection.execute(_RELATIONS, values)]
    return [each for each in places if each.layer == "live" or "tenant_sk" in each.columns]


def unused_terms(places: list[Place]) -> Iterator[tuple[Place, str]]:
    """The places that list terms, each with the condition for those that no one has any more.

    A reported term may be one person's own words, and no run ever updates a replay.
    """
    names = {each.name for each in places}
    for place in (each for each in places if each.table in _TERMS):
        own, schema, table, condition = _TERMS[place.table]
        schema = place.schema.removesuffix(own) + schema
        if f"{schema}.{table}" in names:
            yield place, condition.format(sql.Identifier(schema, table).as_string())


def search_values(connection: Connection, places: list[Place], person: Person) -> dict[str, Any]:
    """The parameters of the places' conditions.

    For a person who was erased before, the keys are all that the tenant keeps out: a subject may
    have landed before the link that showed whose it is.
    """
    earlier = "select array(select erased_sk from $ledger.erased_key where tenant_sk = %s)"
    values: dict[str, Any] = {
        "tenant_sk": person.tenant_sk,
        "ids": person.ids,
        "keys": person.keys,
        "studies": [subject.study_id for subject in person.subjects],
        "subjects": [subject.subject_id for subject in person.subjects],
        "names": [*person.ids, *(subject.subject_id for subject in person.subjects)],
        "has_unnamed_keys": person.was_erased,
        "deliveries": [],
        "rows": [],
    }
    if person.was_erased:
        values["keys"] += value_of(connection, earlier, [person.tenant_sk])
    values |= find_blocks(connection, _BLOCKS_OF_SUBJECTS, values)
    landed = []
    for place in places:
        if place.layer == "landing" and "row_num" in place.columns and place.about_person():
            landed += _landed_rows(connection, place, values)
    return values | {"deliveries": [row[0] for row in landed], "rows": [row[1] for row in landed]}


def _landed_rows(connection: Connection, place: Place, values: dict[str, Any]) -> list[Any]:
    """Each delivery that holds a row about the person, with that row's number."""
    condition = place.about_person()
    if view := place.catalogue.views.get(place.table):
        query = place.statement("select distinct stream_sk from {table} where {rows}", condition)
        streams = [key for (key,) in connection.execute(query, values)]
        found = connection.execute(_DELIVERIES_OF_STREAMS, [values["tenant_sk"], streams])
        values = values | {"numbers": [number for (number,) in found]}
        condition = f"load_info_sk = any(cast(%(numbers)s as bigint[])) and ({condition})"
        place = replace(place, table=view)
    query = place.statement("select load_info_sk, row_num from {table} where {rows}", condition)
    return connection.execute(query, values).fetchall()


def count_rows(connection: Connection, place: Place, condition: str, values: dict[str, Any]) -> int:
    query = place.statement("select count(*) from {table} where {rows}", condition)
    return int(value_of(connection, query, values))
