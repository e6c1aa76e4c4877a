"""The folder and the name that a file counts under."""

import re
from pathlib import PurePosixPath
from urllib.parse import unquote

from trialhouse.readers.inputs import InputFile

_PARTITION_FILE = re.compile(r"(part|data|chunk)([-_.]?\d.*)?|[0-9a-f-]{16,}.*|\d+(_\d+)*")
_NO_VALUE = ("__HIVE_DEFAULT_PARTITION__", "")


class Placement:
    """Where a file lies. One in `split/`, or in a partitioned Parquet folder, lies above that."""

    def __init__(self, file: InputFile) -> None:
        folders = file.folder.split("/")
        self.stem = file.stem
        self.partitions: dict[str, str | None] = {}
        """The columns that only the folders' names hold, as in `LBCAT=URINALYSIS/`."""
        if file.suffix == ".parquet" and _PARTITION_FILE.fullmatch(file.stem):
            while len(folders) > 1 and "=" in folders[-1]:
                name, _, value = map(unquote, folders.pop().partition("="))
                cell = None if value.strip() in _NO_VALUE else value.strip().replace("\0", "\ufffd")
                self.partitions = {name.strip().lower(): cell} | self.partitions
            self.stem = PurePosixPath(folders.pop().lower()).stem
        if folders and folders[-1].lower() in ("split", "splits"):
            folders.pop()
        self.folder = "/".join(folders)
