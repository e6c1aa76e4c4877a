"""Where rows about a person can be, and the condition that picks them out in each place."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from psycopg import sql

from trialhouse.catalogue.schemas import INPUT_SCHEMAS, MODEL_SCHEMAS
from trialhouse.operations.ownership import read_owned
from trialhouse.operations.person import Person
from trialhouse.operations.session import value_of
from trialhouse.postgres.database import Connection

# Others' tables in the warehouse's schemas are looked at too, to tell the user of them.
_RELATIONS = """
select
    nspname, relname,
    relkind in ('r', 'p') and is_ours and pg_has_role(relowner, 'usage'),
    array(select attname from pg_attribute where attrelid = pg_class.oid and attnum > 0),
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
            and attname in ('biologic_entity_sk', 'study_subject_sk', 'tenant_sk', 'local_id_ind')
            and atttypid not in ('integer'::regtype, 'bigint'::regtype)
    ))
order by array_position(cast(%(schemas)s as name[]), nspname), nspname, relname
"""

_LANDED_ROW = """
(load_info_sk, row_num) in (
    select * from unnest(cast(%(deliveries)s as bigint[]), cast(%(rows)s as bigint[]))
)
"""
# A finding's key_txt is a USUBJID, or the parts of a natural key with ' / ' between them.
_FINDING = """
entity_nm in ('biologic_entity', 'biologic_entity_study_subject')
    and starts_with(key_txt || ' / ', %(id)s || ' / ')
or entity_nm ~ '^(dm|ds|pooldef)$|study_subject' and exists (
    select from unnest(cast(%(studies)s as text[]), cast(%(subjects)s as text[])) as own (study, id)
    where own.study = held.study_id
        and (
            key_txt = own.id
            or strpos(key_txt || ' / ', own.study || ' / ' || own.id || ' / ') > 0
        )
)
"""


@dataclass(frozen=True)
class Place:
    """A table of the warehouse, or whatever stands in for a live table. In SQL it is `held`."""

    schema: str
    table: str
    is_table: bool
    """Whether it is a table that trialhouse made and this role may change."""
    columns: list[str]
    layer: str = ""
    """Its schema less the prefix; or `aside`, or `other` for someone else's table."""

    @property
    def name(self) -> str:
        return f"{self.schema}.{self.table}"

    def statement(self, template: str, condition: str) -> sql.Composed:
        """Fill `{table}` and `{rows}`, which is `condition` within the tenant."""
        rows = f"{self._tenant_sk()} = %(tenant_sk)s and ({condition})"
        table = sql.SQL("{} as held").format(sql.Identifier(self.schema, self.table))
        return sql.SQL(template).format(table=table, rows=sql.SQL(rows))

    def about_person(self) -> str:
        """The condition for the person's rows. Empty if the place can hold none."""
        return " or ".join(f"({each})" for each in self._conditions())

    def _conditions(self) -> Iterator[str]:
        has = set(self.columns)
        for key in sorted(has & {"biologic_entity_sk", "study_subject_sk"}) or self._natural_keys():
            yield f"{key} = any(cast(%(keys)s as bigint[]))"
        if self.layer == "other":
            return
        if {"entity_nm", "key_txt", "study_id"} <= has:
            yield _FINDING
        if {"load_info_sk", "row_num", "value_txt"} <= has:
            yield _LANDED_ROW

    def _natural_keys(self) -> Iterator[str]:
        person = "$staging.biologic_entity_key(cast(%(tenant_sk)s as integer), {})"
        subject = "$staging.study_subject_key(cast(%(tenant_sk)s as integer), {}, {})"
        if "biologic_entity_id" in self.columns:
            yield person.format(self._text("biologic_entity_id"))
        if {"usubjid", "local_id_ind"} <= set(self.columns):
            local = "case when local_id_ind = 1 then study_id || ':' || usubjid else usubjid end"
            yield person.format(local)
        for column in ("subject_id", "usubjid"):
            if {"study_id", column} <= set(self.columns):
                yield subject.format(self._text("study_id"), self._text(column))

    def _text(self, column: str) -> str:
        """A live table's columns may have any type, and are read as the snapshots read them."""
        is_text = self.layer not in ("live", "other")
        return column if is_text else f"$staging.to_text(to_jsonb({column}))"

    def _tenant_sk(self) -> str:
        if self.layer != "live":
            return "tenant_sk"
        tenant = self._text("tenant") if "tenant" in self.columns else "null"
        return f"$staging.tenant_key(coalesce({tenant}, 'default'))"


def read_places(connection: Connection) -> list[Place]:
    """Every place that has tenants' rows, the input first."""
    values = {
        "schemas": connection.schemas.names([*INPUT_SCHEMAS, "ledger", *MODEL_SCHEMAS]),
        "prefix": connection.schemas.prefix,
        "owned": read_owned(connection).ids,
    }
    places = [Place(*row) for row in connection.execute(_RELATIONS, values)]
    return [each for each in places if each.layer == "live" or "tenant_sk" in each.columns]


def search_values(connection: Connection, places: list[Place], person: Person) -> dict[str, Any]:
    """The parameters of the places' conditions.

    For a person who was erased before, the keys are all that the tenant keeps out: a subject may
    have landed before the link that showed whose it is.
    """
    earlier = "select array(select erased_sk from $ledger.erased_key where tenant_sk = %s)"
    values: dict[str, Any] = {
        "tenant_sk": person.tenant_sk,
        "id": person.id,
        "keys": person.keys,
        "studies": [subject.study_id for subject in person.subjects],
        "subjects": [subject.subject_id for subject in person.subjects],
        "deliveries": [],
        "rows": [],
    }
    if person.was_erased:
        values["keys"] += value_of(connection, earlier, [person.tenant_sk])
    landed = []
    for place in places:
        if place.layer == "landing" and (condition := place.about_person()):
            query = place.statement(
                "select load_info_sk, row_num from {table} where {rows}", condition
            )
            landed += connection.execute(query, values).fetchall()
    return values | {"deliveries": [row[0] for row in landed], "rows": [row[1] for row in landed]}


def count_rows(connection: Connection, place: Place, condition: str, values: dict[str, Any]) -> int:
    query = place.statement("select count(*) from {table} where {rows}", condition)
    return int(value_of(connection, query, values))
