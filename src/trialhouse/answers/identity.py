"""All the ids of one person or one study."""

from datetime import datetime

from trialhouse.answers.reader import Reader

_GROUP = """
    select {id} from $reporting.{view}(%(as_of)s)
    where tenant_cd = %(tenant)s and {main} = (
        select {main} from $reporting.{view}(%(as_of)s)
        where tenant_cd = %(tenant)s and {id} = %(id)s
    )
    order by {id} collate "C"
"""
_PEOPLE = _GROUP.format(view="person", id="biologic_entity_id", main="person_id")
_STUDIES = _GROUP.format(view="study_identity", id="study_id", main="main_study_id")
_WITH_SUBJECTS = """
    select study_id from $dimensional.study_subject_dimension
    inner join $atomic.tenant using (tenant_sk)
    where tenant_cd = %(tenant)s and study_id = any(%(studies)s) and valid_from_ts <= %(until)s
    group by study_id
    order by count(distinct study_subject_sk) desc, study_id collate "C"
"""


def person_ids(reader: Reader, wanted: str, as_of: datetime | None = None) -> list[str]:
    """In byte order. Empty if no person had the id by then."""
    return reader.values(_PEOPLE, id=wanted, as_of=as_of)


def study_ids(reader: Reader, wanted: str, as_of: datetime | None = None) -> list[str]:
    """In byte order, `wanted` among them."""
    return reader.values(_STUDIES, id=wanted, as_of=as_of) or [wanted]


def ids_with_subjects(reader: Reader, wanted: str, as_of: datetime | None = None) -> list[str]:
    """Those of a study's ids that subjects are filed under, the one with most first."""
    studies = study_ids(reader, wanted, as_of)
    return reader.values(_WITH_SUBJECTS, studies=studies, until=as_of or datetime.max)
