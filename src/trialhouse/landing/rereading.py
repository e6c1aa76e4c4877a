"""Keeps a file that landed under other reading rules a no-op, where its stream cannot tell.

That is where today's rules would refuse it for a blank key, or file it under another study.
`repeats.keep_earlier_readings` does the rest.
"""

from collections import defaultdict
from collections.abc import Sequence

from psycopg import sql

from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Part, Statement
from trialhouse.landing.incoming import compose, listed
from trialhouse.landing.planning import reading_of
from trialhouse.landing.streams import Stream
from trialhouse.postgres.database import Connection

Earlier = dict[Part, list[tuple[str | None, Statement]]]
"""The deliveries that a part gave by other rules, each with its study."""

_LANDED = """
select
    source_cd, dataset_nm, study_id,
    load_info_sk as number, kind_cd = 'change' as is_change, first_ts, as_of_ts as as_of,
    content_hash, row_qty, file_nm as file_name, file_sha256 as sha256, reading_txt as reading
from $landing.delivery
where tenant_sk = %s and withdrawn_num is null and file_sha256 = any(%s)
    and coalesce(reading_txt, '') <> all(%s)
"""
_DROP_KEYLESS = """
with dropped as (
    delete from {incoming} where part_num = %s and num_nulls({keys}) > 0 returning row_num
)
select min(row_num) from dropped having count(*) > 0
"""


def find_earlier(connection: Connection, tenant_sk: int, parts: Sequence[Part]) -> Earlier:
    of_file = defaultdict(list)
    for part in parts:
        if part.dataset.has_own_table and not part.dataset.is_document:
            of_file[part.sha256, part.dataset.source, part.dataset.name].append(part)
    earlier: Earlier = defaultdict(list)
    if of_file:
        readings = {reading_of(same[0].dataset) for same in of_file.values()}
        cursor = connection.execute(_LANDED, [tenant_sk, [key[0] for key in of_file], [*readings]])
        fields = [column.name for column in cursor.description or ()][3:]
        for source, name, study, *values in cursor:
            landed = Statement(**dict(zip(fields, values, strict=True)))
            for part in of_file.get((landed.sha256, source, name), ()):
                earlier[part].append((study, landed))
    return earlier


def put_off_refusals(connection: Connection, parts: Sequence[Part], earlier: Earlier) -> None:
    """Refuse a part now, unless it may prove a repeat. Then its rows with no key are set aside."""
    for part in parts:
        if part.refusal and part not in earlier:
            raise part.refusal
    for part in earlier:
        keys = [*part.dataset.required, *["study_id"] * bool(part.dataset.study_column)]
        query = compose(part.dataset, _DROP_KEYLESS, keys=listed(keys or [sql.Literal(1)]))
        for (row,) in connection.execute(query, [part.number]):
            problem = "a part of its key is blank, or a mark for missing. Every row needs one."
            part.refusal = part.refusal or InputRefusedError(part.place, problem, row=row)
            if part.dataset.study_column:
                part.studies.pop(None, None)


def without_refiled(streams: Sequence[Stream], earlier: Earlier) -> list[Stream]:
    """A file that landed as the study `b'S1'` does not land again as `S1`."""
    for stream in streams:
        files = {each.sha256 for each in stream.landed}
        for delivery in (each for each in stream.planned if each.sha256 not in files):
            for study, landed in earlier.get(delivery.part, ()):
                is_same_time = delivery.is_change or delivery.as_of == landed.as_of
                if is_same_time and study == repr((delivery.study_id or "").encode()):
                    delivery.is_repeat, delivery.read_before = True, landed
        stream.planned = stream.new
    return [stream for stream in streams if stream.planned]


def refuse_unless_repeated(parts: Sequence[Part], deliveries: Sequence[Delivery]) -> None:
    for part in parts:
        if part.refusal:
            own = [each.is_repeat for each in deliveries if part in each.parts]
            if not own or not all(own):
                raise part.refusal
