"""Keeps erased people out of later deliveries."""

from collections.abc import Iterable

from psycopg import sql

from trialhouse.catalogue.entities import Dataset
from trialhouse.landing.incoming import compose
from trialhouse.postgres.database import Connection

_DROP = """
delete from {incoming}
where {sk} in (select erased_sk from $ledger.erased_key where tenant_sk = %(tenant_sk)s)
"""
_PERSON = "$staging.biologic_entity_key(cast(%(tenant_sk)s as integer), {})"
_SUBJECT = "$staging.study_subject_key(cast(%(tenant_sk)s as integer), study_id, {})"

_AS_LINKS = """
select cast({tenant_sk} as integer) as tenant_sk, study_id, {columns}, true as is_current
from {incoming}
"""
_LINKS = {
    "sdtm_dm": "{person} as biologic_entity_id, usubjid as subject_id, '' as relationship_type_cd",
    "feed_biologic_entity_study_subject": "biologic_entity_id, subject_id, relationship_type_cd",
}


def count_erased_keys(connection: Connection, tenant_sk: int) -> int:
    query = "select count(*) from $ledger.erased_key where tenant_sk = %s"
    return int(connection.execute(query, [tenant_sk]).fetchall()[0][0])


def keep_out_subjects(
    connection: Connection, datasets: Iterable[Dataset], tenant_sk: int, local_ids: bool
) -> None:
    """Add the new subjects that the incoming rows give to people who were erased."""
    for dataset in datasets:
        if columns := _LINKS.get(dataset.table):
            holes = {"tenant_sk": sql.Literal(tenant_sk), "person": sql.SQL(_person_id(local_ids))}
            links = compose(dataset, _AS_LINKS.replace("{columns}", columns), **holes)
            connection.execute(
                "select $ledger.keep_out_subjects(%s)", [links.as_string(connection)]
            )


def _person_id(local_ids: bool) -> str:
    return "study_id || ':' || usubjid" if local_ids else "usubjid"


def drop_erased(connection: Connection, dataset: Dataset, tenant_sk: int, local_ids: bool) -> int:
    """Drop the incoming rows about an erased person or subject, and return their number."""
    person = _person_id(local_ids)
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
