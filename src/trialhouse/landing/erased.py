"""Keeps erased people out of later deliveries."""

from collections.abc import Callable, Iterable, Sequence

from psycopg import sql

from trialhouse.catalogue.entities import Dataset
from trialhouse.catalogue.people import OWN_SUBJECTS, PERSON, SUBJECT, Reference, read_references
from trialhouse.catalogue.sources import FEED, SDTM
from trialhouse.landing.incoming import compose
from trialhouse.postgres.connection import Connection

_DROP = """
delete from {incoming}
where {sk} in (select erased_sk from $ledger.erased_key where tenant_sk = %(tenant_sk)s)
"""

_AMONG = """
with erased as (select erased_sk from $ledger.erased_key where tenant_sk = %(tenant_sk)s)
select id from unnest(cast(%(ids)s as text[])) as id
where {person} in (table erased) or exists (
    select from unnest(cast(%(studies)s as text[])) as study_id where {subject} in (table erased)
)
"""

# A study's newest DM decides, and until one comes, any of its datasets.
_ID_SCOPES = """
select distinct on (study_id) study_id, local_id_ind = 1
from (select *, dataset_nm = 'dm' as is_dm from $landing.delivery) as deliveries
where tenant_sk = %(tenant_sk)s and local_id_ind is not null
order by
    study_id, withdrawn_num is not null, is_dm desc,
    case when is_dm then as_of_ts end desc, case when is_dm then load_info_sk end desc,
    local_id_ind desc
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


def named_key(reference: Reference) -> str:
    """SQL for the Sk that a row names."""
    return key_of(reference.thing, *key_parts_of(reference, str))


def key_parts_of(reference: Reference, text: Callable[[str], str]) -> list[str]:
    """SQL for each part of its natural key. `text` gives the SQL that reads a column."""

    def part(column: str) -> str:
        default = reference.defaults.get(column)
        if default is None:
            return text(column)
        if default in reference.entity_key:
            return f"coalesce({text(column)}, {text(default)})"
        return f"coalesce({text(column)}, {sql.quote(default).replace('%', '%%')})"

    return [part(column) for column in reference.columns]


def person_id(local_id_ind: str | int, column: str, study: str = "study_id") -> str:
    """SQL for the id of a row's person."""
    return f"$staging.person_id({local_id_ind}, {study}, {column})"


def count_erased_keys(connection: Connection, tenant_sk: int) -> int:
    query = "select count(*) from $ledger.erased_key where tenant_sk = %s"
    return int(connection.execute(query, [tenant_sk]).fetchall()[0][0])


def erased_among(
    connection: Connection, tenant_sk: int, studies: Sequence[str | None], ids: Iterable[str]
) -> list[str]:
    """Those that are an erased person's, or an erased subject's in one of the studies."""
    values = {"tenant_sk": tenant_sk, "studies": list(studies), "ids": list(set(ids))}
    query = _AMONG.format(person=key_of(PERSON, "id"), subject=key_of(SUBJECT, "study_id", "id"))
    return [name for (name,) in connection.execute(query, values)] if values["ids"] else []


def id_scopes(connection: Connection, tenant_sk: int) -> dict[str, bool]:
    """For each study of which it is known, whether its USUBJIDs are local to it."""
    return dict(connection.execute(_ID_SCOPES, {"tenant_sk": tenant_sk}).fetchall())


def local_studies(connection: Connection, tenant_sk: int) -> list[str]:
    return [study for study, is_local in id_scopes(connection, tenant_sk).items() if is_local]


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


def drop_erased(
    connection: Connection,
    dataset: Dataset,
    tenant_sk: int,
    local_ids: bool,
    local_studies: Sequence[str],
) -> int:
    """Drop the incoming rows that name an erased person or subject, and return their number.

    In `local_studies`, a dataset that makes no people of its own has local ids even unasked.
    """
    keys = []
    if dataset.is_feed:
        keys = [named_key(each) for each in read_references() if each.entity == dataset.name]
    is_local = "cast(study_id = any(cast(%(local_studies)s as text[])) as integer)"
    local = int(local_ids) if local_ids or dataset.has_local_ids else is_local
    for column in (each for each in dataset.rules.person_columns if each in dataset.columns):
        keys += [key_of(PERSON, person_id(local, column)), key_of(SUBJECT, "study_id", column)]
    values = {"tenant_sk": tenant_sk, "local_studies": list(local_studies)}
    statements = [compose(dataset, _DROP, sk=sql.SQL(key)) for key in keys]
    return sum(connection.execute(each, values).rowcount for each in statements)
