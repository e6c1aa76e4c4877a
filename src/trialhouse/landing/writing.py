"""Every write to the landing tables. The caller holds the ledger lock."""

import getpass
from collections.abc import Sequence

from psycopg import sql

from trialhouse.landing.dataset_writing import land_blocks, list_rows
from trialhouse.landing.deliveries import Delivery
from trialhouse.landing.erased import count_erased_keys
from trialhouse.landing.incoming import compose, landing_columns, listed
from trialhouse.landing.lost_cells import note_lost_cells
from trialhouse.landing.modelled_rows import land_modelled_rows
from trialhouse.landing.numbering import number_rows
from trialhouse.landing.planning import OF_PLANNED, write_planned
from trialhouse.landing.redaction import redact_feed, redact_rows
from trialhouse.landing.rows import REPLACEMENT
from trialhouse.postgres.connection import Connection

ANALYZE_FROM_ROWS = 1_000

_DELIVERIES = """
insert into $landing.delivery (
    load_info_sk, tenant_sk, stream_sk, source_code_sk, source_cd, dataset_nm, study_id,
    landing_table_nm, kind_cd, as_of_ts, first_ts, last_ts, file_nm, file_sha256, content_hash,
    row_qty, local_id_ind, loaded_ts, loaded_by_nm
)
select
    load_info_sk,
    %(tenant_sk)s,
    $staging.stream_key(cast(%(tenant_sk)s as integer), source_cd, dataset_nm, study_id),
    $staging.code_key('source', source_cd),
    source_cd, dataset_nm, study_id, landing_table_nm, kind_cd, as_of_ts, first_ts, as_of_ts,
    file_nm, file_sha256, content_hash, row_qty,
    case when source_cd in ('sdtm', 'table') then cast(%(local_ids)s as integer) end,
    statement_timestamp() at time zone 'UTC',
    coalesce(%(user)s, session_user)
from pg_temp.planned
"""

_ROWS = f"""
insert into {{landing}} (tenant_sk, load_info_sk, {{names}})
select %(tenant_sk)s, planned.load_info_sk, {{values}}
from {{incoming}} as sent
inner join pg_temp.planned on {OF_PLANNED}
"""

_NOTES = """
insert into $landing.note (tenant_sk, load_info_sk, row_num, kind_cd, column_nm, value_txt)
select
    sent.tenant_sk, sent.load_info_sk, sent.row_num, 'REPLACED_BYTE', cell.key,
    substr(cell.value, greatest(strpos(cell.value, %(mark)s) - 100, 1), 200)
from {landing} as sent
cross join jsonb_each_text(
    (to_jsonb(sent.*) - 'other') || jsonb_strip_nulls(coalesce({other}, jsonb_build_object()))
) as cell
where sent.tenant_sk = %(tenant_sk)s and sent.load_info_sk = any(cast(%(numbers)s as bigint[]))
    and strpos(cast(sent.* as text), %(mark)s) > 0 and strpos(cell.value, %(mark)s) > 0
"""

_NEEDS_STATISTICS = """
select from pg_class where oid = to_regclass('$landing.' || %s) and reltuples < 10.0 * %s
"""
_NOTE_ROWS = """
select $ledger.note_rows(array(select to_regclass('$landing.' || unnest(cast(%s as text[])))))
"""


def land(
    connection: Connection,
    tenant: str,
    deliveries: Sequence[Delivery],
    *,
    local_ids: bool,
) -> dict[str, int]:
    """Number the deliveries in file order and insert them. Returns the rows added to each table."""
    tenant_sk = connection.execute("select $ledger.register_tenant(%s)", [tenant]).fetchall()[0][0]
    draw = "select nextval('$ledger.load_info_seq') from generate_series(1, %s) order by 1"
    for delivery, row in zip(deliveries, connection.execute(draw, [len(deliveries)]), strict=True):
        delivery.load_info_sk = row[0]
    write_planned(connection, deliveries)
    values = {"tenant_sk": tenant_sk, "user": user_name(), "mark": REPLACEMENT}
    added = {
        "delivery": connection.execute(_DELIVERIES, values | {"local_ids": local_ids}).rowcount
    }
    has_erased = count_erased_keys(connection, tenant_sk) > 0
    for dataset in dict.fromkeys(each.dataset for each in deliveries if not each.pieces):
        if has_erased and dataset.is_feed:
            redact_feed(connection, tenant_sk, dataset)
        names = landing_columns(dataset)
        sent = listed(sql.Identifier("sent", name) for name in names)
        statement = compose(dataset, _ROWS, names=listed(names), values=sent)
        added[dataset.table] = connection.execute(statement, values).rowcount
    if whole := [each for each in deliveries if each.pieces]:
        numbered = number_rows(connection, tenant_sk, whole)
        if has_erased:
            redact_rows(connection, tenant_sk, numbered)
        list_rows(connection, tenant_sk, numbered)
        added |= land_blocks(connection, tenant_sk, numbered)
        added |= land_modelled_rows(connection, tenant_sk, numbered, local_ids=local_ids)
    marked = [each for each in deliveries if each.part.has_replaced_bytes]
    for dataset in {each.dataset for each in marked}:
        other = sql.SQL("null" if dataset.is_document else "sent.other")
        numbers = {"numbers": [each.load_info_sk for each in marked]}
        connection.execute(compose(dataset, _NOTES, other=other), values | numbers)
    note_lost_cells(connection, tenant_sk, deliveries)
    connection.execute(_NOTE_ROWS, [[*added, "note"]])
    return added


def refresh_statistics(connection: Connection, added: dict[str, int]) -> None:
    """The run starts before autovacuum would notice that a table has grown by a tenth or more."""
    for name, row_qty in added.items():
        if row_qty < ANALYZE_FROM_ROWS:
            continue
        if connection.execute(_NEEDS_STATISTICS, [name, row_qty]).rowcount:
            analyze = sql.SQL("analyze (skip_locked) $landing.{}")
            connection.execute(analyze.format(sql.Identifier(name)))


def user_name() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return None
