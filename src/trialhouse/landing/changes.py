"""The two columns that make a feed a change delivery."""

from trialhouse.errors import InputRefusedError
from trialhouse.landing.batches import Batch, Column
from trialhouse.landing.deliveries import Part
from trialhouse.landing.options import in_utc, latest_believable

_YES = ("1", "1.0", "true", "t", "yes", "y")
_NO = ("0", "0.0", "false", "f", "no", "n", "")


def times(part: Part, batch: Batch) -> Column:
    """`changed_at` in UTC, in one spelling."""
    values, limit = batch.columns["changed_at"], latest_believable()
    spelled = {}
    for value in dict.fromkeys(values):
        try:
            moment = in_utc(value or "")
        except ValueError:
            problem = "blank" if value is None else f"{value[:60]!r}, which is no time"
            problem += ". Every row of a change delivery needs one, such as 2024-03-25T14:30:00Z."
        else:
            if moment <= limit:
                spelled[value] = moment.isoformat()
                continue
            problem = f"{value}, more than a day ahead. Correct it, or the sender's clock."
        row = batch.row_of("changed_at", value)
        raise InputRefusedError(part.place, f"changed_at is {problem}", row=row)
    return [spelled[value] for value in values]


def deletions(part: Part, batch: Batch) -> Column:
    """`1` where a row ends its key, else None."""
    values = batch.columns.get("deleted") or [None] * len(batch.row_numbers)
    flags = {}
    for value in dict.fromkeys(values):
        word = (value or "").lower()
        if word not in _YES + _NO:
            raise InputRefusedError(
                part.place,
                f"deleted is {value!r:.60}. Write 1, true or Y to end the key, "
                "and 0, false, N or nothing to keep it.",
                row=batch.row_of("deleted", value),
            )
        flags[value] = "1" if word in _YES else None
    return [flags[value] for value in values]
