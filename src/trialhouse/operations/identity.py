"""Record that two ids are one person or one study, or that they no longer are."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256

from trialhouse.answers.near_matches import candidates_among, check_tenant, unknown
from trialhouse.catalogue.people import OWN_SUBJECTS, PERSON
from trialhouse.errors import TrialhouseError
from trialhouse.landing.options import show_time
from trialhouse.landing.writing import user_name
from trialhouse.operations.session import open_warehouse
from trialhouse.operations.statements import (
    DECISION,
    LANDED_SOURCES,
    Statement,
    standing,
    way_between,
)
from trialhouse.postgres.connection import Connection, has_table, value_of
from trialhouse.postgres.database import Database

THINGS = {"person": PERSON, "study": "study"}
_STEPS_TOLD = 10

_OF_TENANT = "where tenant_sk = %(tenant_sk)s"
_LANDED = f"as sent inner join $landing.delivery using (load_info_sk, tenant_sk) {_OF_TENANT}"
# The ids of a load that no run has taken in yet are known too.
_LANDED_IDS = {
    "person": [
        f"select {column} as id from $landing.{table} {_LANDED} and withdrawn_num is null"
        for table, column in (
            (f"feed_{PERSON}", f"{PERSON}_id"),
            (f"feed_{OWN_SUBJECTS}", f"{PERSON}_id"),
            (f"feed_{PERSON}_{PERSON}", f"unnest(array[{PERSON}_id, related_{PERSON}_id])"),
        )
    ],
    "study": [
        f"select unnest(array[sent.study_id, related_study_id]) as id"
        f" from $landing.feed_study_study {_LANDED} and withdrawn_num is null",
        f"select study_id as id from $landing.delivery {_OF_TENANT} and withdrawn_num is null",
    ],
}
_IDS_OF_DM = f"""
select $staging.person_id(sent.local_id_ind, sent.study_id, usubjid) as id
from $landing.sdtm_dm {_LANDED} and withdrawn_num is null
"""

_DELIVERY = """
insert into $landing.delivery (
    load_info_sk, tenant_sk, stream_sk, source_code_sk, source_cd, dataset_nm, study_id,
    landing_table_nm, kind_cd, as_of_ts, first_ts, last_ts, file_nm, file_sha256, content_hash,
    row_qty, loaded_ts, loaded_by_nm, reason_txt
)
values (
    %(number)s, %(tenant_sk)s,
    $staging.stream_key(cast(%(tenant_sk)s as integer), %(source)s, '{link}', %(study)s),
    $staging.code_key('source', %(source)s), %(source)s, '{link}', %(study)s,
    'feed_{link}', 'change', %(since)s, %(since)s, %(since)s, %(command)s, %(hash)s, %(hash)s,
    1, %(now)s, %(user)s, %(reason)s
)
"""
_ROW = """
insert into $landing.feed_{link} (
    tenant_sk, load_info_sk, row_num, {thing}_id, related_{thing}_id, relationship_type_cd,
    changed_ts, deleted_ind
)
values (%(tenant_sk)s, %(number)s, 1, %(one)s, %(other)s, 'SAME_AS', %(since)s, %(deleted)s)
"""
_NOTE_ROWS = (
    "select $ledger.note_rows(array['$landing.delivery'::regclass, '$landing.feed_{link}'])"
)


@dataclass(frozen=True)
class Recorded:
    since: datetime
    statements: list[Statement]
    """Those that were made or ended, each with its new delivery."""
    earlier: Statement | None
    """The decision that already said so, if nothing was recorded."""
    way: list[Statement]
    """What joins the two ids now. Empty if nothing does."""


def record_same(
    database: Database,
    kind: str,
    one: str,
    other: str,
    *,
    reason: str,
    tenant: str = "default",
    since: datetime | None = None,
    undo: bool = False,
) -> Recorded:
    """Land the statement, or its end, as a change delivery. `kind` is `person` or `study`."""
    thing = THINGS[kind]
    if one == other:
        raise TrialhouseError(f"Both ids are {one!r}. Give two different ones.")
    with open_warehouse(database) as connection, connection.transaction():
        connection.execute("select $ledger.lock()")
        tenant_sk = _known_tenant(connection, tenant)
        for wanted in (one, other):
            _check_id(connection, kind, tenant, tenant_sk, wanted)
        now = value_of(connection, "select clock_timestamp() at time zone 'UTC'")
        since = since or now
        if since > now:
            raise TrialhouseError(
                f"--from {show_time(since)} (UTC) lies in the future. Nothing was recorded."
            )
        held = standing(connection, thing, tenant_sk, since)
        direct = [each for each in held if each.joins(one, other)]
        earlier = None if undo else next((e for e in direct if e.source == DECISION), None)
        if undo:
            changes = [each for each in direct if each.source in LANDED_SOURCES]
            if not changes:
                raise _nothing_to_undo(
                    kind, one, other, held, standing(connection, thing, tenant_sk)
                )
        else:
            changes = [] if earlier else [Statement(one, other, DECISION)]
        values = {
            "tenant_sk": tenant_sk,
            "since": since,
            "now": now,
            "deleted": int(undo),
            "command": f"trialhouse same {kind}" + " --undo" * undo,
            "user": user_name() or value_of(connection, "select session_user"),
            "reason": reason,
        }
        landed = [_land(connection, thing, each, values) for each in changes]
        way = way_between(standing(connection, thing, tenant_sk), one, other)
        return Recorded(since, landed, earlier, way)


def _land(
    connection: Connection, thing: str, statement: Statement, values: dict[str, object]
) -> Statement:
    number = value_of(connection, "select nextval('$ledger.load_info_seq')")
    values = values | statement._asdict() | {"number": number}
    # There is no file. A hash of the ids would outlive their erasure.
    values["hash"] = sha256(f"{values['command']} {values['now']}".encode()).hexdigest()
    values["study"] = statement.one if thing == "study" else None
    for query in (_DELIVERY, _ROW, _NOTE_ROWS):
        connection.execute(query.format(thing=thing, link=f"{thing}_{thing}"), values)
    return statement._replace(delivery=number)


def _known_tenant(connection: Connection, tenant: str) -> int:
    query = "select tenant_cd, tenant_sk from $ledger.tenant"
    keys: dict[str, int] = dict(connection.execute(query).fetchall())
    check_tenant(tenant, list(keys))
    return int(keys.get(tenant, 0))


def _check_id(connection: Connection, kind: str, tenant: str, tenant_sk: int, wanted: str) -> None:
    queries, thing = _LANDED_IDS[kind], THINGS[kind]
    if thing == PERSON and has_table(connection, "$landing.sdtm_dm"):
        queries = [_IDS_OF_DM, *queries]
    if has_table(connection, f"$atomic.{thing}"):
        queries = [f"select {thing}_id as id from $atomic.{thing} {_OF_TENANT}", *queries]
    values = {"tenant_sk": tenant_sk, "id": wanted}
    found = "select exists (select 1 from ({}) as ids where id = %(id)s)"
    if not any(value_of(connection, found.format(query), values) for query in queries):
        known = {
            name
            for query in queries
            for (name,) in connection.execute(candidates_among(query), values)
        }
        problem = f"Tenant {tenant!r} has no {kind} {wanted!r}, so nothing was recorded."
        raise unknown(problem, wanted, list(known))


def _nothing_to_undo(
    kind: str, one: str, other: str, then: list[Statement], now: list[Statement]
) -> TrialhouseError:
    if way := way_between(then, one, other):
        problem = f"{one} and {other} are joined by nothing that --undo can end:\n"
        return TrialhouseError(f"{problem}{in_words(kind, way)}\nNothing was recorded.")
    if way := way_between(now, one, other):
        return TrialhouseError(
            f"{one} and {other} were not yet one {kind} at that time. Give a later --from, or "
            f"withdraw the delivery:\n{in_words(kind, way)}\nNothing was recorded."
        )
    return TrialhouseError(f"{one} and {other} are not one {kind}, so there is nothing to undo.")


def in_words(kind: str, way: list[Statement]) -> str:
    """A line for each statement, with how to end it."""
    lines = []
    for each in way[:_STEPS_TOLD]:
        origin = f"delivery {each.delivery} ({each.file_name})"
        if each.source in LANDED_SOURCES:
            remedy = "--undo of these two ids ends it"
        elif each.source == "input":
            origin, remedy = "an input of your dbt project", "end it in the system behind that"
        elif each.delivery:
            remedy = "correct that file and load it again, or withdraw it"
        else:
            origin, remedy = f"the live table {THINGS[kind]}_{THINGS[kind]}", "delete its row there"
        lines.append(f"  {each.one} is {each.other}, by {origin}: {remedy}.")
    if more := way[_STEPS_TOLD:]:
        lines.append(f"  and {len(more):,} more")
    return "\n".join(lines)
