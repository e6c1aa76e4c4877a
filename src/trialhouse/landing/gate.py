"""Where a caller of `load_files` can step in. `trialhouse sync` does, and `load` does not."""

import os
from collections.abc import Iterable, Iterator

from trialhouse.landing.deliveries import LoadSummary
from trialhouse.postgres.connection import Connection
from trialhouse.readers.inputs import InputFile, walk


class Gate:
    """Lets everything pass. Any method may raise, and then nothing lands."""

    may_shrink = False
    """As `--allow-shrink`, but a file with no rows is still skipped."""

    def files(self, paths: Iterable[str | os.PathLike[str]]) -> Iterator[InputFile]:
        return walk(paths)

    def sift(self, connection: Connection, summary: LoadSummary) -> None:
        """May mark planned deliveries as repeats. Unless it is a dry run, the ledger is locked."""

    def record(self, connection: Connection, summary: LoadSummary) -> None:
        """What it writes is committed with the deliveries. It is not called if none lands."""
