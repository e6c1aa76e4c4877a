"""Every version of whatever an id names."""

from datetime import datetime

from trialhouse.answers.identity import person_ids, study_ids
from trialhouse.answers.near_matches import candidates_among, unknown
from trialhouse.answers.reader import Answer, Reader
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
    f"select {key[-1]} as id, {'null' if anchor in _SHARED else 'study_id'} as study_id"
    f" from $atomic.{anchor} inner join $atomic.tenant using (tenant_sk)"
    f" where tenant_cd = %(tenant)s and {key[-1]} <> '(not applicable)'"
    for anchor, key in _THINGS.items()
)

_PERSON_LINK = f"{PERSON}_{PERSON}"
_OF_SHARED_THING = f"""
    entity_nm = any(%(shared)s) and key_txt = any(%(ids)s)
    and (key_txt = %(id)s or entity_nm = '{PERSON}')
"""
_COLUMNS = """
    entity_nm, key_txt, key_json, valid_from_ts, valid_to_ts, effective_from_dt, effective_to_dt,
    attribute_json, source_cd, delivery_num, file_nm
"""
_OF_TENANT = "from $reporting.history(%(as_of)s) where tenant_cd = %(tenant)s"
_VERSIONS = f"""
    select tenant_cd, study_id, {_COLUMNS} {_OF_TENANT}
        and study_id = any(%(studies)s) and entity_nm <> all(%(shared)s)
        and (
            study_id = any(%(names)s)
            and entity_nm in ('study', 'study_protocol', 'study_legal_sponsor', 'study_study')
            or strpos(key_txt, %(id)s) > 0 and %(id)s in (
                select value from jsonb_each_text(key_json)
                where entity_nm || '.' || key <> all(cast('{{{",".join(_NO_IDS)}}}' as text[]))
            )
            or key_json ->> '{PERSON}_id' = any(%(people)s)
            or (study_id, key_json ->> 'subject_id') in (
                select * from unnest(cast(%(in_studies)s as text[]), cast(%(subjects)s as text[]))
            )
        )
    union
    select tenant_cd, null, {_COLUMNS} {_OF_TENANT} and {_OF_SHARED_THING}
    union
    select tenant_cd, study_id, {_COLUMNS} {_OF_TENANT}
        and entity_nm = '{_PERSON_LINK}' and (
            key_json ->> '{PERSON}_id' = any(%(people)s)
            or key_json ->> 'related_{PERSON}_id' = any(%(people)s)
        )
    union
    select tenant_cd, study_id, {_COLUMNS} {_OF_TENANT}
        and entity_nm = 'study_study' and key_json ->> 'related_study_id' = any(%(names)s)
    order by study_id nulls first, entity_nm, key_txt, valid_from_ts
"""
_SUBJECTS = f"""
    select distinct study_id, subject_id, cd = 'PARTICIPANT' as is_own
    from $atomic.{PERSON}
    inner join $atomic.tenant using (tenant_sk)
    inner join $atomic.{OWN_SUBJECTS} using ({PERSON}_sk, tenant_sk)
    inner join $atomic.study_subject using (study_subject_sk, tenant_sk)
    inner join $atomic.code on relationship_type_code_sk = code_sk
    where tenant_cd = %(tenant)s and {PERSON}_id = any(%(people)s) and valid_from_ts <= %(until)s
"""


def history(reader: Reader, wanted: str, study: str | None, as_of: datetime | None) -> Answer:
    """The versions of each thing with this id, and of the links and milestones that name it.

    A person or a study comes under all the ids that it had by then, and a person with its subjects.
    """
    holders = reader.values(f"select study_id from ({_IDS}) as ids where id = %(id)s", id=wanted)
    if not holders:
        problem = f"Nothing of tenant {reader.tenant!r} has the id {wanted!r}."
        raise unknown(problem, wanted, reader.values(candidates_among(_IDS), id=wanted))
    people = person_ids(reader, wanted, as_of) if None in holders else []
    names = study_ids(reader, wanted, as_of) if wanted in holders else []
    subjects = reader.ask(_SUBJECTS, people=people, until=as_of or datetime.max).rows
    own = [row for row in subjects if row["is_own"]]
    things = {"id": wanted, "shared": _SHARED, "ids": [wanted, *people], "as_of": as_of}
    # Naming the studies keeps the query to their rows.
    holders += [*names, *(row["study_id"] for row in subjects)]
    holders += reader.values(
        f"select distinct study_id {_OF_TENANT} and {_OF_SHARED_THING}", **things
    )
    return reader.ask(
        _VERSIONS,
        studies=study_ids(reader, study, as_of) if study else list(set(filter(None, holders))),
        names=names,
        people=people,
        in_studies=[row["study_id"] for row in own],
        subjects=[row["subject_id"] for row in own],
        **things,
    )
