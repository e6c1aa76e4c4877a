"""Remove one person from every schema, and keep them out."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from psycopg import Cursor, sql

from trialhouse.errors import TrialhouseError
from trialhouse.landing.writing import user_name
from trialhouse.operations.mentions import Found, Redaction
from trialhouse.operations.ownership import read_owned
from trialhouse.operations.person import Person, find_person
from trialhouse.operations.repairs import Repairs
from trialhouse.operations.session import open_warehouse, tenant_key
from trialhouse.operations.statements import ids_once_joined, other_ids
from trialhouse.operations.traces import (
    Place,
    count_rows,
    read_places,
    search_values,
    unused_terms,
)
from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import hold_lock, recompute_all
from trialhouse.postgres.refresh import RefreshError, begin_run, refresh

_KEEP_OUT = """
insert into $ledger.erased_key select %s, unnest(cast(%s as bigint[])) on conflict do nothing
"""
_RECORD = """
insert into $ledger.erasure (tenant_sk, erased_ts, erased_by_nm, reason_txt, row_qty)
values (%s, statement_timestamp() at time zone 'UTC', coalesce(%s, session_user), %s, %s)
"""
_MARK_UNFINISHED = "update $staging.model_state set ahead_ind = 1 where turn_num is not null"


@dataclass(frozen=True)
class ErasurePlan:
    tenant: str
    person: Person
    rows: dict[str, int]
    """By table."""
    out_of_reach: dict[str, int]
    """Rows of live tables that are views, and of others' tables: they are theirs to delete."""
    mentions: Found
    closed_sandboxes: list[str] = field(default_factory=list)
    """The staging schema of each sandbox that this role may not change."""
    kept_ids: list[str] = field(default_factory=list)
    """The person's other ids that are to stay."""
    former_ids: list[str] = field(default_factory=list)
    """Those that only an ended or withdrawn statement called the same. They stay."""


class Erasure(NamedTuple):
    row_qty: int
    run_sk: int


def plan_erasure(
    database: Database, tenant: str, person_id: str, *, all_ids: bool | None = None
) -> ErasurePlan:
    """What an erasure would remove. Changes nothing.

    For a person with several ids, `all_ids` must say whether the others go too.
    """
    with open_warehouse(database) as connection:
        tenant_sk = tenant_key(connection, tenant)
        others = other_ids(connection, tenant_sk, person_id)
        if others and all_ids is None:
            raise TrialhouseError(
                f"{person_id} is the same person as:\n"
                + "".join(f"  {other}\n" for other in others)
                + f"Add --all-ids to erase them all, or --only-this-id to erase just {person_id}. "
                "Nothing was erased."
            )
        person = find_person(connection, tenant, person_id, others if all_ids else ())
        former = ids_once_joined(connection, tenant_sk, person.ids) - {person_id, *others}
        places = read_places(connection)
        values = search_values(connection, places, person)
        holders = [place for place in places if place.about_person()]
        counts = [(p, count_rows(connection, p, p.about_person(), values)) for p in holders]
        closed = read_owned(connection).closed
        mentions = Redaction(connection, places, person, values).found
    if not person.was_erased and not any(qty for _, qty in counts):
        raise TrialhouseError(
            f"Tenant {tenant!r} has no biologic entity {person_id!r}. Check --tenant; a USUBJID "
            "that was loaded with --local-ids is written STUDYID:USUBJID. Nothing was erased."
        )
    return ErasurePlan(
        tenant,
        person,
        rows={place.name: qty for place, qty in counts if qty and place.is_table},
        out_of_reach={place.name: qty for place, qty in counts if qty and not place.is_table},
        mentions=mentions,
        closed_sandboxes=closed,
        kept_ids=[] if all_ids else others,
        former_ids=sorted(former),
    )


def erase(database: Database, plan: ErasurePlan, reason: str) -> Erasure:
    """Delete, and recompute what rested on those rows, in one transaction."""
    with open_warehouse(database) as connection:
        hold_lock(connection, "runs")
        with connection.transaction():
            connection.execute("select $ledger.lock(), $staging.join_runs(alone => true)")
            person = find_person(connection, plan.tenant, plan.person.id, plan.person.ids[1:])
            others = other_ids(connection, person.tenant_sk, person.id)
            places = read_places(connection)
            values = search_values(connection, places, person)
            redaction = Redaction(connection, places, person, values)
            if not (
                set(others) == {*person.other_ids, *plan.kept_ids}
                and set(person.keys) <= set(plan.person.keys)
                and redaction.found.changed.keys() <= plan.mentions.changed.keys()
            ):
                raise TrialhouseError(
                    "A load has meanwhile given this person another subject, id or mention. "
                    "Nothing was erased. Run the command again."
                )
            repairs = Repairs(connection, person.tenant_sk)
            row_qty = sum(_delete(connection, p, p.about_person(), values, repairs) for p in places)
            for place, condition in unused_terms(places):
                _delete(connection, place, condition, values, repairs)
            repairs.note_deliveries(set(values["deliveries"]))
            repairs.drop_text_keys()
            kept = [each.name for each in places if each.layer in ("landing", "snapshots")]
            connection.execute("select $ledger.note_rows(cast(%s as regclass[]))", [kept])
            if redaction.found.changed:
                redaction.apply()
                recompute_all(connection)  # Any text may be part of a key.
            reason = redaction.mentions.without_ids(reason)
            connection.execute(_KEEP_OUT, [person.tenant_sk, person.keys])
            connection.execute(_RECORD, [person.tenant_sk, user_name(), reason, row_qty])
            run_sk = begin_run(connection)
            try:
                refresh(connection, run_sk)
            except RefreshError:  # The person goes all the same. The next run says what is wrong.
                connection.execute(_MARK_UNFINISHED)
    return Erasure(row_qty, run_sk)


def clean_up(database: Database) -> None:
    """Free the deleted rows' space and renew the statistics, which hold sample values."""
    with open_warehouse(database) as connection:
        places = read_places(connection)
        tables = [sql.Identifier(each.schema, each.table) for each in places if each.is_table]
        connection.execute(sql.SQL("vacuum (analyze) {}").format(sql.SQL(", ").join(tables)))


def _delete(
    connection: Connection, place: Place, condition: str, values: dict[str, Any], repairs: Repairs
) -> int:
    if not (place.is_table and condition):
        return 0

    def run(template: str) -> Cursor[Any]:
        return connection.execute(place.statement(template, condition), values)

    delete = "delete from {table} where {rows}"
    if place.is_packed:
        row_qty = place.change(connection, delete, condition, values)
        repairs.note_deleted(place, [{}] * row_qty)
        return row_qty
    # ANALYZE leaves an empty table's statistics as they were, and of one row it keeps no value.
    others = "select from {table} where ({rows}) is not true limit 1"
    is_emptied = place.layer != "live" and not run(others).rowcount
    if is_emptied:
        run("create temporary table last_row as select * from {table} limit 1")
    columns = repairs.columns_of(place)
    deleted = run(f"{delete} returning {', '.join([*columns, '1'])}")
    rows = [dict(zip(columns, row, strict=False)) for row in deleted]
    repairs.note_deleted(place, rows)
    if is_emptied and rows:
        run("insert into {table} select * from pg_temp.last_row")
        connection.execute(sql.SQL("analyze {}").format(sql.Identifier(place.schema, place.table)))
        run(delete)
    if is_emptied:
        connection.execute("drop table pg_temp.last_row")
    return len(rows)
