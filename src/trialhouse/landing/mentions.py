"""Where a text mentions a person: their whole id, standing alone, and where it can be nothing else.

docs/audit.md has the rule. An erasure and the loads after it both go by this.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from trialhouse.catalogue.people import ERASED_MARK
from trialhouse.readers import variables

Cell = tuple[str, str]
"""A name and a text."""

_SHORTEST_ID = 5
_MOST_WORDS, _MOST_PARTS = 4, 12

_LETTER = r"[^\W_]"
_JOINER = r"[-_./:\u2010-\u2013]"
_PART = re.compile(rf"{_LETTER}+")
_WORD = re.compile(rf"{_LETTER}+(?:{_JOINER}{_LETTER}+)*")
_DIGITS = re.compile(r"\d+(?:[-./:,T]\d+)*")
_JOINED_IN_TEXT = re.compile(rf"{_JOINER}{_LETTER}")
_JOINED_IN_NAME = re.compile(r"[-.]\d")

# No number or date is padded to three digits, as the id 101-001 is.
_NUMBER = r"(?!0\d\d)\d+(?:[.,]\d+)*"
_COULD_BE_A_VALUE = re.compile(
    rf"""
    [+-]?[\d.,]+(?:e[+-]?\d+)?
    | {_NUMBER}[-/:]{_NUMBER}
    | {_NUMBER}[-/:]\d\d?[-/:]{_NUMBER}(?:T[\d:.]+)?
    | \d\d?[- ]?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[- ]?\d+
    | (?:[^\W\d_]|\ )+
    """,
    re.VERBOSE | re.IGNORECASE,
)
_RESULT = re.compile(r".*(?:orres|stres[cn]|result.*)|avalc?")
# A cell that holds nothing but the id may be a kit's or a lot's, unless its name is one of these.
_PERSON_OR_REMARK = re.compile(
    r"subj|patient|patid|person|participant|animal|holder|donor|sibling|twin|mother|father|parent"
    r"|child|partner|comment|coval|note|remark|reason|term$|txt$|descr$|filenm"
)
_OWN_ID = re.compile(r"(?:study|u?subj|subject|site|pool)id|subjectnum")
_OTHER_ID = re.compile(
    r".*(?:cd|decod|(?:sp|ref|grp|lnk)id|lnkgrp)|(?:inv|ap|spdev|rel|rsubj)id|idvarval"
)


class Verdict(NamedTuple):
    text: str
    """With the mark in place of each mention."""
    is_doubtful: bool
    """Whether it still has what may or may not be one."""


def is_distinctive(name: str) -> bool:
    """Whether an id cannot be taken for a word, a number, a range, a date or a time."""
    return len(name) >= _SHORTEST_ID and not _COULD_BE_A_VALUE.fullmatch(name)


def is_free_text(variable: str) -> bool:
    """Whether its values are no dates, numbers, results, codes or ids."""
    name = variables.plain_name(variable.lower())
    is_named = variables.names_a_thing(name) or _OTHER_ID.fullmatch(name)
    return not (is_named or _RESULT.fullmatch(name) or _is_no_text(name))


def holds_own_ids(variable: str) -> bool:
    """Whether it tells whose record this is."""
    return _OWN_ID.fullmatch(variables.plain_name(variable.lower())) is not None


def named_cells(names: Sequence[str], cells: Sequence[str], *, has_subject: bool) -> list[Cell]:
    """A record's cells, each under the name that says what it holds."""
    qualifier = dict(zip(map(str.lower, names), cells, strict=True)).get("qnam")

    def telling(name: str) -> str:
        said = qualifier if qualifier and name.lower() == "qval" else name
        # Only a record's own variables say whose it is.
        return "SUBJECT" if "subj" in said.lower() and (said != name or not has_subject) else said

    return list(zip(map(telling, names), cells, strict=True))


def possible_ids(text: str) -> Iterator[str]:
    """What could be mentioned, for whoever can test an id and does not know it."""
    return filter(is_distinctive, _runs(_WORD, text, _MOST_WORDS))


def parts_of_name(text: str) -> Iterator[str]:
    """The same for a message or a file's name, in which any id counts."""
    return _runs(_PART, text, _MOST_PARTS)


def _runs(piece: re.Pattern[str], text: str, longest: int) -> Iterator[str]:
    spans = [each.span() for each in piece.finditer(text)]
    for at, (start, _) in enumerate(spans):
        yield from (text[start:end] for _, end in spans[at : at + longest])


def _is_no_text(name: str) -> bool:
    return variables.holds_dates(name) or variables.holds_numbers(name)


class Mentions:
    def __init__(self, ids: Iterable[tuple[str | None, str]]) -> None:
        """Each id comes with the study in which it is the person's, or with None for all."""
        self._studies: dict[str, set[str | None]] = defaultdict(set)
        for study, name in ids:
            self._studies[name].add(study)
        self.ids = sorted(self._studies, key=lambda name: (-len(name), name))
        any_id = "|".join(map(re.escape, self.ids))
        self._found = re.compile(rf"(?<!{_LETTER})(?:{any_id})(?!{_LETTER})")
        self._longer: set[str] = set()
        self._namesakes: dict[str, set[str | None]] = defaultdict(set)

    def note_other(self, study: str | None, name: str) -> None:
        """Someone or something else has this id. All are noted before any text is judged."""
        if name in self._studies:
            self._namesakes[name].add(study)
        elif self._found.search(name):
            self._longer.add(name)

    def judge(self, study: str | None, variable: str, text: str) -> Verdict:
        name = variables.plain_name(variable.lower())
        if _is_no_text(name) or holds_own_ids(name):
            return Verdict(text, False)
        sure, is_doubtful = [], False
        for found, is_alone in self._occurrences(text, is_name=variable == "file_nm"):
            is_text = text != found[0] or bool(_PERSON_OR_REMARK.search(name))
            if not is_distinctive(found[0]):
                is_value = _is_in_a_value(found) if is_text else _RESULT.fullmatch(name)
                is_doubtful |= not is_value
            elif is_alone and is_text and is_free_text(name) and self._is_theirs(found[0], study):
                sure.append(found)
            else:
                is_doubtful = True
        return Verdict(_marked(text, sure), is_doubtful)

    def without_ids(self, message: str) -> str:
        """For a text that holds no data, so that any id may go."""
        found = self._occurrences(message, is_name=True)
        return _marked(message, [each for each, is_alone in found if is_alone])

    def _is_theirs(self, name: str, study: str | None) -> bool:
        if study is None:
            return not self._namesakes[name]
        return study not in self._namesakes[name] and bool(self._studies[name] & {None, study})

    def _occurrences(self, text: str, *, is_name: bool) -> Iterator[tuple[re.Match[str], bool]]:
        """Those that are no part of another's id, each with whether it stands alone.

        A file's name has its punctuation in place of spaces.
        """
        joined = _JOINED_IN_NAME if is_name else _JOINED_IN_TEXT
        for found in self._found.finditer(text):
            start, end = found.span()
            if not any(
                other in text[max(end - len(other), 0) : start + len(other)]
                for other in self._longer
            ):
                sides = text[max(start - 2, 0) : start][::-1], text[end : end + 2]
                yield found, not any(map(joined.match, sides))


def _is_in_a_value(found: re.Match[str]) -> bool:
    """Whether it is just a piece of a date or a number."""
    return any(
        word.start() <= found.start() < found.end() <= word.end()
        and word[0] != found[0]
        and _COULD_BE_A_VALUE.fullmatch(word[0])
        for word in _DIGITS.finditer(found.string)
    )


def _marked(text: str, mentions: list[re.Match[str]]) -> str:
    for each in reversed(mentions):
        text = text[: each.start()] + ERASED_MARK + text[each.end() :]
    return text
