"""Refuses a query that could read anything but its transfer, or give another answer tomorrow.

It needs no role of its own. The query is first made a view, which runs nothing, and then the tree
that PostgreSQL stored for it is read. That has every table, function and operator by its oid.
"""

import re
from collections.abc import Collection

from trialhouse.mapping.query import Query
from trialhouse.postgres.connection import Connection

CASTS = (
    *("to_dtc", "to_day", "first_day", "last_day", "study_day", "to_utc"),
    *("to_number", "to_integer", "to_indicator"),
)
# Besides its immutable functions, these of PostgreSQL's depend only on settings that are fixed.
_HARMLESS = (
    "to_(char|date|number|timestamp|jsonb?)|concat(_ws)?|format|textanycat|anytextcat|length"
    "|quote_(literal|nullable)|convert(_to|_from)?|(array|row)_to_(string|json)"
    "|jsonb?_(build_(array|object)|(object_)?agg(_strict)?|to_record(set)?)"
    "|date_(trunc|part)|extract|timezone|overlaps|generate_series|make_timestamptz"
    "|date|time|timestamp|timestamptz|interval_pl_timestamptz|timestamptz_(pl|mi)_interval"
    "|(date|timestamp|timestamptz)_(lt|le|eq|ne|ge|gt)_(date|timestamp|timestamptz)"
)
_FIRST_USER_OID = 16_384

_TREE = "select oid, cast(ev_action as text) from pg_rewrite where ev_class = %s"
_UNFIT = f"""
select 'reads', relname, format('%%s.%%s', cast(relnamespace as regnamespace), relname)
from pg_class where oid = any(cast(%(relations)s as oid[]))
union all
select 'calls', proname, proname || '()'
from pg_proc
where
    (
        oid = any(cast(%(functions)s as oid[]))
        or oid in (select oprcode from pg_operator where oid = any(cast(%(operators)s as oid[])))
    )
    and not (
        oid < {_FIRST_USER_OID} and pronamespace = to_regnamespace('pg_catalog')
        and (provolatile = 'i' or provolatile = 's' and proname ~ %(harmless)s)
    )
    and not (pronamespace = to_regnamespace('$staging') and proname = any(%(casts)s))
union all
select 'uses', ltrim(typname, '_'), 'the type ' || typname
from pg_type where oid = any(cast(%(types)s as oid[])) and typname ~ '^_?(reg|aclitem)'
union all
select 'uses', split_part(identity, '.', 2), type || ' ' || identity
from pg_depend, pg_identify_object(refclassid, refobjid, 0)
where
    classid = to_regclass('pg_rewrite') and objid = %(rule)s and refobjid >= {_FIRST_USER_OID}
    and cast(cast(refclassid as regclass) as text) not in ('pg_class', 'pg_proc', 'pg_collation')
limit 1
"""
_ONLY = {
    "reads": "A query reads only the files of its transfer.",
    "calls": "A query calls only the forgiving casts, and those of PostgreSQL's functions that "
    "give the same answer whenever and wherever they run.",
    "uses": "A query uses only PostgreSQL's own plain types and operators.",
}
_SESSION_VALUE = (
    r'(?<![\w."])(current_\w+|localtime(stamp)?|session_user|system_user|user|tablesample)(?![\w"])'
)
_MOVING_DAY = "'(now|today|tomorrow|yesterday)'"
_MOVING_TIME = (
    rf"{_MOVING_DAY}\s*(::|as\s)\s*(date|time)|\b(date|time(stamp)?(tz)?|zone)\s*{_MOVING_DAY}"
)


def tables_read(connection: Connection, query: Query, view: int, own: Collection[int]) -> set[int]:
    """Which of the `own` tables the view of a query reads. Refuses it if it does any more."""
    [(rule, tree)] = connection.execute(_TREE, [view])

    def oids(fields: str) -> set[int]:
        found = re.findall(rf" :(?:{fields}) (\d+|\(o[ \d]*\))", tree)
        return {int(number) for each in found for number in re.findall(r"\d+", each)}

    relations = oids("relid") - {0, view}
    values = {
        "relations": [*relations.difference(own)],
        "functions": [*oids("funcid|opfuncid|aggfnoid|winfnoid")],
        "operators": [*oids("opno|opnos")],
        "types": [*oids("consttype|resulttype|funcresulttype")],
        "rule": rule,
        "harmless": f"^({_HARMLESS})$",
        "casts": [*CASTS],
    }
    for verb, word, what in connection.execute(_UNFIT, values):
        raise query.refusal(f"it {verb} {what}. {_ONLY[verb]}", query.lines_naming(word)[:1])
    if re.search(r"(?<!\\)\{(SQLVALUEFUNCTION|TABLESAMPLECLAUSE|NEXTVALUEEXPR) ", tree):
        lines = query.lines_with(_SESSION_VALUE)[:1]
    else:
        found = re.finditer(_MOVING_TIME, query.text, re.IGNORECASE)
        lines = [query.line_at(m.start()) for m in found if query.code[m.start() : m.end()].strip()]
        if not lines:
            return relations
    raise query.refusal(
        "it asks for the time, the user or a sample, so the same export would not give the same "
        'rows twice. If a column is meant, put its name in quotes, as in "user".',
        lines,
    )
