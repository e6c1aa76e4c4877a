"""Subjects and datasets stay under the id that they were filed under, which may be another."""

from datetime import datetime
from typing import TYPE_CHECKING

from trialhouse.cli.output import warn

if TYPE_CHECKING:
    from trialhouse.answers.reader import Reader


def with_subjects(reader: "Reader", study: str, as_of: datetime | None) -> str:
    """The id to answer for: this one, unless only another id of the study has subjects."""
    from trialhouse.answers.identity import ids_with_subjects

    filed = ids_with_subjects(reader, study, as_of)
    chosen = study if study in filed or not filed else filed[0]
    if chosen != study:
        warn(f"{study} is the same study as {chosen}, under which its subjects are filed.")
    if others := [each for each in filed if each != chosen]:
        warn(f"The study also has subjects under {', '.join(others)}, which this leaves out.")
    return chosen
