"""What has been delivered, and how much of it the models have taken in."""

from dataclasses import dataclass

import psycopg
from psycopg import sql

from trialhouse.answers.near_matches import check_tenant
from trialhouse.answers.reader import Answer, Reader, Row, bytewise, is_unfinished
from trialhouse.catalogue.entities import read_entities
from trialhouse.postgres.connection import value_of

_DELIVERY_COLUMNS = """
    load_info_sk as delivery_num, study_id, source_cd, dataset_nm, kind_cd, as_of_ts, row_qty,
    file_nm, loaded_ts, loaded_by_nm
"""

_TENANT_SK = "(select tenant_sk from $ledger.tenant where tenant_cd = %(tenant)s)"

_LANDED = f"""
    select
        {_DELIVERY_COLUMNS}, status_cd, cast(latest_num > %(watermark)s as integer) as waiting_ind
    from $landing.delivery_status
    where tenant_sk = {_TENANT_SK}
"""

_ABSORBED = f"""
    select {_DELIVERY_COLUMNS}, status_cd, cast(null as integer) as waiting_ind
    from ({{load_info}}) as deliveries
    where tenant_sk = %(tenant_sk)s
"""

_STREAM = bytewise("study_id, source_cd, dataset_nm")
_STREAMS = f"""
    select distinct on ({_STREAM})
        study_id, source_cd, dataset_nm,
        count(*) filter (where status_cd = 'in force') over stream as delivery_qty,
        sum(waiting_ind) over stream as waiting_qty,
        cast(
            status_cd = 'in force' and source_cd not in ('decision', 'input')
            and extract(epoch from now() at time zone 'UTC' - as_of_ts) / 86400 > %(days)s
            as integer
        ) as stale_ind,
        delivery_num, status_cd, as_of_ts, row_qty, file_nm
    from ({{deliveries}}) as deliveries
    window stream as (partition by study_id, source_cd, dataset_nm)
    order by {_STREAM}, status_cd = 'in force' desc, as_of_ts desc, delivery_num desc
"""

_LAST_RUN = """
    select load_info_sk as run_num, status_cd, started_ts, finished_ts, started_by_nm
    from $ledger.run order by load_info_sk desc limit 1
"""
_LAST_VISIBLE_RUN = """
    select load_info_sk as run_num, null as status_cd, loaded_ts as started_ts,
        null as finished_ts, loaded_by_nm as started_by_nm
    from $atomic.load_info where kind_cd = 'run' order by load_info_sk desc limit 1
"""
_LAGGING = f"select unnest($staging.waiting_tables($staging.watermark(), {_TENANT_SK}))"
_WAITING = f"select unnest($staging.waiting_tables(tenant => {_TENANT_SK}))"
_REFUSALS = f"""
    select folder_nm, file_nm as transfer_nm, refused_ts, reason_txt, command_txt
    from $ledger.sync_refusal inner join $ledger.tenant using (tenant_sk)
    where tenant_cd = %(tenant)s and ended_ts is null
    order by {bytewise("folder_nm, file_nm")}
"""
_LIVE_NOW = """
    select json_build_array(
        $staging.digest_of(cast('$live.' || %s as regclass)),
        exists (select from $snapshots.{} where sender_nm is null)
    )
"""
_LEDGER = (
    "$landing.delivery_status",
    "$ledger.run",
    "$ledger.tenant",
    "$staging.model_state",
    "$staging.changed_key",
)


@dataclass(frozen=True)
class Status:
    last_run: Row | None
    is_unfinished: bool
    lagging_models: list[str] | None
    """The tables that are behind the last refresh. None if the role may not see what waits."""
    streams: Answer
    deliveries: Answer
    live_tables: list[Row]
    """Each one's last look, and whether it has changed since: None if it cannot be read."""
    refusals: list[Row] | None
    """See `read_refusals`."""


def read_status(reader: Reader, stale_after_days: int) -> Status | None:
    """None if the database holds no warehouse that this role can read."""
    if reader.can_read(*_LEDGER):
        tenants, deliveries, last_run = "$ledger.tenant", _LANDED, _LAST_RUN
        lagging, watermark = reader.values(_LAGGING), _watermark(reader)
    elif reader.can_read("$atomic.tenant", "$atomic.load_info"):
        tenants, deliveries, last_run = "$atomic.tenant", absorbed(reader), _LAST_VISIBLE_RUN
        lagging, watermark = None, None
    else:
        return None
    check_tenant(reader.tenant, reader.values(f"select tenant_cd from {tenants}"))
    return Status(
        last_run=next(iter(reader.ask(last_run).rows), None),
        is_unfinished=is_unfinished(reader),
        lagging_models=lagging,
        streams=reader.ask(
            _STREAMS.format(deliveries=deliveries), days=stale_after_days, watermark=watermark
        ),
        deliveries=reader.ask(f"{deliveries} order by delivery_num", watermark=watermark),
        live_tables=_live_tables(reader) if reader.can_read("$ledger.live_look") else [],
        refusals=read_refusals(reader),
    )


def absorbed(reader: Reader) -> str:
    """A query of the deliveries that the tables hold, which is all that a tenant's role can see."""
    return _ABSORBED.format(load_info=reader.readable("$atomic.load_info"))


def read_refusals(reader: Reader) -> list[Row] | None:
    """The transfers that `sync` has refused. None for a tenant's role: a reason may unblind."""
    if reader.can_read("$ledger.sync_refusal", "$ledger.tenant"):
        return reader.ask(_REFUSALS).rows
    return [] if reader.can_read("$ledger.tenant") else None


def needs_run(reader: Reader) -> bool:
    """Whether the models lack anything of this tenant's, or the last run did not succeed."""
    known = "select 1 from {}.tenant where tenant_cd = %(tenant)s"
    if not reader.values(known.format("$ledger")):
        return False
    if not (reader.can_read("$atomic.tenant") and reader.values(known.format("$atomic"))):
        return True
    has_succeeded = [row["status_cd"] for row in reader.ask(_LAST_RUN).rows] == ["succeeded"]
    return not has_succeeded or is_unfinished(reader) or bool(reader.values(_WAITING))


def _watermark(reader: Reader) -> int:
    """Asked by itself, since Citus would call the function on its workers."""
    return int(reader.values("select $staging.watermark()")[0])


def _live_tables(reader: Reader) -> list[Row]:
    looks = {row["entity_nm"]: row for row in reader.ask("select * from $ledger.live_look").rows}
    tables = []
    for name in read_entities():
        look = looks.get(name, {"looked_ts": None, "digest_txt": ""})
        query = sql.SQL(_LIVE_NOW).format(sql.Identifier(f"{name}_snapshot"))
        try:
            with reader.connection.transaction():
                digest, has_history = value_of(reader.connection, query, [name])
        except psycopg.DatabaseError:  # It may be a view of another system's.
            digest = has_history = None
        tables.append(
            {
                "table_nm": reader.connection.schemas.name(f"live.{name}"),
                "looked_ts": look["looked_ts"],
                "in_use_ind": int(digest != "" or bool(has_history)),
                "changed_ind": None if digest is None else int(digest != look["digest_txt"]),
            }
        )
    return tables
