"""Keeps erased people out of later deliveries."""

from psycopg import sql

from trialhouse.database import Connection
from trialhouse.entities import Dataset
from trialhouse.landing.incoming import compose

_DROP = """
delete from {incoming}
where {sk} in (select erased_sk from ledger.erased_key where tenant_sk = %(tenant_sk)s)
"""
_PERSON = "staging.biologic_entity_key(cast(%(tenant_sk)s as integer), {})"
_SUBJECT = "staging.study_subject_key(cast(%(tenant_sk)s as integer), study_id, {})"


def count_erased_keys(connection: Connection, tenant_sk: int) -> int:
    query = "select count(*) from ledger.erased_key where tenant_sk = %s"
    return int(connection.execute(query, [tenant_sk]).fetchall()[0][0])


def drop_erased(connection: Connection, dataset: Dataset, tenant_sk: int, local_ids: bool) -> int:
    """Drop the incoming rows about an erased person or subject, and return their number."""
    person = "study_id || ':' || usubjid" if local_ids else "usubjid"
    keys = {
        "usubjid": [_PERSON.format(person), _SUBJECT.format("usubjid")],
        "biologic_entity_id": [_PERSON.format("biologic_entity_id")],
        "subject_id": [_SUBJECT.format("subject_id")],
    }
    statements = [
        compose(dataset, _DROP, sk=sql.SQL(sk))
        for column in dataset.columns
        for sk in keys.get(column, ())
    ]
    return sum(connection.execute(each, {"tenant_sk": tenant_sk}).rowcount for each in statements)
