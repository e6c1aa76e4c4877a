"""What a user says of a table that is no SDTM dataset and no feed: its name, key and subject."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from trialhouse.catalogue.entities import read_datasets
from trialhouse.catalogue.names import MAX_NAME_BYTES, sql_name, table_name
from trialhouse.errors import TrialhouseError

MAX_KEY_COLUMNS = 16
"""As `longest_key` in macros/datasets/cells.sql."""

_OF_SDTM = re.compile(
    r"(ap|supp(?!ly)|sqap)?[a-z][a-z0-9]|suppqual|(ap)?rel(rec|sub|spec|ref)|pooldef"
)


@dataclass(frozen=True)
class Declaration:
    """What it leaves open is as it was last declared."""

    name: str
    key: tuple[str, ...] = ()
    subject: str | None = None
    study_column: str | None = None
    file_name: str | None = None
    """The file that it last came in."""

    @property
    def file_table(self) -> str | None:
        """That file's name less its date and suffix."""
        name = self.file_name
        return name and table_name(PurePosixPath(name.lower().removesuffix(".gz")).stem)

    @property
    def key_names(self) -> set[str]:
        return set(map(sql_name, self.key))


def is_reserved(name: str) -> bool:
    """Whether the warehouse knows a dataset, a feed or a finding's entity by this name."""
    return bool(_OF_SDTM.fullmatch(name)) or name in ("code", *(own for _, own in read_datasets()))


def declare(
    name: str,
    key: str | Sequence[str] = (),
    subject: str | None = None,
    study_column: str | None = None,
) -> Declaration:
    """A checked declaration. A key given as text has commas between its columns."""
    own = sql_name(name)
    columns = [each.strip() for each in (key.split(",") if isinstance(key, str) else key)]
    columns = list({sql_name(each): each for each in columns if each}.values())
    if not own[:1].isalnum() or len(own.encode()) > MAX_NAME_BYTES:
        raise TrialhouseError(
            f"{name!r} will not do as a table's name. Start it with a letter or a digit, and keep "
            f"it within {MAX_NAME_BYTES} bytes."
        )
    if is_reserved(own):
        raise TrialhouseError(
            f"{own} is the name of a feed or a model, or one that SDTM keeps for its datasets. "
            f"Choose another name for the table, such as {own}_log."
        )
    if len(columns) > MAX_KEY_COLUMNS:
        raise TrialhouseError(f"The key of {own} has more than {MAX_KEY_COLUMNS} columns.")
    return Declaration(own, tuple(columns), subject or None, study_column or None)
