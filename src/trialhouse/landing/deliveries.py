"""What one call of `load` is about to land, and what it tells the user afterwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from trialhouse.catalogue.entities import Dataset
from trialhouse.landing.large_arrays import Numbers, windows
from trialhouse.readers.content import Doubt

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from trialhouse.landing.spool import SpooledTable

MODIFICATION_TIME = "file's modification time"
"""The origin of a time that copying a file may have changed."""


@dataclass(frozen=True)
class Derivation:
    """What a mapping made a part from."""

    mapping_sha256: str
    query_name: str
    files: dict[str, str]
    """The hash of each file that the query read, by its name."""


@dataclass(eq=False)
class Part:
    """One table or document of a file."""

    number: int
    dataset: Dataset
    file_name: str
    place: str
    """For messages: the file, and the sheet or record where it has several."""
    folder: str
    sha256: str
    time: datetime
    time_origin: str
    is_change: bool = False
    studies: dict[str | None, None] = field(default_factory=dict)
    """The studies that its rows are filed under, in file order."""
    latest_dates: dict[str | None, tuple[str, str]] = field(default_factory=dict)
    """For each study with a date after `time`: the latest one, and its column."""
    has_replaced_bytes: bool = False
    spooled: "SpooledTable | None" = None
    """All of its cells, if its source's datasets are kept whole."""
    doubts: list[Doubt] = field(default_factory=list)
    derivation: Derivation | None = None
    exported_from: str | None = None
    """The `file_sha256` of the delivery of which it is a whole export."""


@dataclass(eq=False)
class Piece:
    """The rows that one part gives to one delivery of a whole dataset."""

    part: Part
    table: "SpooledTable"
    positions: Numbers
    offset: int
    """What is added to the part's row numbers, to count through the whole delivery."""

    @property
    def hashes(self) -> "NDArray[np.void]":
        return self.table.hashes.at(self.positions)

    @property
    def row_numbers(self) -> Numbers:
        return self.table.row_numbers.at(self.positions)

    def hashes_in_windows(self) -> Iterator[tuple[slice, "NDArray[np.void]"]]:
        for window in windows(len(self.positions)):
            yield window, self.table.hashes.at(self.positions[window])


@dataclass(eq=False, kw_only=True)
class Statement:
    """What the rules need to know of any delivery, landed or not."""

    number: int
    """The load_info_sk of one that has landed. Below zero for one of this call."""
    is_change: bool
    first_ts: datetime
    as_of: datetime
    content_hash: str
    row_qty: int
    file_name: str
    sha256: str


@dataclass(eq=False, kw_only=True)
class Delivery(Statement):
    """One stream's share of a part, or of several that make up one dataset."""

    part: Part
    study_id: str | None
    time_origin: str
    pieces: list[Piece] = field(default_factory=list)
    is_repeat: bool = False
    """It has landed before, so it does not land now."""
    replaces: Statement | None = None
    read_before: Statement | None = None
    """The delivery that this very file gave, when it was read into other rows."""
    load_info_sk: int | None = None

    @property
    def dataset(self) -> Dataset:
        return self.part.dataset

    @property
    def parts(self) -> list[Part]:
        return [piece.part for piece in self.pieces] or [self.part]

    @property
    def stream(self) -> tuple[Dataset, str | None]:
        return self.dataset, self.study_id

    @property
    def stream_name(self) -> str:
        return self.dataset.label + (f" of study {self.study_id}" if self.study_id else "")


@dataclass
class LoadSummary:
    """The outcome of one call."""

    tenant_sk: int = 0
    deliveries: list[Delivery] = field(default_factory=list)
    """All that were read, in file order."""
    skipped: list[tuple[str, str]] = field(default_factory=list)
    """A file or table, and why."""
    warnings: list[str] = field(default_factory=list)
    erased_qty: int = 0
    """Rows left out because they are about an erased person."""

    @property
    def landed(self) -> list[Delivery]:
        """The deliveries that landed, or in a dry run would have."""
        return [delivery for delivery in self.deliveries if not delivery.is_repeat]

    def warn_once(self, warnings: Sequence[str]) -> None:
        """Let the first of many warnings of one kind speak for all."""
        if warnings:
            others = f" The same goes for {len(warnings) - 1:,} more." if warnings[1:] else ""
            self.warnings.append(warnings[0] + others)
