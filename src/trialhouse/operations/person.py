"""Find a person's subjects, in all the input that the warehouse has ever had."""

from dataclasses import dataclass
from typing import NamedTuple

from trialhouse.catalogue.entities import LOCAL_ID, read_datasets
from trialhouse.operations.session import tenant_key, value_of
from trialhouse.postgres.database import Connection

# A USUBJID in any other dataset names its person too, unless DM says that it is local to its study.
_SDTM_SUBJECTS = """
with named as not materialized ({named}),

candidates as (
    select
        named.study_id, usubjid, withdrawn_num is null as is_standing,
        case when local_id_ind is not null then
            %(id)s = $staging.person_id(local_id_ind, named.study_id, usubjid)
        end as is_theirs
    from named
    inner join $landing.delivery using (load_info_sk, tenant_sk)
    where tenant_sk = %(tenant_sk)s and %(id)s in (
        $staging.person_id(0, named.study_id, usubjid),
        $staging.person_id(1, named.study_id, usubjid)
    )
)

select
    $staging.study_subject_key(cast(%(tenant_sk)s as integer), study_id, usubjid),
    study_id, usubjid,
    coalesce(bool_or(is_theirs) filter (where is_standing), true)
from candidates
group by study_id, usubjid
having bool_or(is_theirs) is not false
"""

# Any delivery of the stream will do, since only DM and POOLDEF say whose a subject is.
_IN_ANY_DATASET = """
select
    tenant_sk, (
        select min(load_info_sk) from $landing.delivery
        where delivery.stream_sk = sent.stream_sk and delivery.tenant_sk = sent.tenant_sk
    ) as load_info_sk,
    study_id, unnest(array[subject_id, related_subject_id]) as usubjid,
    cast(null as integer) as local_id_ind
from $landing.dataset_row as sent
union all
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
_ABSORBED = """
select coalesce(max(absorbed_sk), 0) from $staging.model_state
where model_nm = 'int_biologic_entity_study_subject_stream'
"""
_LINKED_SUBJECTS = """
select subject_sk, study_id, subject_id, is_own
from $ledger.subjects_of(array[cast(%s as bigint)], %s)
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

    @property
    def keys(self) -> list[int]:
        return [self.sk, *(subject.sk for subject in self.subjects)]


def find_person(connection: Connection, tenant: str, person_id: str) -> Person:
    tenant_sk = tenant_key(connection, tenant)
    key = "select $staging.biologic_entity_key(cast(%s as integer), %s)"
    sk = value_of(connection, key, [tenant_sk, person_id])
    subjects = _SDTM_SUBJECTS.format(named=_landed_subjects())
    found = connection.execute(subjects, {"tenant_sk": tenant_sk, "id": person_id}).fetchall()
    links = _LINKS.format(tenant_sk=tenant_sk, absorbed_sk=value_of(connection, _ABSORBED))
    found += connection.execute(_LINKED_SUBJECTS, [sk, connection.schemas.fill(links)]).fetchall()
    own = {Subject(*row[:3]) for row in found if row[3]}
    shared = {Subject(*row[:3]) for row in found} - own
    erased = value_of(
        connection, "select count(*) from $ledger.erased_key where erased_sk = %s", [sk]
    )
    return Person(tenant_sk, person_id, sk, _in_order(own), _in_order(shared), erased > 0)


def _landed_subjects() -> str:
    """A query over every landing table that has a USUBJID."""
    return _IN_ANY_DATASET + " union all ".join(
        f"select tenant_sk, load_info_sk, study_id, {each.rules.person_column} as usubjid,"
        f" cast({LOCAL_ID if each.has_local_ids else 'null'} as integer) as local_id_ind"
        f" from $landing.{each.table}"
        for each in read_datasets().values()
        if each.rules.person_column in each.columns
    )


def _in_order(subjects: set[Subject]) -> list[Subject]:
    return sorted(subjects, key=lambda subject: subject[1:])
