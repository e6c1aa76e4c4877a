"""All the ids of one person or one study."""

from datetime import datetime

from trialhouse.answers.reader import Reader

# Only an id that a statement names can be another's, so the others need not be read.
_LINKED = """
    select {thing}_id from $atomic.{thing}
    where tenant_sk = %(tenant_sk)s and {thing}_sk = any(array(
        select unnest(array[{thing}_sk, related_{thing}_sk]) from $atomic.{thing}_{thing}
        where tenant_sk = %(tenant_sk)s and relationship_type_code_sk = (
            select code_sk from $atomic.code
            where domain_cd = 'relationship_type' and cd = 'SAME_AS'
        )
    ))
"""
_GROUPS = """
    select {thing}_id as id, {main} as main_id from $reporting.{view}(%(as_of)s)
    where tenant_cd = %(tenant)s and {thing}_id = any(%(ids)s)
    order by {thing}_id collate "C"
"""
_WITH_SUBJECTS = """
    select study_id from $dimensional.study_subject_dimension
    inner join $atomic.tenant using (tenant_sk)
    where tenant_cd = %(tenant)s and study_id = any(%(studies)s) and valid_from_ts <= %(until)s
    group by study_id
    order by count(distinct study_subject_sk) desc, study_id collate "C"
"""


def person_ids(reader: Reader, wanted: str, as_of: datetime | None) -> list[str]:
    """In byte order. Empty if no person had the id by then."""
    return _group(reader, wanted, as_of, thing="biologic_entity", view="person", main="person_id")


def study_ids(reader: Reader, wanted: str, as_of: datetime | None = None) -> list[str]:
    """In byte order, `wanted` among them."""
    names = {"thing": "study", "view": "study_identity", "main": "main_study_id"}
    return _group(reader, wanted, as_of, **names) or [wanted]


def _group(reader: Reader, wanted: str, as_of: datetime | None, **names: str) -> list[str]:
    ids = [wanted, *reader.values(_LINKED.format(**names))]
    rows = reader.ask(_GROUPS.format(**names), ids=ids, as_of=as_of).rows
    main_ids = {row["id"]: row["main_id"] for row in rows}
    return [each for each, main_id in main_ids.items() if main_id == main_ids.get(wanted)]


def ids_with_subjects(reader: Reader, wanted: str, as_of: datetime | None) -> list[str]:
    """Those of a study's ids that subjects are filed under, the one with most first."""
    studies = study_ids(reader, wanted, as_of)
    return reader.values(_WITH_SUBJECTS, studies=studies, until=as_of or datetime.max)
