"""List deliveries, and withdraw them."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from trialhouse.errors import TrialhouseError
from trialhouse.landing.writing import user_name
from trialhouse.operations.session import open_warehouse
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.database import Database

_LISTED = """
select * from (
    select
        load_info_sk, tenant_cd, source_cd || ' ' || dataset_nm, study_id, kind_cd, row_qty,
        as_of_ts, loaded_ts, loaded_by_nm,
        status_cd,
        file_nm, withdrawn_ts, withdrawn_by_nm, withdrawn_reason_txt, reason_txt
    from $landing.delivery_status
    inner join $ledger.tenant using (tenant_sk)
    where {condition}
    order by load_info_sk desc
    limit %(last)s
) as newest
order by load_info_sk
"""
_FILTERS = """
tenant_cd = coalesce(%(tenant)s, tenant_cd)
and (cast(%(study)s as text) is null or study_id = %(study)s)
"""

# All that one call of `load` landed has the same loaded_ts.
_OF_THE_SAME_FILE = """
select load_info_sk from $landing.delivery
where withdrawn_num is null and (tenant_sk, file_nm, file_sha256, loaded_ts) in (
    select tenant_sk, file_nm, file_sha256, loaded_ts from $landing.delivery
    where load_info_sk = any(%s)
)
"""
_WITHDRAW = """
update $landing.delivery set
    withdrawn_num = %s,
    withdrawn_ts = statement_timestamp() at time zone 'UTC',
    withdrawn_by_nm = %s,
    withdrawn_reason_txt = %s
where load_info_sk = any(%s)
"""


class ListedDelivery(NamedTuple):
    key: int
    tenant: str
    dataset: str
    study_id: str | None
    kind: str
    row_qty: int
    as_of: datetime
    loaded: datetime
    loaded_by: str
    status: str
    file_name: str
    withdrawn: datetime | None
    withdrawn_by: str | None
    reason: str | None
    why_stated: str | None
    """The reason that `trialhouse same` was given."""


def list_deliveries(
    database: Database,
    *,
    tenant: str | None = None,
    study: str | None = None,
    last: int | None = None,
) -> list[ListedDelivery]:
    """The newest `last` deliveries, or all, in the order in which they landed."""
    with open_warehouse(database) as connection:
        values = {"tenant": tenant, "study": study, "last": last}
        rows = connection.execute(_LISTED.format(condition=_FILTERS), values)
        return [ListedDelivery(*row) for row in rows]


def withdraw(
    database: Database, keys: Sequence[int], reason: str, *, whole_file: bool = False
) -> list[ListedDelivery]:
    """Mark all of the deliveries as withdrawn, or none. The next run takes them out of history."""
    with open_warehouse(database) as connection, connection.transaction():
        connection.execute("select $ledger.lock()")
        found = {each.key: each for each in _by_key(connection, keys)}
        for key in keys:
            if problem := _why_not(connection, key, found.get(key)):
                raise TrialhouseError(f"{problem} Nothing was withdrawn.")
        if whole_file:
            keys = [key for (key,) in connection.execute(_OF_THE_SAME_FILE, [list(keys)])]
        number = value_of(connection, "select nextval('$ledger.load_info_seq')")
        user = user_name() or value_of(connection, "select session_user")
        connection.execute(_WITHDRAW, [number, user, reason, list(keys)])
        return _by_key(connection, keys)


def _by_key(connection: Connection, keys: Sequence[int]) -> list[ListedDelivery]:
    query = _LISTED.format(condition="load_info_sk = any(%(keys)s)")
    rows = connection.execute(query, {"keys": list(keys), "last": None})
    return [ListedDelivery(*row) for row in rows]


def _why_not(connection: Connection, key: int, delivery: ListedDelivery | None) -> str | None:
    if delivery:
        if not delivery.withdrawn:
            return None
        way = "load its file again"
        if delivery.dataset.startswith("input "):
            way = f"use dbt run --vars '{{trialhouse_retake: [{key}]}}'"
        return (
            f"Delivery {key} was already withdrawn, by {delivery.withdrawn_by} on "
            f"{delivery.withdrawn:%Y-%m-%d}. To bring it back, {way}."
        )
    if value_of(connection, "select count(*) from $ledger.run where load_info_sk = %s", [key]):
        return (
            f"{key} is a run, not a delivery. What a run saw in a live table or a `current` input "
            "stays in history: correct that table instead."
        )
    return f"There is no delivery {key}. `trialhouse deliveries` lists them."
