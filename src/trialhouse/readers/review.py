"""Applies the rules that need a whole column to decide what a cell means.

Batches pass straight through until a rule meets a cell that it may have to change. From there on
they wait on disk until the rule has seen the last row.
"""

import pickle
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Protocol

from trialhouse.readers.content import ColumnBatch, Doubt, Origin
from trialhouse.readers.day_numbers import DayNumbers
from trialhouse.readers.garbled_text import GarbledText
from trialhouse.readers.leftovers import GuardedCells, PythonBytes, StrayRows
from trialhouse.readers.missing_marks import MissingMarks


class Rule(Protocol):
    def see(self, batch: ColumnBatch) -> bool:
        """Gather evidence. True if the batch holds a cell that may have to change."""

    def decide(self) -> Iterable[Doubt]:
        """Called once, after the last batch."""

    def mend(self, batch: ColumnBatch) -> Iterable[ColumnBatch]:
        """The batch as decided, or nothing if no row of it is left."""


def reviewed(
    batches: Iterator[ColumnBatch], columns: Sequence[str], origin: Origin, doubts: list[Doubt]
) -> Iterator[ColumnBatch]:
    if origin.is_exported:
        return batches
    for rule in (PythonBytes, StrayRows, MissingMarks, DayNumbers, GarbledText, GuardedCells):
        batches = _applied(rule(columns, origin), batches, doubts)
    return batches


def _applied(
    rule: Rule, batches: Iterator[ColumnBatch], doubts: list[Doubt]
) -> Iterator[ColumnBatch]:
    for batch in batches:
        if rule.see(batch):
            break
        yield batch
    else:
        doubts += rule.decide()
        return
    with tempfile.TemporaryFile() as spool:
        for count, each in enumerate(chain([batch], batches)):
            if count:
                rule.see(each)
            pickle.dump(each, spool, pickle.HIGHEST_PROTOCOL)
        doubts += rule.decide()
        spool.seek(0)
        for _ in range(count + 1):
            yield from rule.mend(pickle.load(spool))
