"""What a column's name says of its values, by SDTM's and the feeds' rules for naming."""

import re

_GAP = re.compile(r"[\s_-]")
_DATE = re.compile(r".*dtc|effective(from|to)dt|changedat")
_NUMBER = re.compile(
    r"age|visitnum|visitdy|taetord|.*qty"
    r"|[a-z]{2}(seq|(st|en|nom)?dy|stresn|stnrlo|stnrhi|dose|dostot|tptnum|lloq|uloq)"
)
_NAMING = re.compile(
    r"(study|u?subj|subject|site|pool|biologicentity|protocol|activity|resource|result)id"
    r"|subjectnum|(act|actual)?arm(cd|nm)?|setcd|etcd|epoch(nm)?|dsdecod"
)
_WORDED = re.compile(
    r"u?subjid|(act)?arm|epoch|element|visit|race|ethnic|species|ageu|[a-z]{2}(decod|term|s?cat)"
)
_HAS_NA = re.compile(r".*(testcd|parmcd|paramcd|acn)|country(cd)?")


def _fits(pattern: re.Pattern[str], column: str) -> bool:
    return pattern.fullmatch(plain_name(column)) is not None


def plain_name(column: str) -> str:
    return _GAP.sub("", column)


def holds_dates(column: str) -> bool:
    return _fits(_DATE, column)


def holds_numbers(column: str) -> bool:
    return _fits(_NUMBER, column)


def names_a_thing(column: str) -> bool:
    """Each value becomes a study, a subject, a site, an arm or the like."""
    return _fits(_NAMING, column)


def is_spelled_out(column: str) -> bool:
    """Its values are ids or whole words, and never a code of two letters."""
    return _fits(_WORDED, column)


def has_the_code_na(column: str) -> bool:
    """Sodium, no action applicable, Namibia."""
    return _fits(_HAS_NA, column)
