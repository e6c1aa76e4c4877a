"""Find a person's subjects, in all the input that the warehouse has ever had."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from trialhouse.catalogue.entities import LOCAL_ID, read_datasets
from trialhouse.landing.erased import id_scopes
from trialhouse.operations.session import tenant_key
from trialhouse.postgres.blocks import IN_BLOCKS, find_blocks
from trialhouse.postgres.connection import Connection, has_table, value_of

# Each USUBJID that would be one of the ids, if it were local to its study or if it were not.
_CANDIDATES = """
select
    $staging.study_subject_key(cast(%(tenant_sk)s as integer), study_id, usubjid),
    study_id, usubjid,
    $staging.person_id(0, study_id, usubjid) = any(%(ids)s),
    $staging.person_id(1, study_id, usubjid) = any(%(ids)s),
    (
        array_agg(local_id_ind = 1 order by as_of_ts desc, load_info_sk desc)
        filter (where dataset_nm = 'dm' and withdrawn_num is null)
    )[1],
    bool_or($staging.person_id(local_id_ind, study_id, usubjid) = any(%(ids)s))
        filter (where local_id_ind is not null)
from (
    select named.*, dataset_nm, as_of_ts, withdrawn_num
    from ({named}) as named
    left join $landing.delivery using (load_info_sk, tenant_sk)
    where tenant_sk = %(tenant_sk)s and usubjid = any(%(usubjids)s) and (
        $staging.person_id(0, named.study_id, usubjid) = any(%(ids)s)
        or $staging.person_id(1, named.study_id, usubjid) = any(%(ids)s)
    )
) as candidates
group by study_id, usubjid
"""

_IN_ANY_DATASET = f"""
select
    tenant_sk, cast(null as bigint) as load_info_sk,
    study_id, unnest(array[subject_id, related_subject_id]) as usubjid,
    cast(null as integer) as local_id_ind
from $landing.dataset_row
where {IN_BLOCKS}
"""
_BLOCKS = """
subject_ids && cast(%(usubjids)s as text[]) or related_subject_ids && cast(%(usubjids)s as text[])
"""
# The views of DM and the like are read only for the streams in which a block has such a USUBJID.
_DELIVERIES = """
select array(
    select load_info_sk from $landing.delivery
    where tenant_sk = %(tenant_sk)s and stream_sk = any(cast(%(streams)s as bigint[]))
)
"""

# A link that no run has absorbed yet may be someone else's claim on a subject.
_LINKS = """
select
    tenant_sk, biologic_entity_id, links.study_id, subject_id, relationship_type_cd,
    deleted_ind is distinct from 1 and withdrawn_num is null and load_info_sk > {absorbed_sk}
        as is_current
from $landing.feed_biologic_entity_study_subject as links
inner join $landing.delivery using (load_info_sk, tenant_sk)
where tenant_sk = {tenant_sk}
union all
select tenant_sk, biologic_entity_id, study_id, subject_id, relationship_type_cd, false
from $snapshots.biologic_entity_study_subject_snapshot
union all
select * from $ledger.live_links()
"""
_LINKS_OF_DM = """
union all
select
    tenant_sk, $staging.person_id(dm.local_id_ind, dm.study_id, usubjid), dm.study_id, usubjid,
    'PARTICIPANT', true
from $landing.sdtm_dm as dm
inner join $landing.delivery using (load_info_sk, tenant_sk)
where tenant_sk = {tenant_sk} and withdrawn_num is null and load_info_sk > {absorbed_sk}
"""
_ABSORBED = """
select coalesce(max(absorbed_sk), 0) from $staging.model_state
where model_nm = 'int_biologic_entity_study_subject_stream'
"""
_LINKED_SUBJECTS = """
select subject_sk, study_id, subject_id, is_own
from $ledger.subjects_of(cast(%s as bigint[]), %s)
"""
_KEYS = """
select id, $staging.biologic_entity_key(cast(%s as integer), id)
from unnest(cast(%s as text[])) as id
"""


class Subject(NamedTuple):
    sk: int
    study_id: str
    subject_id: str


@dataclass(frozen=True)
class Person:
    tenant_sk: int
    id: str
    sk: int
    subjects: list[Subject]
    shared: list[Subject]
    """Pools, and subjects that are someone else's now. Only the links to them go."""
    was_erased: bool
    other_ids: Mapping[str, int] = field(default_factory=dict)
    """The person's further ids that count too, each with its Sk."""
    namesakes: list[Subject] = field(default_factory=list)
    """Subjects whose USUBJID is one of the ids, and names someone else in its study."""

    @property
    def ids(self) -> list[str]:
        return [self.id, *self.other_ids]

    @property
    def keys(self) -> list[int]:
        return [self.sk, *self.other_ids.values(), *(subject.sk for subject in self.subjects)]


def find_person(
    connection: Connection, tenant: str, person_id: str, other_ids: Sequence[str] = ()
) -> Person:
    tenant_sk, ids = tenant_key(connection, tenant), [person_id, *other_ids]
    sks: dict[str, int] = dict(connection.execute(_KEYS, [tenant_sk, ids]).fetchall())
    found, namesakes = _sdtm_subjects(connection, tenant_sk, ids)
    links = _LINKS + _LINKS_OF_DM * has_table(connection, "$landing.sdtm_dm")
    links = links.format(tenant_sk=tenant_sk, absorbed_sk=value_of(connection, _ABSORBED))
    linked = connection.execute(_LINKED_SUBJECTS, [[*sks.values()], connection.schemas.fill(links)])
    found += [(Subject(*row[:3]), row[3]) for row in linked]
    own = {subject for subject, is_own in found if is_own}
    shared = {subject for subject, _ in found} - own
    sk = sks.pop(person_id)
    erased = value_of(
        connection, "select count(*) from $ledger.erased_key where erased_sk = %s", [sk]
    )
    subjects = _in_order(own), _in_order(shared)
    return Person(tenant_sk, person_id, sk, *subjects, erased > 0, sks, _in_order(namesakes - own))


def _sdtm_subjects(
    connection: Connection, tenant_sk: int, ids: list[str]
) -> tuple[list[tuple[Subject, bool]], set[Subject]]:
    """Those that were ever the person's, each with whether it still is; and the namesakes.

    Whether a USUBJID is local is as its newest row of DM says, or else as its study's are.
    """
    scopes = id_scopes(connection, tenant_sk)
    query = _CANDIDATES.format(named=_landed_subjects(connection))
    found, namesakes = [], set()
    ends = [name[at + 1 :] for name in ids for at, letter in enumerate(name) if letter == ":"]
    values = {"tenant_sk": tenant_sk, "ids": ids, "usubjids": [*ids, *ends]}
    values |= find_blocks(connection, _BLOCKS, values)
    values["deliveries"] = value_of(connection, _DELIVERIES, values)
    for row in connection.execute(query, values):
        subject, (if_shared, if_local, in_dm, was_theirs) = Subject(*row[:3]), row[3:]
        is_local = scopes.get(subject.study_id) if in_dm is None else in_dm
        is_theirs = is_local is None or (if_local if is_local else if_shared)
        if is_theirs or was_theirs:
            found.append((subject, is_theirs))
        if if_shared and not is_theirs:
            namesakes.add(subject)
    return found, namesakes


def _landed_subjects(connection: Connection) -> str:
    """A query over every landing table that has a USUBJID."""
    return _IN_ANY_DATASET + "".join(
        f" union all select tenant_sk, load_info_sk, study_id, {column} as usubjid,"
        f" cast({LOCAL_ID if each.has_local_ids else 'null'} as integer) as local_id_ind"
        f" from $landing.{each.table}"
        + " where load_info_sk = any(cast(%(deliveries)s as bigint[]))"
        * each.is_modelled
        for each in read_datasets().values()
        for column in each.rules.person_columns
        if column in each.columns and has_table(connection, f"$landing.{each.table}")
    )


def _in_order(subjects: set[Subject]) -> list[Subject]:
    return sorted(subjects, key=lambda subject: subject[1:])
