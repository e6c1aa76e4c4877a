"""Each stream's deliveries: those of this call, and the landed ones that bear on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from trialhouse.catalogue.entities import Dataset
from trialhouse.landing.deliveries import Delivery, Statement
from trialhouse.landing.planning import OF_PLANNED
from trialhouse.postgres.connection import Connection

# A full delivery needs all since the previous full one; changes need only their own span and later.
_LANDED = """
with streams as (
    select
        $staging.stream_key(cast(%(tenant_sk)s as integer), source_cd, dataset_nm, study_id)
            as stream_sk,
        min(delivery_num) as delivery_num,
        min(first_ts) as first_ts,
        bool_or(kind_cd = 'full') as has_full
    from pg_temp.planned
    group by source_cd, dataset_nm, study_id
),

horizons as materialized (
    select
        stream_sk,
        delivery_num,
        case when not has_full then first_ts else coalesce((
            select max(earlier.last_ts)
            from $landing.delivery as earlier
            where earlier.tenant_sk = %(tenant_sk)s and earlier.stream_sk = streams.stream_sk
                and earlier.last_ts < streams.first_ts
                and earlier.kind_cd = 'full' and earlier.withdrawn_num is null
        ), '-infinity') end as horizon_ts
    from streams
)

select
    horizons.delivery_num,
    landed.load_info_sk as number,
    landed.kind_cd = 'change' as is_change,
    landed.first_ts,
    landed.as_of_ts as as_of,
    landed.content_hash,
    landed.row_qty,
    landed.file_nm as file_name,
    landed.file_sha256 as sha256
from horizons
inner join $landing.delivery as landed
    on horizons.stream_sk = landed.stream_sk and horizons.horizon_ts <= landed.last_ts
where landed.tenant_sk = %(tenant_sk)s and landed.withdrawn_num is null
order by landed.load_info_sk
"""


@dataclass
class Stream:
    """Both lists are in the order of loading. Withdrawn deliveries are left out."""

    dataset: Dataset
    planned: list[Delivery] = field(default_factory=list)
    landed: list[Statement] = field(default_factory=list)

    @property
    def new(self) -> list[Delivery]:
        return [delivery for delivery in self.planned if not delivery.is_repeat]


def read_streams(
    connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery]
) -> list[Stream]:
    """Without the deliveries that are known to be repeats already."""
    streams = {delivery.stream: Stream(delivery.dataset) for delivery in deliveries}
    by_number = {delivery.number: streams[delivery.stream] for delivery in deliveries}
    for delivery in (each for each in deliveries if not each.is_repeat):
        streams[delivery.stream].planned.append(delivery)
    cursor = connection.execute(_LANDED, {"tenant_sk": tenant_sk})
    fields = [column.name for column in cursor.description or ()][1:]
    for number, *values in cursor:
        by_number[number].landed.append(Statement(**dict(zip(fields, values, strict=True))))
    return [stream for stream in streams.values() if stream.planned]


def rows_of_deliveries(columns: str) -> str:
    """SQL for some columns of the deliveries numbered %(numbers)s, landed or not, as `sent`."""
    return f"""
    select sent.load_info_sk as delivery_num, {columns}
    from {{landing}} as sent
    where sent.tenant_sk = %(tenant_sk)s and sent.load_info_sk = any(cast(%(numbers)s as bigint[]))
    union all
    select planned.delivery_num, {columns}
    from {{incoming}} as sent
    inner join pg_temp.planned on {OF_PLANNED}
    where planned.delivery_num = any(cast(%(numbers)s as bigint[]))
    """
