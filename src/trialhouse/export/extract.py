"""One table on its way from the warehouse to a file, in bounded memory."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from pathlib import Path

import pyarrow as pa
from psycopg import Copy

from trialhouse.answers.reader import Reader
from trialhouse.readers.content import Column
from trialhouse.readers.csv_blocks import split_columns

BATCH_BYTES = 2**23


class Kind(Enum):
    """What a column's text stands for."""

    TEXT = auto()
    INTEGER = auto()
    NUMBER = auto()
    KEY = auto()
    """64 bits, which is more than a double holds."""
    DATE = auto()
    TIMESTAMP = auto()


class Rows:
    """Batches of columns of text. They wait on disk, since a file's header describes them all."""

    def __init__(self, batches: Iterable[Sequence[Column]], width: int, folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self.qty = 0
        schema = pa.schema([(str(index), pa.string()) for index in range(width)])
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        with ExitStack() as on_failure:
            on_failure.enter_context(self._file)
            with pa.ipc.new_stream(self._file, schema, options=options) as stream:
                for columns in batches:
                    stream.write_batch(pa.record_batch(list(columns), schema=schema))
                    self.qty += len(columns[0])
            on_failure.pop_all()

    def __iter__(self) -> Iterator[list[Column]]:
        self._file.seek(0)
        return (batch.columns for batch in pa.ipc.open_stream(self._file))

    def close(self) -> None:
        self._file.close()


@dataclass(frozen=True)
class Extract:
    name: str
    kinds: dict[str, Kind]
    """Of its columns, in their order."""
    rows: Rows
    deliveries: set[int]
    """Those that its rows rest on."""
    withheld: list[str]
    """The columns that a blinded role may not read."""
    as_of: datetime | None = None
    """Of a dataset: its delivery's time."""
    facts: dict[str, object] = field(default_factory=dict)
    """What else the manifest says of it."""


@contextmanager
def fetching(
    reader: Reader, query: str, width: int, parameters: Mapping[str, object]
) -> Iterator[Iterator[list[Column]]]:
    """A query's result as columns of text, a batch at a time.

    The connection is busy until the block ends, and a failure in the block cancels the query.
    """
    statement = reader.connection.schemas.fill(f"copy ({query}) to stdout (format csv)")
    values = {"tenant_sk": reader.tenant_sk, **parameters}
    with reader.connection.cursor().copy(statement.encode(), values) as copy:
        yield _batches(copy, width)


def _batches(copy: Copy, width: int) -> Iterator[list[Column]]:
    data = bytearray()
    for row in copy:
        data += row
        if len(data) >= BATCH_BYTES:
            yield split_columns(bytes(data), width)
            data.clear()
    if data:
        yield split_columns(bytes(data), width)
