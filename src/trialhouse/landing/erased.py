"""Keeps erased people out of later deliveries."""

from collections.abc import Callable, Iterable

from psycopg import sql

from trialhouse.catalogue.entities import Dataset
from trialhouse.catalogue.people import OWN_SUBJECTS, PERSON, SUBJECT, Reference, read_references
from trialhouse.catalogue.sources import FEED, SDTM
from trialhouse.landing.incoming import compose
from trialhouse.postgres.database import Connection

_DROP = """
delete from {incoming}
where {sk} in (select erased_sk from $ledger.erased_key where tenant_sk = %(tenant_sk)s)
"""

_AS_LINKS = """
select cast({tenant_sk} as integer) as tenant_sk, study_id, {columns}, true as is_current
from {incoming}
"""
# The datasets whose rows give a person a subject of their own.
_LINKS = {
    (SDTM.name, "dm"): (
        "{person} as biologic_entity_id, usubjid as subject_id, '' as relationship_type_cd"
    ),
    (FEED.name, OWN_SUBJECTS): "biologic_entity_id, subject_id, relationship_type_cd",
}


def key_of(thing: str, *parts: str) -> str:
    """SQL for a thing's Sk in the tenant `%(tenant_sk)s`."""
    return f"$staging.{thing}_key(cast(%(tenant_sk)s as integer), {', '.join(parts)})"


def named_key(reference: Reference, text: Callable[[str], str] = str) -> str:
    """SQL for the Sk that a row names. `text` gives the SQL that reads one of its columns."""

    def part(column: str) -> str:
        default = reference.defaults.get(column)
        if default is None:
            return text(column)
        if default in reference.entity_key:
            return f"coalesce({text(column)}, {text(default)})"
        return f"coalesce({text(column)}, {sql.quote(default).replace('%', '%%')})"

    return key_of(reference.thing, *map(part, reference.columns))


def person_id(local_id_ind: str | int, column: str, study: str = "study_id") -> str:
    """SQL for the id of a row's person."""
    return f"$staging.person_id({local_id_ind}, {study}, {column})"


def count_erased_keys(connection: Connection, tenant_sk: int) -> int:
    query = "select count(*) from $ledger.erased_key where tenant_sk = %s"
    return int(connection.execute(query, [tenant_sk]).fetchall()[0][0])


def keep_out_subjects(
    connection: Connection, datasets: Iterable[Dataset], tenant_sk: int, local_ids: bool
) -> None:
    """Add the new subjects that the incoming rows give to people who were erased."""
    person = sql.SQL(person_id(int(local_ids), "usubjid"))
    holes = {"tenant_sk": sql.Literal(tenant_sk), "person": person}
    for dataset in datasets:
        if columns := _LINKS.get((dataset.source, dataset.name)):
            links = compose(dataset, _AS_LINKS.replace("{columns}", columns), **holes)
            query = connection.schemas.fill(links.as_string(connection))
            connection.execute("select $ledger.keep_out_subjects(%s)", [query])


def drop_erased(connection: Connection, dataset: Dataset, tenant_sk: int, local_ids: bool) -> int:
    """Drop the incoming rows that name an erased person or subject, and return their number."""
    keys = []
    if dataset.is_feed:
        keys = [named_key(each) for each in read_references() if each.entity == dataset.name]
    elif (column := dataset.rules.person_column) and column in dataset.columns:
        person = person_id(int(local_ids), column)
        keys = [key_of(PERSON, person), key_of(SUBJECT, "study_id", column)]
    statements = [compose(dataset, _DROP, sk=sql.SQL(key)) for key in keys]
    return sum(connection.execute(each, {"tenant_sk": tenant_sk}).rowcount for each in statements)
