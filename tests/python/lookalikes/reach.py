"""All that a role can reach. It is found from the catalog, so that a later table is covered too."""

import re
from collections import Counter

from psycopg import sql
from twin_story import APRIL, BLINDED, FEBRUARY, JANUARY, STUDY, SUBJECTS, TENANT

from warehouse import OWNER

_OWN = "nspname !~ '^pg_' and nspname <> 'information_schema'"
_REACHED = f"{_OWN} and has_schema_privilege(pg_namespace.oid, 'usage')"
RELATIONS = f"""
    select nspname, relname, array_agg(attname order by attnum)
    from pg_class
    inner join pg_namespace on relnamespace = pg_namespace.oid
    inner join pg_attribute on attrelid = pg_class.oid and attnum > 0 and not attisdropped
    where {_REACHED} and relkind not in ('i', 'c')
        and has_column_privilege(attrelid, attnum, 'select')
    group by 1, 2
"""
# An immutable function reads no table.
FUNCTIONS = f"""
    select nspname, proname, string_to_array(oidvectortypes(proargtypes), ', ')
    from pg_proc inner join pg_namespace on pronamespace = pg_namespace.oid
    where {_REACHED} and provolatile <> 'i' and has_function_privilege(pg_proc.oid, 'execute')
"""
_TIMES = f"values (null), ('{JANUARY}'), ('{FEBRUARY}'), ('{APRIL}')"
# What each type of argument is tried with.
ARGUMENTS = {
    "integer": "select tenant_sk from atomic.tenant",
    "text": f"values ('{STUDY}'), ('DM'), ('PC')",
    "text[]": f"values (array['{STUDY}'])",
    "date": "values (null), ('2023-11-20')",
    "timestamp without time zone": _TIMES,
    "bigint": """
        select load_info_sk from atomic.load_info where dataset_nm in ('dm', 'pc')
        union select tenant_sk from atomic.tenant
        union (select study_subject_sk from atomic.study_subject order by subject_id limit 5)
        union (select finding_sk from audit.finding order by 1 limit 5)
    """,
}
ANSWERS = {
    "status": [[], ["--format", "json"]],
    "findings": [["--all"], ["--format", "csv"]],
    "history": [[SUBJECTS[-1]], ["X-1"]],
    "changes": [[STUDY, "--from", JANUARY, "--format", "csv"]],
    "compare": [[STUDY, "--from", FEBRUARY]],
    "enrolment": [[STUDY, "--reasons"]],
    "safety": [[STUDY], [STUDY, "--since", FEBRUARY]],
    "visits": [[STUDY, "--all"]],
    "sites": [[STUDY]],
    "report": [["--output", "page.html"], ["--subject", SUBJECTS[0], "--output", "story.html"]],
    "export": [[STUDY, "--output", "sent"], [STUDY, "--dimensional", "--output", "star"]],
}
# The time of a load, a run or an export, and dbt's id of a run.
CLOCK = re.compile(
    r"20(?:2[5-9]|[3-8]\d)-\d\d-\d\d[ T]\d\d:\d\d[\d:.]*|\w{8}-\w{4}-\w{4}-\w{4}-\w{12}"
)


def rows_of(connection, query):
    rows = connection.execute(
        sql.SQL("select cast(found as text) from ({}) as found").format(query)
    )
    return [CLOCK.sub("", row) for (row,) in rows]


def relations(warehouse, role):
    """Each one's rows, in the order in which they come."""
    with warehouse.connect(role) as connection:
        return {
            f"{schema}.{name}": rows_of(
                connection,
                sql.SQL("select {} from {}").format(
                    sql.SQL(", ").join(map(sql.Identifier, columns)), sql.Identifier(schema, name)
                ),
            )
            for schema, name, columns in connection.execute(RELATIONS).fetchall()
        }


def functions(warehouse, role):
    """Each one's rows, for every combination of arguments."""
    found = {}
    with warehouse.connect(role) as connection:
        connection.execute("set jit = off")
        for schema, name, types in connection.execute(FUNCTIONS).fetchall():
            tried = [f"({ARGUMENTS[kind]}) as a{at} (given)" for at, kind in enumerate(types)]
            given = ", ".join(f"cast(a{at}.given as {kind})" for at, kind in enumerate(types))
            call = f"lateral (select * from {schema}.{name}({given}) offset 0) as result"
            query = sql.SQL(f"select * from {', '.join([*tried, call])}")
            found[f"{schema}.{name}"] = rows_of(connection, query)
    return found


def answers(warehouse, role, folder):
    """What each command prints and writes."""
    env = warehouse.env
    env["TRIALHOUSE_DATABASE_URL"] = warehouse.url.replace(OWNER, role)
    found = {}
    for command, calls in ANSWERS.items():
        for words in calls:
            result = warehouse.cli(command, *words, "--tenant", TENANT, env=env, cwd=folder)
            assert result.returncode == ("X-1" in words and role == BLINDED), result.stderr
            found[" ".join([command, *words])] = result.stdout + result.stderr
    files = {str(path.relative_to(folder)): path for path in folder.rglob("*.*")}
    found |= {name: path.read_text() for name, path in files.items()}
    return {name: CLOCK.sub("", text).splitlines() for name, text in found.items()}


def differences(one, other):
    """For each name, some rows that only one of them has."""
    assert one.keys() == other.keys()
    counts = {name: (Counter(one[name]), Counter(other[name])) for name in one}
    return {name: [*a - b][:2] + [*b - a][:2] for name, (a, b) in counts.items() if a != b}
