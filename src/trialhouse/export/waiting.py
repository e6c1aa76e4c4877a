"""What an export lacks: the deliveries that no run has taken in yet."""

from datetime import datetime

from trialhouse.answers.identity import study_ids
from trialhouse.answers.reader import Reader
from trialhouse.errors import TrialhouseError

RUN_THEM = "Run `trialhouse dbt build`, or ask the warehouse's owner to, and export again."

_WAITING = "select $reporting._waiting(%(tenant_sk)s, cast(%(studies)s as text[]), %(until)s)"


def read_waiting(reader: Reader, study: str, as_of: datetime | None) -> list[int] | None:
    """Those that the tables lack, or still hold though withdrawn. None if the role may not know."""
    if not reader.has_function("$reporting._waiting"):
        raise TrialhouseError(f"An earlier release built this warehouse. {RUN_THEM}")
    studies = study_ids(reader, study, as_of)
    waiting: list[int] | None
    (waiting,) = reader.values(_WAITING, studies=studies, until=as_of or datetime.max)
    return waiting
