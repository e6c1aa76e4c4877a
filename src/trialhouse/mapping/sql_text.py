"""Writes a sender's names and labels into SQL, so that they stay names and text."""

import re
import textwrap
from collections.abc import Iterable, Mapping

WIDTH = 100
# The words that PostgreSQL 15 to 18 do not take as the name of a table or a column.
_RESERVED = frozenset(
    """
    all analyse analyze and any array as asc asymmetric authorization binary both case cast check
    collate collation column concurrently constraint create cross current_catalog current_date
    current_role current_schema current_time current_timestamp current_user default deferrable desc
    distinct do else end except false fetch for foreign freeze from full grant group having ilike in
    initially inner intersect into is isnull join lateral leading left like limit localtime
    localtimestamp natural not notnull null offset on only or order outer overlaps placing primary
    references returning right select session_user similar some symmetric system_user table
    tablesample then to trailing true union unique user using variadic verbose when where
    window with
    """.split()  # noqa: SIM905
)


def name(word: str) -> str:
    is_plain = re.fullmatch("[a-z_][a-z0-9_]*", word) and word not in _RESERVED
    return word if is_plain else '"' + word.replace('"', '""') + '"'


def text(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def one_line(remark: str) -> str:
    """For a comment, which a line break would end."""
    return " ".join("".join(each if each.isprintable() else " " for each in remark).split())


def comment(remark: str, mark: str = "--", hanging: str = "") -> str:
    lines = textwrap.wrap(
        one_line(remark), WIDTH - 4, subsequent_indent=hanging, break_long_words=False
    )
    return "\n".join(f"{mark} {line}" for line in lines)


def decoded(column: str, labels: Mapping[str, str]) -> str:
    """A code that is not listed stays as it is."""
    cases = "".join(
        f"\n        when {text(code)} then {text(each)}" for code, each in labels.items()
    )
    return f"case {column}{cases}\n        else {column}\n    end" if labels else column


def select_list(items: Iterable[tuple[str, str]]) -> str:
    """Each item is an expression and a remark. One that starts with `--` is commented out.

    The comma leads, so that any line but the first can be taken out or put back alone.
    """
    lines = ["select"]
    for expression, remark in items:
        comma = ", " if lines[1:] else ""
        line = re.sub("^(-- )?", rf"    \g<0>{comma}", expression)
        if remark and len(ended := f"{line}  -- {one_line(remark)}") <= WIDTH and "\n" not in line:
            lines.append(ended)
        else:
            lines += filter(None, [textwrap.indent(comment(remark), "    "), line])
    return "\n".join(lines)
