"""Marks that programs write where a value is missing, and Excel's errors.

A mark is blanked only on evidence, since `NA` is also sodium and `None` an answer. A format with
a blank of its own keeps its text. A mark that stays where it would name a thing is a doubt.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from string import ascii_uppercase

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.readers import limits, variables
from trialhouse.readers.columns import BLANK, among, distinct, row_of, without_empty_rows
from trialhouse.readers.content import ColumnBatch, Doubt, Origin

SIGNS = frozenset(
    {".", r"\N", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "(null)", "[NULL]", "<null>"}
    | {f".{letter}" for letter in f"_{ascii_uppercase}"}  # SAS's special missing values.
)
"""They name nothing, but may be a result or an answer."""
WORDS = frozenset({"NA", "None"})
"""Programs write them, and so do people who mean them."""
REMARKS = frozenset({"N/A", "n/a", "N.A.", "-", "--", "?"})
"""Only people write them, so they always stay."""
ERRORS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
    | {"#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA", "#ERROR!"}
    # A CSV has them in Excel's language.
    | {"#NV", "#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!", "#NOM?", "#NOMBRE!", "#N/D", "#¡REF!"}
    | {"#¡VALOR!", "#¿NOMBRE?", "#¡DIV/0!", "#RIF!", "#VALORE!", "#NOME?", "#VALOR!", "#N/B"}
    | {"#VERW!", "#WAARDE!", "#NAAM?"}
)
MARKS = SIGNS | WORDS | REMARKS | ERRORS
_ALL = pa.array(sorted(MARKS))


class MissingMarks:
    def __init__(self, columns: Sequence[str], origin: Origin) -> None:
        self._names, self._is_typed = columns, origin.is_typed
        self._searched = [
            index
            for index, name in enumerate(columns)
            if variables.names_a_thing(name) or not origin.is_typed
        ]
        self._dates = {i for i, name in enumerate(columns) if variables.holds_dates(name)}
        self._numbers = {i for i, name in enumerate(columns) if variables.holds_numbers(name)}
        self._with_blanks: set[int] = set()
        self._first_rows: dict[str, dict[int, int]] = defaultdict(dict)
        self._errors: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self._error_counts: dict[int, int] = defaultdict(int)
        self._blanked: dict[int, set[str]] = defaultdict(set)

    def see(self, batch: ColumnBatch) -> bool:
        may_change = False
        for index in self._searched:
            column = batch.columns[index]
            if column.null_count:
                self._with_blanks.add(index)
            if not (found := pc.is_in(column, _ALL)).true_count:
                continue
            marks = distinct(column.filter(found))
            for mark in marks:
                if index not in self._first_rows[mark]:
                    self._first_rows[mark][index] = row_of(batch, index, mark)
                may_change = may_change or self._may_blank(mark, index)
            if not self._is_typed and ERRORS.intersection(marks):
                self._note_errors(batch, index)
        return may_change

    def _may_blank(self, mark: str, index: int) -> bool:
        is_code = mark == "NA" and variables.has_the_code_na(self._names[index])
        return not (self._is_typed or is_code or mark in REMARKS)

    def _note_errors(self, batch: ColumnBatch, index: int) -> None:
        is_error = among(batch.columns[index], ERRORS)
        room = limits.MAX_NOTED_CELLS - len(self._errors[index])
        numbers, values = batch.row_numbers.filter(is_error), batch.columns[index].filter(is_error)
        self._errors[index] += zip(
            numbers[:room].to_pylist(), values[:room].to_pylist(), strict=True
        )
        self._error_counts[index] += is_error.true_count

    def decide(self) -> Iterator[Doubt]:
        for index, cells in sorted(self._errors.items()):
            (row, value), count = cells[0], self._error_counts[index]
            others = f", as are {count - 1:,} more of its cells" if count > 1 else ""
            problem = (
                f"{self._names[index].upper()} is {value}, a spreadsheet's error{others}. "
                "That is read as blank. Correct the formula, and send the file again."
            )
            yield Doubt(problem, row, self._names[index], tuple(cells))
        for mark, rows in sorted(self._first_rows.items()):
            missing = self._missing_in(mark, {i for i in rows if self._may_blank(mark, i)})
            for index in missing:
                self._blanked[index].add(mark)
            yield from self._doubts(mark, rows, missing)

    def _missing_in(self, mark: str, places: set[int]) -> set[int]:
        """The columns, among those that hold the mark, in which it stands for missing.

        A program that writes a mark leaves no cell blank. It may do so for numbers alone, so a
        word in a column of text needs more proof than the same word among numbers.
        """
        if mark in ERRORS:
            return places
        typed, full = places & (self._dates | self._numbers), places - self._with_blanks
        if mark in SIGNS:
            naming = {index for index in places if variables.names_a_thing(self._names[index])}
            return typed | naming | (full if typed & full else set())
        is_odd = len(places) > 1 and any(variables.is_spelled_out(self._names[i]) for i in places)
        marks_all = not self._with_blanks and (typed or is_odd)
        marks_dates = places & self._dates and not self._with_blanks & self._dates
        return full if marks_all or marks_dates else typed & full

    def _doubts(self, mark: str, rows: dict[int, int], missing: set[int]) -> Iterator[Doubt]:
        guessed = missing - self._dates - self._numbers
        if guessed and mark in WORDS:
            problem = (
                f"this file writes {mark} for a missing value, so {mark} is read as blank in "
                f"{self._listed(guessed)} too. If it is a value there, leave missing cells empty."
            )
            yield Doubt(problem, min(rows[index] for index in guessed))
        kept = rows.keys() - missing
        is_suspect = bool(guessed) or (len(kept) > 2 and not self._with_blanks)
        doubted = {
            index
            for index in kept
            if variables.names_a_thing(self._names[index]) or (is_suspect and mark not in REMARKS)
        }
        if doubted:
            problem = (
                f"{mark} is kept as a value in {self._listed(doubted)}. "
                "If it stands for missing, leave those cells empty."
            )
            yield Doubt(problem, min(rows[index] for index in doubted))

    def _listed(self, indexes: Iterable[int]) -> str:
        names = [self._names[index].upper() for index in sorted(indexes)]
        more = f" and {len(names) - 8} more columns" if len(names) > 9 else ""
        return ", ".join(names[:8] if more else names) + more

    def mend(self, batch: ColumnBatch) -> Iterator[ColumnBatch]:
        columns = list(batch.columns)
        for index, marks in self._blanked.items():
            columns[index] = pc.if_else(among(columns[index], marks), BLANK, columns[index])
        return without_empty_rows(ColumnBatch(batch.row_numbers, columns))
