"""Every version of whatever an id names."""

from datetime import datetime
from typing import Any

from trialhouse.answers.identity import person_ids, study_ids
from trialhouse.answers.near_matches import candidates_among, unknown
from trialhouse.answers.reader import Answer, Reader, bytewise
from trialhouse.catalogue.entities import read_entities
from trialhouse.catalogue.people import OWN_SUBJECTS, PERSON

# Things that people know by the last column of their key, which links and milestones are not.
_THINGS = {
    entity.get("thing", name): entity["key"]
    for name, entity in read_entities().items()
    if "ends" not in entity and "blank" not in entity
}
_SHARED = [thing for thing, key in _THINGS.items() if "study_id" not in key]
# A part of a key that may be blank, such as a milestone's term, is no id.
_NO_IDS = [
    f"{name}.{column}"
    for name, entity in read_entities().items()
    for column in entity.get("blank", ())
]

_IDS = " union all ".join(
    f"select {key[-1]} as id, '{anchor}' as thing, {anchor}_sk as thing_sk from $atomic.{anchor}"
    f" where tenant_sk = %(tenant_sk)s and {key[-1]} <> '(not applicable)'"
    for anchor, key in _THINGS.items()
)


def _ends(name: str, entity: dict[str, Any]) -> str:
    """SQL for the `thing_sk` of each link or milestone that names one of the Sks, but not first."""
    first, *others = entity.get("ends") or [f"{name}_sk", *entity["names"]]
    table = name if "ends" in entity else f"{name}_detail"
    return "".join(
        f" union select {first} from $atomic.{table}"
        f" where tenant_sk = %(tenant_sk)s and {sk} = any(cast(%(sks)s as bigint[]))"
        for sk in others
    )


_WITH_LINKS = "select unnest(cast(%(sks)s as bigint[]))" + "".join(
    _ends(name, entity)
    for name, entity in read_entities().items()
    if "ends" in entity or "names" in entity
)
_UNDER_ANY_ID = f"""
    select {PERSON}_sk from $atomic.{PERSON}
    where tenant_sk = %(tenant_sk)s and {PERSON}_id = any(%(people)s)
""" + "".join(
    f" union all select {anchor}_sk from $atomic.{anchor}"
    " where tenant_sk = %(tenant_sk)s and study_id = any(%(names)s)"
    for anchor in ("study", "study_protocol", "party_role")
)

_PERSON_LINK = f"{PERSON}_{PERSON}"
# The keys find the rows through indexes. The rest leaves out those that only share a link's end.
_VERSIONS = f"""
    select distinct
        tenant_cd, case when entity_nm <> all(%(shared)s) then study_id end as study_id,
        entity_nm, key_txt, key_json, valid_from_ts, valid_to_ts, effective_from_dt,
        effective_to_dt, attribute_json, source_cd, delivery_num, file_nm
    from $reporting.history(%(as_of)s)
    where tenant_cd = %(tenant)s and tenant_sk = %(tenant_sk)s
        and thing_sk = any(cast(%(sks)s as bigint[]))
        and case
            when entity_nm = any(%(shared)s) then
                key_txt = %(id)s or entity_nm = '{PERSON}' and key_txt = any(%(people)s)
            when entity_nm = '{_PERSON_LINK}' then
                key_json ->> '{PERSON}_id' = any(%(people)s)
                or key_json ->> 'related_{PERSON}_id' = any(%(people)s)
            when entity_nm = 'study_study' and key_json ->> 'related_study_id' = any(%(names)s)
                then true
            when study_id <> all(cast(%(studies)s as text[])) then false
            else
                study_id = any(%(names)s)
                and entity_nm in ('study', 'study_protocol', 'study_legal_sponsor', 'study_study')
                or %(id)s in (
                    select value from jsonb_each_text(key_json)
                    where entity_nm || '.' || key <> all(cast('{{{",".join(_NO_IDS)}}}' as text[]))
                )
                or key_json ->> '{PERSON}_id' = any(%(people)s)
                or (study_id, key_json ->> 'subject_id') in (
                    select *
                    from unnest(cast(%(in_studies)s as text[]), cast(%(subjects)s as text[]))
                )
        end
"""
_IN_ORDER = f"""
    select * from ({_VERSIONS}) as versions
    order by {bytewise("study_id nulls first, entity_nm, key_txt")}, valid_from_ts, valid_to_ts
"""
_OWN_SUBJECTS = f"""
    select distinct study_id, subject_id, study_subject_sk
    from $atomic.{PERSON}
    inner join $atomic.{OWN_SUBJECTS} using ({PERSON}_sk, tenant_sk)
    inner join $atomic.study_subject using (study_subject_sk, tenant_sk)
    inner join $atomic.code on relationship_type_code_sk = code_sk
    where tenant_sk = %(tenant_sk)s and {PERSON}_id = any(%(people)s) and cd = 'PARTICIPANT'
        and valid_from_ts <= %(until)s
"""


def history(reader: Reader, wanted: str, study: str | None, as_of: datetime | None) -> Answer:
    """The versions of each thing with this id, and of the links and milestones that name it.

    A person or a study comes under all the ids that it had by then, and a person with its subjects.
    """
    holders = reader.ask(f"select * from ({_IDS}) as ids where id = %(id)s", id=wanted).rows
    if not holders:
        problem = f"Nothing of tenant {reader.tenant!r} has the id {wanted!r}."
        raise unknown(problem, wanted, reader.values(candidates_among(_IDS), id=wanted))
    things = {row["thing"] for row in holders}
    people = person_ids(reader, wanted, as_of) if PERSON in things else []
    names = study_ids(reader, wanted, as_of) if "study" in things else []
    own = reader.ask(_OWN_SUBJECTS, people=people, until=as_of or datetime.max).rows
    sks = [
        *(row["thing_sk"] for row in holders),
        *(row["study_subject_sk"] for row in own),
        *reader.values(_UNDER_ANY_ID, people=people, names=names),
    ]
    return reader.ask(
        _IN_ORDER,
        id=wanted,
        as_of=as_of,
        sks=reader.values(_WITH_LINKS, sks=sks),
        shared=_SHARED,
        studies=study_ids(reader, study, as_of) if study else None,
        names=names,
        people=people,
        in_studies=[row["study_id"] for row in own],
        subjects=[row["subject_id"] for row in own],
    )
