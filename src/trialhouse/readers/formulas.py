"""The apostrophe that keeps a spreadsheet from running a cell of a CSV as a formula."""

import re

# What a spreadsheet takes for a formula, full-width signs included. A plain number is none. Text
# that looks guarded is guarded again, so that taking one apostrophe off always gives it back.
_FORMULA = re.compile(r"(?![+-]?\d+(\.\d+)?\Z)'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\n])")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
