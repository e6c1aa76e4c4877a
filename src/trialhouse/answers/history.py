"""Every version of whatever an id names."""

from datetime import datetime

from trialhouse.answers.near_matches import unknown
from trialhouse.answers.reader import Answer, Reader
from trialhouse.catalogue.entities import read_entities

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

# A slip leaves an id's start or its end intact, so it sorts beside the right one in one direction.
_CANDIDATES = " union ".join(
    [
        f'(select id from ({_IDS}) as ids where {turn}(lower(id)) collate "C" {side}'
        f' {turn}(lower(%(id)s)) order by {turn}(lower(id)) collate "C" {order} limit 200)'
        for turn in ("", "reverse")
        for side, order in ((">=", "asc"), ("<", "desc"))
    ]
    + [f"(select id from ({_IDS}) as ids where strpos(lower(id), lower(%(id)s)) > 0 limit 200)"]
)

_OF_SHARED_THING = "entity_nm = any(%(shared)s) and key_txt = %(id)s"
_COLUMNS = """
    entity_nm, key_txt, key_json, valid_from_ts, valid_to_ts, effective_from_dt, effective_to_dt,
    attribute_json, source_cd, delivery_num, file_nm
"""
_VERSIONS = f"""
    select tenant_cd, study_id, {_COLUMNS} from $reporting.history(%(as_of)s)
    where tenant_cd = %(tenant)s and study_id = any(%(studies)s) and entity_nm <> all(%(shared)s)
        and (
            study_id = %(id)s and entity_nm in ('study', 'study_protocol', 'study_legal_sponsor')
            or strpos(key_txt, %(id)s) > 0 and %(id)s in (
                select value from jsonb_each_text(key_json)
                where entity_nm || '.' || key <> all(cast('{{{",".join(_NO_IDS)}}}' as text[]))
            )
        )
    union
    select tenant_cd, null, {_COLUMNS} from $reporting.history(%(as_of)s)
    where tenant_cd = %(tenant)s and {_OF_SHARED_THING}
    order by study_id nulls first, entity_nm, key_txt, valid_from_ts
"""


def history(reader: Reader, wanted: str, study: str | None, as_of: datetime | None) -> Answer:
    """The versions of each thing with this id, and of the links and milestones that name it."""
    holders = reader.values(f"select study_id from ({_IDS}) as ids where id = %(id)s", id=wanted)
    if not holders:
        problem = f"Nothing of tenant {reader.tenant!r} has the id {wanted!r}."
        raise unknown(problem, wanted, reader.values(_CANDIDATES, id=wanted))
    # Naming the studies keeps the query to their rows.
    holders += reader.values(
        f"select study_id from $reporting.history where tenant_cd = %(tenant)s"
        f" and {_OF_SHARED_THING}",
        id=wanted,
        shared=_SHARED,
    )
    studies = [study] if study else list(set(filter(None, holders)))
    return reader.ask(_VERSIONS, id=wanted, studies=studies, shared=_SHARED, as_of=as_of)
