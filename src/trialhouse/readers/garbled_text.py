"""Notices text that was decoded with the wrong encoding, here or before it was sent.

Any bytes are some text in Windows-1252, but other encodings give words of no Western language.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import pyarrow.compute as pc

from trialhouse.readers.columns import distinct, row_of, text_bytes
from trialhouse.readers.content import ColumnBatch, Doubt, Origin

ALPHABETS = [
    set(letters)
    for letters in (
        *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "àáâãçéêíóôõúü", "àèéìòù", "àçèéíïòóúü"),
        *("åæøé", "åäöéšž", "áðéíóúýþæö"),
    )
]
"""French, German, Spanish, Portuguese, Italian, Catalan, and the Nordic languages."""
INSIDE_WORDS = (
    "\u201c\u201d\u2019\u2013\u2014\u2026\u00b4\u00b7\u00d7\u00ad\u00b0\u00b1\u00b5\u00ae\u2122"
)
AROUND_WORDS = INSIDE_WORDS + "\u2018\u201e\u2022«»¿¡©²³¹ºª§€£¥÷½¼¾†‡‰"
ALONE_TOGETHER = set("\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u2022°±µ®™²³")
WORD = re.compile(r"[A-Za-z\x80-\x9f\xa1-\U0010ffff]+")
UTF8_LEAD = re.compile("[ÂÃÄÅÎÐÑâ-é]")


class GarbledText:
    def __init__(self, columns: Sequence[str], origin: Origin) -> None:
        self._names, self._origin = columns, origin
        self._first: dict[int, Doubt] = {}

    def see(self, batch: ColumnBatch) -> bool:
        for index, column in enumerate(batch.columns):
            if index in self._first or text_bytes(column).isascii():
                continue
            for value in distinct(column.filter(pc.invert(pc.string_is_ascii(column)))):
                if problem := self._problem(value):
                    problem = f"{self._names[index].upper()} is {value[:40]!r}, {problem}"
                    quoted = tuple(repr(each[:40]) for each in (value, _as_utf8(value)) if each)
                    self._first[index] = Doubt(problem, row_of(batch, index, value), quoted=quoted)
                    break
        return False

    def _problem(self, value: str) -> str | None:
        if meant := _as_utf8(value):
            return (
                f"which looks like {meant[:40]!r} read in the wrong encoding. It is kept as it "
                "is. Check --encoding if you gave it, or else the export."
            )
        if not _is_western(value) and self._origin.guesses_encoding():
            return (
                "which is no Western text, but was read as Windows-1252. If that is wrong, name "
                "the encoding, as in --encoding gb18030 (or cp932, cp949, cp950, cp1250, cp1251), "
                "and add --replace if the file has landed."
            )
        return None

    def decide(self) -> list[Doubt]:
        """One example will do for the table."""
        return sorted(self._first.values(), key=lambda doubt: (doubt.row, doubt.problem))[:1]

    def mend(self, batch: ColumnBatch) -> Iterator[ColumnBatch]:
        yield batch


def _as_utf8(value: str) -> str | None:
    for encoding in ("cp1252", "latin-1") if UTF8_LEAD.search(value) else ():
        with suppress(UnicodeError):
            return value.encode(encoding).decode()
    return None


def _is_western(value: str) -> bool:
    """True also for text that Windows-1252 cannot have given."""
    try:
        value.replace("\ufffd", "").encode("cp1252")
    except UnicodeError:
        return True
    return all(word.isascii() or _is_western_word(word) for word in WORD.findall(value))


def _is_western_word(word: str) -> bool:
    special = [letter for letter in word if not letter.isascii()]
    if len(special) == len(word) > 1:
        return ALONE_TOGETHER.issuperset(word)
    if special == ["\ufffd"]:  # It gets a finding of its own.
        return True
    parts = re.split(f"[{INSIDE_WORDS}]", word.strip(AROUND_WORDS))
    is_led_by_apostrophe = word[0] == "\u2019" and len(word) > 1  # As Shift JIS often is.
    return not is_led_by_apostrophe and all(map(_is_of_one_language, parts))


def _is_of_one_language(word: str) -> bool:
    special = {letter.lower() for letter in word if not letter.isascii()}
    has_stray_capital = any(
        before.islower() and letter.isupper() and not letter.isascii()
        for before, letter in pairwise(word)
    )
    return not has_stray_capital and any(special <= alphabet for alphabet in ALPHABETS)
