"""Which findings are about a person. A finding has no Sk: only a key, written as text."""

from collections.abc import Iterable, Iterator

from psycopg import sql

from trialhouse.catalogue.entities import Dataset
from trialhouse.catalogue.people import PERSON, SUBJECT, Reference

_OF_A_SUBJECT = """
exists (
    select from unnest(cast(%(studies)s as text[]), cast(%(subjects)s as text[])) as own (study, id)
    where {}
)
"""
_OF_AN_ID = "exists (select from unnest(cast(%(ids)s as text[])) as own (id) where {})"

# These list ids as `A / B`, or each with a value, as `A (F) / B (M)`.
LISTS_PERSON = """
kind_cd in ('TWO_PEOPLE', 'PERSON_CONFLICT', 'SAME_SUBJECT_NUMBER') and exists (
    select from unnest(case
        when kind_cd = 'SAME_SUBJECT_NUMBER' then cast(%(subjects)s as text[])
        else cast(%(ids)s as text[])
    end) as own (id)
    where strpos(' / ' || value_txt || ' / ', ' / ' || own.id || ' / ') > 0
        or strpos(' / ' || value_txt, ' / ' || own.id || ' (') > 0
)
"""


def about_person(references: Iterable[Reference], datasets: Iterable[Dataset]) -> str:
    """The condition on a table of findings, which in SQL is `held`."""
    # Any dataset that the catalogue does not know gives its subject as the key.
    others = {d.name for d in datasets if d.rules.person_column not in d.columns} - {SUBJECT}
    names = ", ".join(map(sql.quote, sorted(others)))
    of_subjects = [f"entity_nm not in ({names}) and own.study = held.study_id and key_txt = own.id"]
    of_person: list[str] = []
    for each in references:
        # Any other finding about a delivered row is found by its row number.
        if each.columns[-1] in each.entity_key and each.columns[-1] not in each.defaults:
            is_person = each.thing == PERSON
            parts = _in_key(each, ["own.id"] if is_person else ["own.study", "own.id"])
            condition = " and ".join([f"entity_nm = {sql.quote(each.entity)}", *parts])
            (of_person if is_person else of_subjects).append(condition)
    conditions = {_OF_AN_ID: of_person, _OF_A_SUBJECT: of_subjects}
    return " or ".join(test.format(" or ".join(each)) for test, each in conditions.items())


def _in_key(reference: Reference, values: list[str]) -> Iterator[str]:
    """`key_txt` has ' / ' between the parts of a key, and leaves out those that are blank."""
    key = reference.entity_key
    runs: dict[int, list[str]] = {}  # Neighbours in the key, by the position of the first.
    start = None
    for column, value in zip(reference.columns, values, strict=True):
        if column not in key or column in reference.defaults:
            start = None
            continue
        if start is None or key.index(column) != start + len(runs[start]):
            start = key.index(column)
        runs.setdefault(start, []).append(value)
    for position, run in runs.items():
        parts = "".join(f" || {value} || ' / '" for value in run)
        yield f"strpos(' / ' || key_txt || ' / ', ' / '{parts}) {'> 0' if position else '= 1'}"
